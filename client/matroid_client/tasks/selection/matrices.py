"""How well each element, a row, serves each column: as a sparse matrix, a dense one or points.

Each can say what a row offers above a price for each column, which is all that greedy, the swaps
and the bound need to know.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np

from matroid_client.algorithms.arrays import NO_INDICES, Floats, Indices, ranges, stable_order
from matroid_client.algorithms.asking import Asking

# Work is done on about this many entries at a time, which stay in the processor's cache.
_CACHED = 1 << 16
# A dense matrix is read in tiles of this many columns,
_TILE_COLUMNS = 1024
# or in strips of whole columns with about this many entries.
_STRIP = 1 << 21
# A core keeps what beats each column's fifth best chosen row. With fewer, swaps are misled.
_DEPTH = 5
# No core holds more entries than this. Making one of this size takes about 2.5 GB.
_MOST_ENTRIES = 40_000_000


class Entries(NamedTuple):
    rows: Indices
    columns: Indices
    values: Floats


class Matrix(ABC):
    """`floor` is what a column is worth when no row is chosen."""

    shape: tuple[int, int]
    arrays: tuple[Floats | Indices, ...]
    """All that it is made from."""
    floor = 0.0
    error = 0.0
    """How far `gains` and `raised` may be from the truth, for each column."""

    def floors(self) -> Floats:
        return np.full(self.shape[1], self.floor)

    @abstractmethod
    def best(self, rows: Indices) -> Floats:
        """Each column's best entry among these rows."""

    @abstractmethod
    def raised(self, prices: Floats, row: int) -> Floats:
        """For each column, the greater of its price and its entry in this row."""

    @abstractmethod
    def gains(self, prices: Floats, rows: Indices) -> Floats:
        """For each of these rows, the sum of what its entries exceed their columns' prices by."""

    @abstractmethod
    def core(self, chosen: Indices) -> Asking["Core"]:
        """The entries that matter to sets about as good as `chosen`. It yields only to pause."""


class Sparse(Matrix):
    """Row j has the entries from `starts[j]` up to `starts[j + 1]`, and none is there twice."""

    def __init__(self, entries: Entries, shape: tuple[int, int]) -> None:
        order = stable_order(entries.rows)
        self.shape = shape
        self.starts = np.append(0, np.bincount(entries.rows, minlength=shape[0]).cumsum())
        self.columns, self.values = entries.columns[order], entries.values[order]
        self.arrays = self.starts, self.columns, self.values

    @classmethod
    def of(cls, matrix: Floats) -> Self:
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns].astype(np.float64)
        return cls(Entries(rows, columns, values), (len(matrix), matrix.shape[1]))

    def row(self, row: int) -> tuple[Indices, Floats]:
        own = slice(self.starts[row], self.starts[row + 1])
        return self.columns[own], self.values[own]

    def entries(self, rows: Indices) -> Entries:
        """Those of these rows, which are numbered by their places in `rows`."""
        starts, stops = self.starts[rows], self.starts[rows + 1]
        own = ranges(starts, stops)
        places = np.arange(len(rows)).repeat(stops - starts)
        return Entries(places, self.columns[own], self.values[own])

    def best(self, rows: Indices) -> Floats:
        best, (_, columns, values) = self.floors(), self.entries(rows)
        np.maximum.at(best, columns, values)
        return best

    def raised(self, prices: Floats, row: int) -> Floats:
        raised = prices.copy()
        np.maximum.at(raised, *self.row(row))
        return raised

    def gains(self, prices: Floats, rows: Indices) -> Floats:
        places, columns, values = self.entries(rows)
        return totals(places, np.maximum(values - prices[columns], 0), len(rows))

    def surplus(self, prices: Floats) -> Floats:
        """The gains of all the rows."""
        surplus = np.zeros(self.shape[0])
        filled = np.flatnonzero(np.diff(self.starts))
        stretch = self.starts[filled] // _CACHED
        for rows in np.split(filled, np.flatnonzero(np.diff(stretch)) + 1) if len(filled) else ():
            own = slice(self.starts[rows[0]], self.starts[rows[-1] + 1])
            excess = self.values[own] - prices.take(self.columns[own])
            np.maximum(excess, 0, out=excess)
            surplus[rows] = np.add.reduceat(excess, self.starts[rows] - own.start)
        return surplus

    def core(self, chosen: Indices) -> Asking["Core"]:
        yield []
        return Core(self, self.floors())


class Core(NamedTuple):
    """The entries above each column's floor. At prices no lower, the others add no surplus."""

    matrix: Sparse
    floors: Floats


