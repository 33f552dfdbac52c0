"""Predictions from nested quotas, which cover groups, deadlines and uniform matroids as well."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.predictors import MOST_MEMBERS, Blocks, Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import EMPTY, Ints

NO_QUOTA = -1
# A circuit may come from a quota this many times as large as the smallest that is full. A chain
# of deadlines then has few distinct rests, each of which takes a query to prove independent.
REST_GROWTH = 1.05
# A new block, or a new quota from saved circuits, has at least this many times the rank of those
# inside it. That keeps chains of them short, and loses little.
NESTING_GROWTH = 1.1
# One circuit in this many is usually enough to show that a large table is not nested.
SAMPLE_STRIDE = 64


class Quotas(NamedTuple):
    """Sets that are nested or disjoint. Each has a lower number than those around it."""

    smallest: Ints
    """For each element, the smallest set that holds it."""
    parents: Ints
    """For each set, the smallest one around it."""
    capacities: Ints


class LaminarPredictor(Predictor):
    def __init__(self, own: Ints, quotas: Quotas) -> None:
        super().__init__(own)
        self._quotas = quotas

    def blocks(self, order: Ints) -> list[Blocks]:
        order = self._known(order)
        quotas = self._by_place(order)
        layers: dict[int, list[tuple[Ints, int]]] = defaultdict(list)
        # For each set, the number of layers inside it and the greatest rank in them.
        heights, inner = np.zeros((2, len(quotas.parents) + 1), np.int32)
        held = _Rising(quotas, np.arange(len(order), dtype=np.int32))
        for quota, parent, capacity in _outwards(quotas):
            held.pass_on(parent, places := held.at(quota))
            if parent == NO_QUOTA or capacity >= NESTING_GROWTH * inner[quota]:
                layers[heights[quota]].append((order[places], capacity))
                heights[quota], inner[quota] = heights[quota] + 1, capacity
            heights[parent] = max(heights[parent], heights[quota])
            inner[parent] = max(inner[parent], inner[quota])
        return [
            Blocks(Sets.of(sets), np.array(ranks, np.int32))
            for sets, ranks in (zip(*layers[height], strict=True) for height in sorted(layers))
        ]

    def _predict(self, order: Ints) -> Prediction:
        return _LaminarPrediction(order, self._by_place(order))

    def _by_place(self, order: Ints) -> Quotas:
        smallest = self._quotas.smallest[self._own[order]]
        return _binding(self._quotas._replace(smallest=smallest))


class _LaminarPrediction(Prediction):
    def __init__(self, order: Ints, quotas: Quotas) -> None:
        self._quotas = quotas
        self._all = np.arange(len(order), dtype=np.int32)
        is_spanned = np.zeros(len(order), np.bool_)
        for _, over in _fill(quotas, self._all):
            is_spanned[over] = True
        super().__init__(order, is_spanned)

    def _circuits(self, places: Ints) -> Proposals:
        return self._first_full_sets(places, self._all[~self._is_spanned], growth=1)

    def _short_circuits(self, places: Ints) -> Proposals:
        return self._first_full_sets(places, self._all, REST_GROWTH)

    def _first_full_sets(self, places: Ints, members: Ints, growth: float) -> Proposals:
        """For each place, what fills the smallest set around it that earlier `members` fill."""
        quotas, waiting = self._quotas, _Rising(self._quotas, places)
        inner = np.zeros(len(quotas.parents) + 1, np.int32)  # the largest rest inside each set
        rests, spanned, room = [], [], MOST_MEMBERS
        filling = zip(_outwards(quotas), _fill(quotas, members), strict=True)
        for (quota, parent, capacity), (kept, _) in filling:
            here = waiting.at(quota)
            # A set that is little larger than a rest inside it leaves its places to the next.
            is_apart = parent == NO_QUOTA or capacity >= growth * inner[quota]
            if len(here) and len(kept) == capacity and is_apart:
                early = here.searchsorted(kept[-1], side="right") if capacity else 0
                if early < len(here) and room > 0:
                    rests.append(kept.copy())  # A view would keep all that the set turned away.
                    spanned.append(here[early:].copy())
                    here, inner[quota], room = here[:early], capacity, room - capacity
            waiting.pass_on(parent, here)
            inner[parent] = max(inner[parent], inner[quota])
        if growth > 1 and len(missed := waiting.left_over()):
            exact = self._circuits(missed)
            rests += exact.rests
            spanned += Sets.grouped(exact.elements, exact.rest_of, len(exact.rests))
        elements = Sets.of(spanned)
        return Proposals(elements.members, Sets.of(rests), elements.owners)


class _Rising:
    """Places that start in their smallest sets, and are passed on to the sets around those."""

    def __init__(self, quotas: Quotas, places: Ints) -> None:
        smallest = quotas.smallest[places]
        inside = smallest != NO_QUOTA
        self._starting = Sets.grouped(places[inside], smallest[inside], len(quotas.parents))
        self._passed: dict[int, list[Ints]] = defaultdict(list)

    def at(self, quota: int) -> Ints:
        """Take the places that have reached this set, in order."""
        pieces = self._starting[quota], *self._passed.pop(quota, ())
        return np.sort(np.concatenate(pieces), kind="stable")

    def pass_on(self, parent: int, places: Ints) -> None:
        self._passed[parent].append(places)

    def left_over(self) -> Ints:
        return np.concatenate([EMPTY, *self._passed[NO_QUOTA]])


def _binding(quotas: Quotas) -> Quotas:
    """The same matroid with fewer sets, since each takes far longer to work on than an element.

    A set is needless if it has room for all its elements, or as much room as a set around it.
    """
    parents, capacities = quotas.parents.tolist(), quotas.capacities.tolist()
    # Each list has one more entry, at index -1, for NO_QUOTA.
    sizes = np.bincount(quotas.smallest % (len(parents) + 1), minlength=len(parents) + 1).tolist()
    for quota, parent in enumerate(parents):
        sizes[parent] += sizes[quota]
    home = [
        *range(len(parents)),
        NO_QUOTA,
    ]  # the set itself if it stays, or else the next that does
    for quota in reversed(range(len(parents))):
        around, capacity = home[parents[quota]], capacities[quota]
        if capacity >= sizes[quota] or (around != NO_QUOTA and capacity >= capacities[around]):
            home[quota] = around
    stays = np.array(home[:-1]) == np.arange(len(parents))
    number = np.append(stays.cumsum() - 1, NO_QUOTA).astype(np.int32)[home]
    return Quotas(number[quotas.smallest], number[quotas.parents[stays]], quotas.capacities[stays])


def _outwards(quotas: Quotas) -> Iterator[tuple[int, int, int]]:
    """Each set with its parent and its capacity, from the inside out."""
    parents, capacities = quotas.parents.tolist(), quotas.capacities.tolist()
    return zip(range(len(parents)), parents, capacities, strict=True)


def _fill(quotas: Quotas, places: Ints) -> Iterator[tuple[Ints, Ints]]:
    """For each set, what it keeps and what it turns away, of all that those inside it kept."""
    rising = _Rising(quotas, places)
    for quota, parent, capacity in _outwards(quotas):
        here = rising.at(quota)
        rising.pass_on(parent, here[:capacity])
        yield here[:capacity], here[capacity:]


def are_nested(circuits: Sets, size: int) -> bool:
    """Whether any two rests are nested or disjoint, as those of quotas and deadlines are."""
    sample = np.arange(0, len(circuits), SAMPLE_STRIDE)
    if len(circuits) > SAMPLE_STRIDE and not are_nested(circuits.take(sample), size):
        return False
    rests, _ = circuits.rests.distinct()
    smallest = np.full(size, -1)
    for number in np.argsort(-rests.lengths, kind="stable").tolist():
        around = smallest[rests[number]]
        if (around != around[:1]).any():
            return False
        smallest[rests[number]] = number
    return True


def quotas_in(circuits: Sets, size: int) -> Quotas:
    """The quotas that a table of circuits implies, in any matroid.

    Suppose that each of k circuits has an element that the ones before it lack. Then their union U
    has rank at most |U| - k, which is a quota. Merging them, smallest first, makes the unions nest.
    """
    rests, kinds = circuits.rests.distinct()
    spanned = Sets.grouped(circuits.firsts, kinds, len(rests))
    unions = _Unions(size)
    for kind in np.argsort(rests.lengths, kind="stable").tolist():
        unions.merge([*rests[kind].tolist(), *spanned[kind].tolist()], int(spanned.lengths[kind]))
    return unions.quotas()


class _Unions:
    """Nested unions of circuits, in a union-find forest that remembers each earlier root."""

    def __init__(self, size: int) -> None:
        self._smallest = [NO_QUOTA] * size
        self._parents: list[int] = []
        self._ranks: list[int] = []
        self._first_ranks: list[int] = []
        self._changed_at: list[int] = []
        self._shortcuts: list[int] = []
        self._merges = 0

    def merge(self, elements: list[int], circuits: int) -> None:
        """Join some elements, among which are this many circuits, and the unions that they meet."""
        fresh = [element for element in elements if self._smallest[element] == NO_QUOTA]
        met = sorted({self._outermost(union) for union in self._homes(elements)})
        rank = len(fresh) + sum(self._ranks[union] for union in met) - circuits
        home = max(met, key=self._ranks.__getitem__, default=NO_QUOTA)
        if home == NO_QUOTA or rank > NESTING_GROWTH * self._first_ranks[home]:
            home = self._new_union(rank)
        self._merges += 1
        self._ranks[home], self._changed_at[home] = rank, self._merges
        for element in fresh:
            self._smallest[element] = home
        for union in met:
            if union != home:
                self._parents[union] = self._shortcuts[union] = home

    def quotas(self) -> Quotas:
        """The unions, numbered by when they last changed, so that inner ones come first."""
        inside_out = np.argsort(self._changed_at)
        number = np.full(len(inside_out) + 1, NO_QUOTA, np.int32)  # The last is that of NO_QUOTA.
        number[inside_out] = np.arange(len(inside_out))
        parents, ranks = np.array([self._parents, self._ranks], np.int32)[:, inside_out]
        return Quotas(number[self._smallest], number[parents], ranks)

    def _homes(self, elements: list[int]) -> set[int]:
        return {self._smallest[element] for element in elements} - {NO_QUOTA}

    def _new_union(self, rank: int) -> int:
        union = len(self._parents)
        self._parents.append(NO_QUOTA)
        self._shortcuts.append(union)
        self._ranks.append(rank)
        self._first_ranks.append(rank)
        self._changed_at.append(0)
        return union

    def _outermost(self, union: int) -> int:
        shortcuts = self._shortcuts
        while shortcuts[union] != union:
            shortcuts[union] = shortcuts[shortcuts[union]]
            union = shortcuts[union]
        return union
