"""Frank's weight splitting, on the tables alone.

Each element's weight is split into two shares, one for each matroid, and each matroid has a chosen
set that is heaviest by its own shares. When the two chosen sets are equal, no common independent
set is heavier. A new element may make them differ. Each difference is then removed along a shortest
path of exchanges, and the distances move weight between the shares so that both sets stay heaviest.
All numbers are integers.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from heapq import heapify, heappop, heappush
from itertools import pairwise

from matroid_client.algorithms.exchange_table import ExchangeTable, Support

# Where a path ends if its last element is dropped, or is added with nothing in exchange.
_NOTHING = -1

Arcs = list[tuple[int, int]]
"""Each is a distance, and the element that is reached at it."""
Offers = dict[Support, int]
"""A search's best way into each support so far. Only a better one needs its arcs looked at."""


class Half:
    """One matroid's shares, and the members of its table's basis that are chosen.

    No chosen share is negative, and no other element's share is above its `level`.
    """

    def __init__(self, table: ExchangeTable) -> None:
        self.table = table
        self.share: dict[int, int] = {}
        self.chosen: set[int] = set()

    def level(self, members: Iterable[int]) -> int:
        """The least share that must be given up for an element that these members span."""
        return min([self.share[member] if member in self.chosen else 0 for member in members])

    def is_free(self, element: int) -> bool:
        """Whether an element that is not chosen could be added with nothing in exchange."""
        support = self.table.support.get(element)
        return support is None or not self.chosen.issuperset(support.members)

    def replacements(self, member: int, distance: int, offers: Offers) -> Arcs:
        """The elements that could replace a chosen one, each at the share that is lost."""
        share, offer, arcs = self.share, distance + self.share[member], []
        for support in self.table.through[member]:
            if support not in offers or offer < offers[support]:
                offers[support] = offer
                # A holder with no share has yet to arrive.
                arcs += [(offer - share[e], e) for e in support.holders if e in share]
        return arcs

    def replaceable(self, element: int, distance: int, offers: Offers) -> Arcs:
        """The chosen members that an element could replace, each at the share that is lost."""
        share, support = self.share, self.table.support.get(element)
        offer = distance - share[element]
        if support is None or (support in offers and offers[support] <= offer):
            return []
        offers[support] = offer
        return [(offer + share[m], m) for m in support.members if m in self.chosen]

    def exchange(self, entering: int, leaving: int) -> None:
        if leaving == _NOTHING:
            leaving = self._unchosen_in(entering)
        if leaving != entering:
            self.table.pivot(entering, leaving)
        self.chosen.discard(leaving)
        self.chosen.add(entering)

    def cheapest_exchange(self, entering: int) -> int:
        if self.is_free(entering):
            return _NOTHING
        return min(self.table.support[entering].members, key=self.share.__getitem__)

    def _unchosen_in(self, element: int) -> int:
        """The least promising of the members that span an element and are not chosen."""
        spare = [m for m in self.table.members_spanning(element) if m not in self.chosen]
        return min(spare, key=lambda member: self.share.get(member, 0))