class Dense(Matrix):
    """A matrix that is read a tile at a time."""

    @abstractmethod
    def tile(self, rows: Indices | slice, columns: slice) -> Floats:
        """A new array of these entries, each within `error` of the truth."""

    @abstractmethod
    def exactly(self, rows: Indices, columns: Indices) -> Floats:
        """The true entry for each pair of a row and a column."""

    def best(self, rows: Indices) -> Floats:
        best = self.floors()
        for columns, strip in self._strips(rows) if len(rows) else ():
            places, own = (strip >= strip.max(axis=0) - 2 * self.error).nonzero()
            own += columns.start
            np.maximum.at(best, own, self.exactly(rows[places], own))
        return best

    def raised(self, prices: Floats, row: int) -> Floats:
        entries: Floats = self.tile(np.array([row]), slice(None))[0]
        return np.maximum(prices, entries)

    def gains(self, prices: Floats, rows: Indices) -> Floats:
        gains = np.zeros(len(rows))
        for some in _slices(len(rows), _CACHED // _TILE_COLUMNS):
            for columns in _slices(self.shape[1], _TILE_COLUMNS):
                tile = self.tile(rows[some], columns)
                np.maximum(tile, prices[columns], out=tile)
                gains[some] += tile.sum(axis=1) - prices[columns].sum()
        return gains

    def core(self, chosen: Indices) -> Asking[Core]:
        floors = self.floors()
        for columns, strip in self._strips(chosen) if len(chosen) >= _DEPTH else ():
            floors[columns] = np.partition(strip, -_DEPTH, axis=0)[-_DEPTH]
        most = max(1, _MOST_ENTRIES // self.shape[1])
        pieces = [Entries(NO_INDICES, NO_INDICES, np.empty(0))]
        for columns, strip in self._strips():
            yield []
            crowded = np.flatnonzero((strip > floors[columns]).sum(axis=0) > most)
            if len(crowded):
                ranked = np.partition(strip.T[crowded], -most - 1, axis=1)
                floors[columns.start + crowded] = ranked[:, -most - 1] + self.error
            pieces.append(self._above(floors, columns, strip))
        entries = Entries(*map(np.concatenate, zip(*pieces, strict=True)))
        del pieces
        return Core(Sparse(entries, self.shape), floors)

    def _strips(self, rows: Indices | None = None) -> Iterator[tuple[slice, Floats]]:
        height = self.shape[0] if rows is None else len(rows)
        for columns in _slices(self.shape[1], max(1, _STRIP // max(1, height))):
            yield columns, self.tile(slice(None) if rows is None else rows, columns)

    def _above(self, prices: Floats, columns: slice, strip: Floats) -> Entries:
        """The true entries of a strip that exceed their columns' prices."""
        found = np.flatnonzero(strip > prices[columns] - self.error)
        rows, own = np.divmod(found, strip.shape[1])
        own += columns.start
        values = self.exactly(rows, own)
        above = values > prices[own]
        return Entries(rows[above], own[above], values[above])


class Stored(Dense):
    """The user's own array, which is never copied whole."""

    def __init__(self, array: Floats) -> None:
        self._array, self.arrays, self.shape = array, (array,), (len(array), array.shape[1])

    def tile(self, rows: Indices | slice, columns: slice) -> Floats:
        return self._array[rows, columns].astype(np.float64)

    def exactly(self, rows: Indices, columns: Indices) -> Floats:
        return self._array[rows, columns].astype(np.float64)


class Closeness(Dense):
    """Minus the distance between each two points, worked out as it is needed.

    A tile comes from one matrix product, as |a|² + |b|² - 2 a·b. The points are first moved to a
    grid so coarse that no sum in that product is rounded. So a tile is the same on every machine,
    whatever order its BLAS adds in, and so are the queries that follow from it.
    """

    def __init__(self, points: Floats) -> None:
        self._points, self.arrays, self.shape = points, (points,), (len(points), len(points))
        centred = points - (points.mean(axis=0) if len(points) else 0)
        radius = float(np.linalg.norm(centred, axis=1).max(initial=0)) or 1.0
        # No squared distance is then more than 2**52 squared steps, and a float holds 2**53.
        step = 2.0 ** (math.ceil(math.log2(radius)) - 25)
        grid = np.rint(centred / step) * step
        squares, ones = (grid * grid).sum(axis=1), np.ones(len(points))
        self._left = np.column_stack((-2 * grid, squares, ones))
        self._right = np.vstack((grid.T, ones, squares))
        self.error = 1.01 * step * math.sqrt(points.shape[1])
        self.floor = -4 * radius  # Any point is nearer than this, so any choice beats none.

    def tile(self, rows: Indices | slice, columns: slice) -> Floats:
        tile: Floats = self._left[rows] @ self._right[:, columns]
        np.negative(np.sqrt(tile, out=tile), out=tile)
        return tile

    def exactly(self, rows: Indices, columns: Indices) -> Floats:
        closeness = np.empty(len(rows))
        for some in _slices(len(rows), max(1, _CACHED // self._points.shape[1])):
            apart = self._points[rows[some]] - self._points[columns[some]]
            closeness[some] = -np.sqrt(np.square(apart, out=apart).sum(axis=1))
        return closeness


def totals(groups: Indices, values: Floats, count: int) -> Floats:
    """The sum of the values in each of `count` groups."""
    return np.bincount(groups, values, count).astype(np.float64, copy=False)


def _slices(length: int, step: int) -> Iterator[slice]:
    return (slice(start, min(start + step, length)) for start in range(0, length, step))
