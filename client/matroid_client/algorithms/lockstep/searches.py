"""The searches that share the requests of a step. Each works on many elements at once.

`Screening` finds a set for an element, `Adding` and `Swapping` find how it gets in, and
`BlockTests` finds the few spanned elements among many.
"""

from math import isqrt
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import (
    NO_INDICES,
    Indices,
    counting,
    joined,
    leading,
    ranges,
    stable_order,
    starts_of,
)
from matroid_client.algorithms.lockstep.sets import POOL, LevelledSets, RowQueries, Rows, SetLayout
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import Answers, Ints

# When the pool is small, its elements try several sets at once, for this share of the effort.
WIDE = 0.5
# A queue of w newcomers is cut in √(DENSITY w) places, but at most in MOST_CUTS. More cuts would
# accept a little more in each request, for more queries.
DENSITY, MOST_CUTS = 4, 32
# The searches for members to displace end in this many requests, or fewer if the effort pays.
MOST_ROUNDS = 4
# A handful of elements tell little, so a block's length is chosen as if this many more had passed.
PRIOR_PASSES = 5


class Passed(NamedTuple):
    """Elements of the pool, each with a set whose I(l) does not span it."""

    elements: Indices
    sets: Indices


class Screening:
    """An element at level l tries the sets in its own order, until some I(l) does not span it.

    It tries as many sets at a time as have refused it in a row, and more if few others are trying.
    """

    def __init__(
        self, sets: LevelledSets, layout: SetLayout, elements: Indices, effort: int
    ) -> None:
        self._sets, self._layout, self._effort = sets, layout, effort
        self.going = elements
        """The elements that still have sets to try."""

    def queries(self) -> RowQueries:
        sets, going = self._sets, self.going
        # On a large ground set these look-ups take most of the time, so each is made once.
        owners, levels = sets.owner.take(going), sets.level.take(going)
        self._tried, self._streak = sets.tried.take(going), sets.streak.take(going)
        self._pooled = pooled = owners == POOL
        width = int(WIDE * self._effort) // max(1, int(np.count_nonzero(pooled)))
        wanted = np.maximum(np.where(pooled, max(1, width), 1), self._paces())
        self._counts = counts = np.minimum(wanted, sets.count - self._tried)

        # From here on, arrays have one entry for each try.
        elements, levels = going.repeat(counts), levels.repeat(counts)
        self._rows = rows = sets.sets_in_order(going, self._tried, counts)
        tops, sizes = self._layout.top_sizes(rows, levels), self._layout.sizes.take(rows)
        self._room = tops == sizes
        # A member's own set spans it, and so does a basis, so those tries need no query.
        self._asked = np.flatnonzero((owners.repeat(counts) != rows) & (tops < sets.rank))
        # A set that was made after the element reached its level may take it with no swap.
        # A second query, about the whole set, finds out.
        young = levels <= sets.born.take(rows)
        self._also = np.flatnonzero(young & ~self._room & pooled.repeat(counts))
        both = np.concatenate((self._asked, self._also))
        prefixes = np.concatenate((tops.take(self._asked), sizes.take(self._also)))
        return RowQueries.singly(rows.take(both), prefixes, elements.take(both))

    def _paces(self) -> Ints:
        """Each element's refusals in a row, but 1 for all except the n/k that have had the most.

        If every set refuses those few, their basis spans most of the others, which are then spared
        k refusals each. It also keeps a request to O(n) queries, however many sets there are.
        """
        streaks, most = self._streak, self._sets.size // self._sets.count + 1
        if np.count_nonzero(streaks > 1) <= most:
            return streaks
        leaders = stable_order(streaks.max() - streaks)[:most]
        paces = np.ones_like(streaks)
        paces[leaders] = streaks[leaders]
        return paces

    def learn(self, independent: Answers) -> None:
        sets, going, counts = self._sets, self.going, self._counts
        fits = np.zeros(len(self._rows), np.bool_)
        fits[self._asked], self._room[self._also] = np.split(independent, [len(self._asked)])
        refusals = leading(~fits, counts)
        found = refusals < counts
        sets.tried[going] = tried = self._tried + refusals
        sets.hard[going.compress(refusals)] = True
        sets.streak[going] = (self._streak + refusals) * ~found
        chosen = np.flatnonzero(found & self._pooled)
        tries = (starts_of(counts) + refusals)[chosen]
        elements, rows, room = going[chosen], self._rows[tries], self._room[tries]
        self.to_add = Passed(elements[room], rows[room])
        """Those that the last request found to be independent of the whole set."""
        self.to_swap = Passed(elements[~room], rows[~room])
        """Those for which a member of a lower level must leave."""
        self.going = going.compress(~found & (tried < sets.count))


