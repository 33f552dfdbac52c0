"""The greedy algorithm on many sequences at once, asking about runs instead of single elements.

This is group testing (Dorfman, "The detection of defective members of large populations", 1943),
with the rejected elements as the defective ones. `Odds` learns how likely each is to be rejected.
An element's *hazard* is about that chance, in a form that adds up along a run.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices, lengths_of, ranges
from matroid_client.algorithms.asking import Asking
from matroid_client.oracle.batch import EMPTY, Answers, Group, Ints

# A run with this much hazard is independent half the time, so its answer tells the most: ln 2.
EVEN_ODDS = 0.693
# A row corrects the given hazards by what it sees. Each rejection raises them by this share.
AGILITY = 0.3
# A row offers all that it has left once that has less hazard than this, and so leaves no stub.
LAST_RUN = 1.5 * EVEN_ODDS
# Keeps a ratio of hazards defined where both are zero.
_TINY = 1e-6
# Above this chance of rejection no group test beats asking one by one: (3 - √5) / 2.
LIKELY = 0.38
# A kind of element starts as if it had had this many tries at the overall rate, plus as many as
# hold one rejection.
PRIOR_TRIES = 4.0
# An element's fate says something of this many on either side: files keep related rows together.
NEIGHBOURS = 4


def hazard(chance: Floats) -> Floats:
    """About -ln(1 - chance), in arithmetic that rounds alike on every machine."""
    return chance / (1 - chance / 2)


class Odds:
    """Recent rejection rates, for each of a few kinds of element. `guess` is the first rate."""

    def __init__(self, kinds: int, guess: float) -> None:
        self._guess = self.overall = guess
        self._tries, self._hits = np.zeros(kinds), np.zeros(kinds)

    def of(self, kinds: Indices) -> Floats:
        """The chance of rejection for elements of these kinds."""
        prior = PRIOR_TRIES + 1 / self.overall
        rates = (self._hits + prior * self.overall) / (self._tries + prior)
        return rates.take(kinds)

    def learn(self, kinds: Indices, rejected: Answers, memory: float) -> None:
        """Count these outcomes, and only the share `memory` of the earlier ones."""
        size = len(self._tries)
        self._tries = self._tries * memory + np.bincount(kinds, minlength=size)
        self._hits = self._hits * memory + np.bincount(kinds[rejected], minlength=size)
        # A running sum rounds alike on every machine, and NumPy's `sum` need not.
        hits, tries = self._hits.cumsum()[-1], self._tries.cumsum()[-1]
        self.overall = float((hits + self._guess) / (tries + 1))

    def learn_overall(self, rejected: Answers, memory: float) -> None:
        """The same, for odds that have only one kind."""
        self.learn(np.zeros(len(rejected), np.intp), rejected, memory)


class NearbyRejections:
    """For each element, how many of those numbered next to it have been rejected."""

    def __init__(self, size: int) -> None:
        self._counts = np.zeros(size + 2 * NEIGHBOURS, np.intp)

    def of(self, elements: Ints) -> Indices:
        return self._counts.take(elements + NEIGHBOURS)

    def add(self, rejected: Ints) -> None:
        # The counts are padded at both ends, so element e has its own at e + NEIGHBOURS.
        neighbourhoods = rejected[:, None] + np.arange(2 * NEIGHBOURS + 1)
        np.add.at(self._counts, neighbourhoods, 1)


class TailedRows(NamedTuple):
    """Rows for a `GroupTester`, each an independent head and then a tail that is in doubt."""

    cells: Ints
    lengths: Indices
    hazards: Floats
    head_lengths: Indices
    tail_cells: Indices
    """Where the elements of the tails stand in `cells`."""


def tailed_rows(heads: Sequence[Ints], tails: Sequence[Ints], chances: Floats) -> TailedRows:
    """Lay out each head before its tail. `chances` are those of rejection, for all the tails."""
    cells = np.concatenate([part for row in zip(heads, tails, strict=True) for part in row])
    head_lengths, tail_lengths = lengths_of(heads), lengths_of(tails)
    lengths = head_lengths + tail_lengths
    stops = lengths.cumsum()
    tail_cells = ranges(stops - tail_lengths, stops)
    hazards = np.zeros(len(cells))
    hazards[tail_cells] = hazard(chances)
    return TailedRows(cells, lengths, hazards, head_lengths, tail_cells)


class GroupTester:
    """Rows of elements, laid end to end in `cells`. Each row is reduced on its own, over `base`.

    A cell is rejected if it is spanned by `base` and the kept cells before it in its row. The
    first `known` cells of a row are already known to be independent of `base`.

    `hazards` guesses how likely each cell is to be rejected, and affects only the bill. A row
    offers the run that has even odds of being independent, and after a "no" it bisects the run by
    probability. So it asks about as many queries as its outcome has bits.
    """

    def __init__(
        self,
        cells: Ints,
        lengths: Indices,
        hazards: Floats,
        *,
        known: Indices | int = 0,
        base: Ints = EMPTY,
    ) -> None:
        self.cells, self.base = cells, base
        self.stops = lengths.cumsum()
        self.starts = self.stops - lengths
        self.reached = self.starts + known
        """By row: its first cell that is not yet settled."""
        self.kept = np.ones(len(cells), np.bool_)
        """By cell: not rejected."""
        self.queries = self.volume = 0
        """How many queries it has asked, and the sum of their sizes without the base."""
        self.rejections = np.zeros(len(lengths), np.intp)
        self._hazard_before = np.concatenate(([0.0], hazards.cumsum()))
        """By cell: the sum of the hazards of all earlier cells."""

    @property
    def rejected(self) -> Ints:
        return self.cells[~self.kept]

    def run(self) -> Asking[None]:
        """Settle every cell. If it is abandoned early, what it has settled still stands."""
        rows = np.flatnonzero(self.reached < self.stops)
        # The row is dependent up to `high`, or that is 0 while no such point is known.
        high = np.zeros(len(rows), np.intp)
        # What each row multiplies the given hazards by, from the rejections that it has seen.
        scale = np.ones(len(rows))
        while True:
            self._deduce(rows, high, scale)
            if not (going := self.reached[rows] < self.stops[rows]).all():
                rows, high, scale = rows[going], high[going], scale[going]
            if not len(rows):
                return
            low = self.reached[rows]
            cut = self._cut(low, high, self.stops[rows], scale)
            independent = yield [self._kept_cells_before(rows, cut)]

            reached, high = np.where(independent, cut, low), np.where(independent, high, cut)
            # One cell lies between an independent prefix and a dependent one, so it is spanned.
            found = high == reached + 1
            self.kept[reached[found]] = False
            self.rejections[rows] += found
            self.reached[rows] = reached = reached + found
            high[found] = 0
            scale *= _correction(found, self._hazard_between(low, reached) * scale)

    def _kept_cells_before(self, rows: Indices, cut: Indices) -> Group:
        """One query for each row: the base, and the row up to its cut without what it rejected."""
        start = self.starts[rows]
        offered = ranges(start, cut)
        extras = self.cells[offered[self.kept[offered]]]
        sizes = cut - start - self.rejections[rows]
        self.queries += len(rows)
        self.volume += len(extras)
        return Group(self.base, extras, sizes.astype(np.int32))

    def _hazard_between(self, starts: Indices, stops: Indices) -> Floats:
        return self._hazard_before[stops] - self._hazard_before[starts]

    def _deduce(self, rows: Indices, high: Indices, scale: Floats) -> None:
        """Apply, in place, whatever is known without asking."""

    def _cut(self, low: Indices, high: Indices, stop: Indices, scale: Floats) -> Indices:
        """For each row, the point that its next rejection is as likely to be before as after."""
        bisecting = high > 0
        ahead = self._hazard_between(low, np.where(bisecting, high, stop)) * scale
        # About the median of an exponential distribution that is cut off at `ahead`.
        median = ahead / (2 + ahead / (2 * EVEN_ODDS))
        next_run = np.where(ahead < LAST_RUN, ahead, EVEN_ODDS)
        step = np.where(bisecting, median, next_run)
        cut = _nearest(self._hazard_before, self._hazard_before[low] + step / scale)
        # The answer must be news: past what is known independent, and short of what is not.
        return np.minimum(np.maximum(cut, low + 1), np.where(bisecting, high - 1, stop))


class CountedGroupTester(GroupTester):
    """A group test in which each row is known to have exactly `counts` rejections."""

    def __init__(self, rows: TailedRows, counts: Indices) -> None:
        super().__init__(rows.cells, rows.lengths, rows.hazards, known=rows.head_lengths)
        self._counts = counts

    def _deduce(self, rows: Indices, high: Indices, scale: Floats) -> None:
        low, stop = self.reached[rows], self.stops[rows]
        left = self._counts[rows] - self.rejections[rows]
        all_rejected = left >= stop - low
        self.kept[ranges(low[all_rejected], stop[all_rejected])] = False
        self.reached[rows] = np.where(all_rejected | (left == 0), stop, low)
        # The first of `left` rejections leaves room for the others behind it.
        np.copyto(high, stop - left + 1, where=high == 0)
        # This makes `_cut` take the median place of that first rejection.
        later_rejections = np.maximum(left - 1, 0)
        scale[:] = (2 * later_rejections + _TINY) / (self._hazard_between(low, stop) + _TINY)


def _correction(found: Answers, expected: Floats) -> Floats:
    """A factor above 1 for a row that found more rejections than it expected, else below 1."""
    # A stretch that ends in a rejection can hold only that one, however great its hazard.
    return (1 + AGILITY * found) / (1 + AGILITY * expected / (1 + found * expected / 2))


def _nearest(ascending: Floats, targets: Floats) -> Indices:
    """For each target, the index of the value that is closest to it."""
    above = np.minimum(ascending.searchsorted(targets), len(ascending) - 1)
    below_is_closer = ascending[above] - targets > targets - ascending[above - 1]
    nearest: Indices = above - below_is_closer
    return nearest