class Splitting:
    """The two halves, and the steps that are left before their chosen sets agree."""

    def __init__(self, tables: Sequence[ExchangeTable], weights: Sequence[int]) -> None:
        self.halves = [Half(table) for table in tables]
        self.lead = 0
        """The half that is given as much of each weight as it can take."""
        self._weights = weights
        self._arriving: list[int] = []
        self._gained: deque[int] = deque()
        """Elements that only the lead has chosen, unless a path has ended at them since."""
        self._lost: deque[int] = deque()
        """The same for the other half."""

    @property
    def is_solved(self) -> bool:
        return not (self._arriving or self._gained or self._lost)

    def add(self, elements: Sequence[int]) -> None:
        """Queue elements that both tables have, to be taken in this order."""
        self._arriving[:0] = reversed(elements)

    def copy(self) -> "Splitting":
        """A copy on the same tables."""
        twin = Splitting([half.table for half in self.halves], self._weights)
        twin.lead = self.lead
        twin._arriving = self._arriving.copy()
        twin._gained, twin._lost = self._gained.copy(), self._lost.copy()
        for half, own in zip(twin.halves, self.halves, strict=True):
            half.share, half.chosen = own.share.copy(), own.chosen.copy()
        return twin

    def step(self) -> None:
        """Take one new element, or settle one that only one half has chosen.

        All arrive before any is settled, so that a path has many near places to end.
        """
        lead, other = self.halves[self.lead], self.halves[1 - self.lead]
        if self._arriving:
            self._take(self._arriving.pop(), lead, other)
        elif self._gained:
            _settle(self._gained.popleft(), lead, other)
        else:
            _settle(self._lost.popleft(), other, lead)

    def favour_lead(self) -> None:
        """Move as much weight to the lead's shares as leaves the solution heaviest in both halves.

        How much an element can move is its distance from those that a share of 0 holds back.
        """
        lead, other = self.halves[self.lead], self.halves[1 - self.lead]
        moved = {element: other.share[element] for element in lead.chosen}
        for element, share in lead.share.items():
            if element not in lead.chosen and lead.is_free(element):
                moved[element] = -share
        heap = [(distance, element) for element, distance in moved.items()]
        heapify(heap)
        offers: Offers = {}
        while heap:
            distance, element = heappop(heap)
            if distance > moved[element]:
                continue
            if element in lead.chosen:
                arcs = lead.replacements(element, distance, offers)
            else:
                arcs = other.replaceable(element, distance, offers)
            for reach, after in arcs:
                if after not in moved or reach < moved[after]:
                    moved[after] = reach
                    heappush(heap, (reach, after))
        for element, distance in moved.items():
            lead.share[element] += distance
            other.share[element] -= distance

    def _take(self, element: int, lead: Half, other: Half) -> None:
        other.share[element] = other.level(other.table.members_spanning(element))
        lead.share[element] = self._weights[element] - other.share[element]
        if lead.share[element] > lead.level(lead.table.members_spanning(element)):
            leaving = lead.cheapest_exchange(element)
            lead.exchange(element, leaving)
            self._gained.append(element)
            if leaving != _NOTHING:
                self._lost.append(leaving)


def _settle(source: int, giver: Half, taker: Half) -> None:
    """Make both halves agree on an element, if only `giver` has chosen it."""
    if source not in giver.chosen or source in taker.chosen:
        return
    length, path, distances = _shortest_path(source, giver, taker)
    for element, distance in distances.items():
        if distance < length:
            giver.share[element] -= length - distance
            taker.share[element] += length - distance
    # The path has no shortcut, so no exchange on it spoils a later one.
    moves = [(element, after, by_giver) for (element, _), (after, by_giver) in pairwise(path)]
    for element, after, by_giver in moves:
        if not by_giver:
            taker.exchange(element, after)
        elif after == _NOTHING:
            giver.chosen.remove(element)
        else:
            giver.exchange(after, element)


def _shortest_path(
    source: int, giver: Half, taker: Half
) -> tuple[int, list[tuple[int, bool]], dict[int, int]]:
    """Dijkstra's search, up to nothing or to an element that only `taker` has chosen.

    An element that `giver` has chosen leads to those that could replace it there, and one that
    `taker` has not chosen leads to those that it could replace. An arc's length is the share lost.
    Returns the length, each stop with whether `giver` makes the move to it, and the distances.
    """
    distances, heap = {source: 0}, [(0, 0, source)]
    previous: dict[int, tuple[int, bool]] = {}
    offers: Offers = {}
    length, end, pushes = giver.share[source] + 1, _NOTHING, 0
    while heap and heap[0][0] < length:
        distance, _, element = heappop(heap)
        if distance > distances[element]:
            continue
        for by_giver in (False, True) if element == source else (element in giver.chosen,):
            if by_giver:
                arcs = giver.replacements(element, distance, offers)
                arcs.insert(0, (distance + giver.share[element], _NOTHING))
            elif taker.is_free(element):
                arcs = [(distance - taker.share[element], _NOTHING)]
            else:
                arcs = taker.replaceable(element, distance, offers)
            for reach, after in arcs:
                if reach < length and reach < distances.get(after, length):
                    previous[after] = element, by_giver
                    if after == _NOTHING or (after in taker.chosen and after not in giver.chosen):
                        length, end = reach, after
                    else:
                        distances[after], pushes = reach, pushes + 1
                        heappush(heap, (reach, pushes, after))
    path = []
    while end != source:
        before, by_giver = previous[end]
        path.append((end, by_giver))
        end = before
    return length, [(source, False), *reversed(path)], distances