class Adding:
    """Each row has a queue of newcomers, and each request asks about a few prefixes of it.

    The longest independent one is accepted. The stretch from there to the first dependent one is
    dropped unsearched, since its elements can try again later, and the queue goes on after it.
    No row grows past `rank`.
    """

    def __init__(self, rows: Rows, rank: int) -> None:
        self._sizes, self._room, self._names = rows.sizes, rank - rows.sizes, rows.names
        self._rows, self._elements = NO_INDICES, NO_INDICES
        """The queues, by row. Each begins with what its row has accepted."""
        self._accepted = np.zeros_like(rows.sizes)
        self._queued = np.zeros_like(rows.sizes)

    def __bool__(self) -> bool:
        return bool(self._waiting().any())

    def offer(self, *offers: tuple[Indices, Indices]) -> None:
        """Queue elements, each for its own row."""
        elements, rows = map(joined, zip(*offers, strict=True))
        self._queued += np.bincount(rows, minlength=len(self._queued))
        # The first in a queue needs no query.
        self._accepted = np.maximum(self._accepted, (self._queued > 0) & (self._room > 0))
        rows = np.concatenate((self._rows, rows))
        order = stable_order(rows)
        self._rows, self._elements = rows[order], np.concatenate((self._elements, elements))[order]

    def accepted(self) -> tuple[Indices, Indices]:
        """Elements that are independent of their rows and of each other, and those rows."""
        chosen = counting(self._queued) < self._accepted[self._rows]
        return self._elements[chosen], self._rows[chosen]

    def queues(self) -> Rows:
        """The tails of the rows, into which its queries' prefixes reach."""
        return Rows(self._elements, self._queued, self._names)

    def queries(self) -> RowQueries:
        waiting = self._waiting()
        self._asking = np.flatnonzero(waiting)
        self._counts, self._cuts = _cuts(waiting[self._asking])
        rows = self._asking.repeat(self._counts)
        prefixes = self._sizes[rows] + self._accepted[rows] + self._cuts
        return RowQueries(rows, prefixes, NO_INDICES, np.zeros_like(rows))

    def learn(self, independent: Answers) -> None:
        rows, counts = self._asking, self._counts
        passed, firsts = leading(independent, counts), starts_of(counts)
        # By row, counted from what it had accepted: where its longest independent prefix ends,
        # and where its first dependent one does.
        longest_independent = np.where(passed > 0, self._cuts[firsts + passed - 1], 0)
        settled = self._cuts[firsts + np.minimum(passed, counts - 1)]
        fronts = starts_of(self._queued)[rows] + self._accepted[rows]
        dropped = ranges(fronts + longest_independent, fronts + settled)
        self._rows = np.delete(self._rows, dropped)
        self._elements = np.delete(self._elements, dropped)
        self._accepted[rows] += longest_independent
        self._queued[rows] -= settled - longest_independent

    def _waiting(self) -> Indices:
        wanted: Indices = np.minimum(self._queued, self._room)
        wanted -= self._accepted
        return wanted


def _cuts(lengths: Indices) -> tuple[Indices, Indices]:
    """For queues of these lengths, how many prefixes to ask about, and how long each is.

    They grow as squares do, since the first clash may come very early, and end with the whole.
    """
    roots = np.sqrt(DENSITY * lengths).astype(np.intp)
    counts: Indices = np.minimum(np.minimum(lengths, roots), MOST_CUTS)
    numbers, spare = counting(counts) + 1, (lengths - counts).repeat(counts)
    cuts = numbers + spare * numbers**2 // counts.repeat(counts) ** 2
    return counts, cuts.astype(np.intp, copy=False)


