"""The greedy algorithm on many sequences at once, asking about runs instead of single elements."""

import numpy as np
from numpy.typing import NDArray

from matroid_client.oracle.batch import EMPTY, Group, Ints
from matroid_client.queries.asking import Asking

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# A run with this much hazard is independent half the time, so its answer tells the most: ln 2.
EVEN_ODDS = 0.693
# A row corrects the given hazards by what it sees. Each rejection raises them by this share.
AGILITY = 0.3
_TINY = 1e-6


def hazard(chance: Floats) -> Floats:
    """About -ln(1 - chance), in arithmetic that rounds alike on every machine."""
    return chance / (1 - chance / 2)


def ranges(starts: Indices, stops: Indices) -> Indices:
    """The integers from each start up to its stop, laid end to end."""
    lengths = stops - starts
    ends = lengths.cumsum()
    offsets: Indices = (stops - ends).repeat(lengths)
    return offsets + np.arange(len(offsets))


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
        self._mass = np.concatenate(([0.0], hazards.cumsum()))

    @property
    def rejected(self) -> Ints:
        return self.cells[~self.kept]

    def run(self) -> Asking[None]:
        """Settle every cell. If it is abandoned early, what it has settled still stands."""
        rows = np.flatnonzero(self.reached < self.stops)
        # The row is dependent up to `high`, or that is 0 while no such point is known.
        high = np.zeros(len(rows), np.intp)
        surprise = np.ones(len(rows))
        while True:
            self._deduce(rows, high, surprise)
            if not (going := self.reached[rows] < self.stops[rows]).all():
                rows, high, surprise = rows[going], high[going], surprise[going]
            if not len(rows):
                return
            start, low, stop = self.starts[rows], self.reached[rows], self.stops[rows]
            cut = self._cut(low, high, stop, surprise)
            offered = ranges(start, cut)
            sizes = cut - start - self.rejections[rows]
            extras = self.cells[offered[self.kept[offered]]]
            independent = yield [Group(self.base, extras, sizes.astype(np.int32))]
            self.queries, self.volume = self.queries + len(rows), self.volume + len(extras)

            reached, high = np.where(independent, cut, low), np.where(independent, high, cut)
            found = high == reached + 1
            self.kept[reached[found]] = False
            self.rejections[rows] += found
            self.reached[rows] = reached = reached + found
            high[found] = 0
            expected = (self._mass[reached] - self._mass[low]) * surprise
            surprise *= (1 + AGILITY * found) / (
                1 + AGILITY * expected / (1 + found * expected / 2)
            )

    def _deduce(self, rows: Indices, high: Indices, surprise: Floats) -> None:
        """Apply, in place, whatever is known without asking."""

    def _cut(self, low: Indices, high: Indices, stop: Indices, surprise: Floats) -> Indices:
        """For each row, the point that its next rejection is as likely to be before as after."""
        mass, bisecting = self._mass, high > 0
        ahead = (mass[np.where(bisecting, high, stop)] - mass[low]) * surprise
        # A bisection takes the median of a cut-off exponential. An offer leaves no stub behind.
        step = np.where(
            bisecting,
            ahead / (2 + ahead / (2 * EVEN_ODDS)),
            np.where(ahead < 1.5 * EVEN_ODDS, ahead, EVEN_ODDS),
        )
        target = mass[low] + step / surprise
        cut = np.minimum(mass.searchsorted(target), len(mass) - 1)
        cut -= mass[cut] - target > target - mass[cut - 1]
        return np.minimum(np.maximum(cut, low + 1), np.where(bisecting, high - 1, stop))


class CountedGroupTester(GroupTester):
    """A sift in which each row is known to have exactly `counts` rejections."""

    def __init__(
        self, cells: Ints, lengths: Indices, hazards: Floats, known: Indices, counts: Indices
    ) -> None:
        super().__init__(cells, lengths, hazards, known=known)
        self._counts = counts

    def _deduce(self, rows: Indices, high: Indices, surprise: Floats) -> None:
        low, stop = self.reached[rows], self.stops[rows]
        left = self._counts[rows] - self.rejections[rows]
        forced = left >= stop - low
        self.kept[ranges(low[forced], stop[forced])] = False
        self.reached[rows] = np.where(forced | (left == 0), stop, low)
        np.copyto(high, stop - left + 1, where=high == 0)
        # This makes `_cut` take the median of the first of `left` rejections.
        surprise[:] = (2 * np.maximum(left - 1, 0) + _TINY) / (
            self._mass[stop] - self._mass[low] + _TINY
        )