class Swapping:
    """For each newcomer, a search for the shortest prefix of its row that spans it.

    That prefix ends at the last member of the newcomer's circuit. Newcomers whose circuits end at
    different members can all replace them at once, since their exchange matrix is triangular.
    The prefix of length `low` is known not to span the newcomer, and that of length `high` does.
    """

    def __init__(
        self, sets: LevelledSets, layout: SetLayout, newcomers: Passed, effort: int
    ) -> None:
        self._layout = layout
        self._elements, self._rows = elements, rows = newcomers
        levels = sets.level[elements]
        self._low = layout.tops[rows, levels]
        self._high = layout.tops[rows, np.where(levels > sets.born[rows], levels - 1, 0)]
        if len(stuck := elements[self._high <= self._low]):
            raise NotAMatroid(
                f"the oracle is not a matroid: element {sets.names[stuck[0]]} is independent of a "
                "set that its earlier answers say spans it"
            )
        affordable = (r for r in range(1, MOST_ROUNDS) if (self._pieces(r) - 1).sum() <= effort)
        self._rounds = next(affordable, MOST_ROUNDS)

    def __bool__(self) -> bool:
        return bool((self._high - self._low > 1).any())

    def swaps(self) -> tuple[Indices, Indices, Indices]:
        """Who enters, which row, and who leaves. Of rivals for one place, the first given wins."""
        ends, winners = np.unique(self._layout.starts[self._rows] + self._low, return_index=True)
        return self._elements[winners], self._rows[winners], self._layout.cells[ends]

    def queries(self) -> RowQueries:
        self._counts = self._pieces(max(1, self._rounds)) - 1
        searches = np.arange(len(self._rows)).repeat(self._counts)
        prefixes = self._cut(searches, counting(self._counts) + 1)
        return RowQueries.singly(self._rows[searches], prefixes, self._elements[searches])

    def learn(self, independent: Answers) -> None:
        passed, searches = leading(independent, self._counts), np.arange(len(self._rows))
        self._low, self._high = self._cut(searches, passed), self._cut(searches, passed + 1)
        self._rounds -= 1

    def _cut(self, searches: Indices, numbers: Indices) -> Indices:
        """The ends of the even pieces of each search's range: `low` is number 0."""
        low, high = self._low[searches], self._high[searches]
        cuts = low + (high - low) * numbers // (self._counts[searches] + 1)
        return cuts.astype(np.intp, copy=False)

    def _pieces(self, rounds: int) -> Indices:
        """Into how many pieces each range must be cut, each time, to end in so many requests."""
        widths = self._high - self._low
        if rounds == 1:
            return widths
        # An integer root, which rounds alike on every machine.
        bases = np.arange(int(widths.max(initial=0) ** (1 / rounds)) + 3)
        return (bases**rounds).searchsorted(widths)


class BlockTests:
    """Whether blocks of `length` consecutive elements are independent of whole rows.

    The blocks are dealt to `rows` in turn. Their length follows Dorfman, "The detection of
    defective members of large populations" (1943).
    """

    def __init__(self, layout: Rows, rows: Indices, elements: Indices, length: int = 1) -> None:
        self.elements, self.length, self._layout = elements, length, layout
        self._blocks = np.arange(len(elements)) // length
        self._lengths = np.bincount(self._blocks)
        self._rows = rows[np.arange(len(self._lengths)) % len(rows)]

    @property
    def rows(self) -> Indices:
        """By element: the row that it is tested against."""
        return self._rows[self._blocks]

    def queries(self) -> RowQueries:
        return RowQueries(self._rows, self._layout.sizes[self._rows], self.elements, self._lengths)

    def learn(self, independent: Answers) -> None:
        self.passed = independent[self._blocks]
        """By element: whether its block is independent."""
        self.failed = self.elements[~self.passed]
        self._failures = len(independent) - int(np.count_nonzero(independent))

    def better_length(self, length: int) -> int:
        """With one element in m to blame for a "no", blocks of √m ask the least.

        The result is at most twice `length`, and is `length` if nothing was tested.
        """
        if not len(self.elements):
            return length
        # On average, a block that failed was sound up to its middle.
        sound = len(self.elements) - len(self.failed) // 2 + PRIOR_PASSES
        return max(1, min(2 * length, isqrt(2 * sound // (2 * self._failures + 1))))
