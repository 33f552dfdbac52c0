"""Disjoint independent sets, a pool of the elements in none, and a level for each element.

I(j) is the part of the set I at level j or above. An element rises from level j once every I(j)
spans it, and no span of an I(j) ever shrinks. So I(j - 1) spans all the elements at level j or
above, for every set I that is older than level j.

Each set is laid out as a row, highest level first. So every query is a prefix of a row plus a few
elements, and a request sends each row once.
"""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from matroid_client.algorithms.arrays import (
    Indices,
    counting,
    joined,
    ranges,
    stable_order,
    starts_of,
)
from matroid_client.algorithms.asking import Asking, Random
from matroid_client.oracle.batch import EMPTY, Answers, Batch, Ints

POOL = -1


class LevelledSets:
    """Elements are numbered anew at random, so that the order of a file's rows cannot matter.

    `rank` is a size that no independent set passes, and by default the size of the ground set.
    """

    def __init__(
        self, size: int, sets: Sequence[Ints], random: Random, rank: int | None = None
    ) -> None:
        self.size, self.rank, self._random = size, rank or size, random
        self.names = random.permutation(size).astype(np.int32)
        """By element: the oracle's number for it."""
        owner = np.full(size, POOL, np.int32)
        sizes = list(map(len, sets))
        owner[np.concatenate((EMPTY, *sets))] = np.arange(len(sets)).repeat(sizes)
        self.owner = owner[self.names]
        self.level = np.zeros(size, np.int32)
        self.born = np.zeros(len(sets), np.intp)
        """By set: the highest level when it was made."""
        self.tried = np.zeros(size, np.int32)
        """By element: how many sets, in its own order, are known to span it at its level."""
        self.streak = np.zeros(size, np.int32)
        """By element: its refusals since it last rose or found a set that would take it."""
        self.hard = np.zeros(size, np.bool_)
        """By element: whether some set has ever refused it."""
        self.checked = np.zeros(size, np.int32)
        """By element: the size of its level basis when that last failed to span it."""
        self.visited = np.zeros(size, np.int32)
        """By member: the step that last screened it."""
        self.origin = np.zeros(size, np.intp)
        """By element of the pool: a number shared by those that left one set at one time."""
        self._origins = 0
        self._reorder()

    @property
    def count(self) -> int:
        return len(self.born)

    def resize(self, count: int) -> None:
        """Add empty sets, which the pool will try first, or empty the smallest into the pool."""
        old = self.count
        if count > old:
            self.born = np.append(self.born, np.full(count - old, self.level.max()))
            self._reorder()
            pool = np.flatnonzero(self.owner == POOL)
            self.first[pool] = old + np.arange(len(pool)) % (count - old)
            self.streak[pool] = 0
            return
        sizes = np.bincount(self.owner + 1, minlength=old + 1)[1:]
        # The oldest sets stay, and of those the largest.
        kept = np.sort(np.lexsort((-sizes, self.born))[:count])
        renumbered = np.full(old + 1, POOL, np.int32)
        renumbered[kept] = np.arange(count)
        self.evict(np.flatnonzero((renumbered[self.owner] == POOL) & (self.owner != POOL)))
        self.owner, self.born = renumbered[self.owner], self.born[kept]
        self._reorder()

    def sets_in_order(self, elements: Indices, tried: Ints, counts: Indices) -> Indices:
        """For each element in turn, `counts` sets of its own order, after the first `tried`."""
        strides = self._strides.take(_remainders(elements, len(self._strides))).repeat(counts)
        steps = counting(counts)
        steps += tried.repeat(counts)
        steps *= strides
        steps += self.first.take(elements).repeat(counts)
        return _remainders(steps, self.count)

    def place(self, elements: Indices, sets: Indices) -> None:
        """Put elements in the sets that they were trying, which span them from now on."""
        self.owner[elements] = sets
        self.tried[elements] += 1

    def evict(self, members: Indices) -> None:
        self.origin[members] = self.owner[members] + np.intp(self._origins)
        self._origins += self.count
        self.owner[members] = POOL

    def raise_level(self, elements: Indices) -> None:
        self.level[elements] += 1
        self.tried[elements] = self.streak[elements] = self.checked[elements] = 0
        self.hard[elements] = True
        self.first[elements] = self._random.randint(self.count, size=len(elements), dtype=np.int32)

    def _reorder(self) -> None:
        """Give each element a new order of the sets. A stride coprime to k visits each once."""
        self._strides = np.flatnonzero(np.gcd(np.arange(self.count), self.count) == 1)
        self.first = self._random.randint(self.count, size=self.size, dtype=np.int32)
        """By element: the set with which its order begins."""
        self.tried[:] = 0


class RowQueries(NamedTuple):
    """Query i is the first `prefixes[i]` of row `rows[i]`, and the next `lengths[i]` `extras`."""

    rows: Indices
    prefixes: Indices
    extras: Indices
    lengths: Indices

    @classmethod
    def singly(cls, rows: Indices, prefixes: Indices, elements: Indices) -> "RowQueries":
        """One element for each query."""
        return cls(rows, prefixes, elements, np.ones(len(rows), np.intp))


class Search(Protocol):
    """Something that has queries for the next request, perhaps none, and learns their answers."""

    def queries(self) -> RowQueries: ...
    def learn(self, independent: Answers) -> None: ...


class Rows:
    """Rows of these `sizes`, laid end to end in `cells`. The oracle calls element e `names[e]`."""

    def __init__(self, cells: Indices, sizes: Indices, names: Ints) -> None:
        self.cells, self.sizes = cells, sizes
        self.starts = starts_of(sizes)
        self.names, self._named_cells = names, names.take(cells)

    def row(self, index: int) -> Ints:
        """In the oracle's numbers."""
        return self._named_cells[self.starts[index] :][: self.sizes[index]]

    def ask(self, *searches: Search, tails: "Rows | None" = None) -> Asking[None]:
        """Put the next queries of all these searches in one request, which sends each row once.

        A prefix that is longer than its row goes on into the same row of `tails`.
        """
        each = [search.queries() for search in searches]
        queries = RowQueries(*map(np.concatenate, zip(*each, strict=True)))
        answers = np.empty(len(queries.rows), np.bool_)
        if len(answers):
            room = self.sizes + 1 if tails is None else self.sizes + tails.sizes + 1
            # By row and then by prefix, since a group's prefixes may never shrink.
            order = stable_order(starts_of(room).take(queries.rows) + queries.prefixes)
            answers[order] = yield [self._batch(queries, order, tails)]
        stops = np.cumsum([len(own.rows) for own in each])
        for search, own in zip(searches, np.split(answers, stops[:-1]), strict=True):
            search.learn(own)

    def _batch(self, queries: RowQueries, order: Indices, tails: "Rows | None") -> Batch:
        """One group for each row, given the `order` of the queries by row and then by prefix."""
        rows, prefixes, lengths = (
            queries.rows[order],
            queries.prefixes[order],
            queries.lengths[order],
        )
        lasts = np.flatnonzero(np.diff(rows, append=-1))
        asked, sizes = rows[lasts], prefixes[lasts]
        own = np.minimum(sizes, self.sizes[asked])
        pieces = self._fronts(asked, own)
        if tails is not None:
            pairs = zip(pieces, tails._fronts(asked, sizes - own), strict=True)
            pieces = list(chain.from_iterable(pairs))
        stops = queries.lengths.cumsum()[order]
        return Batch(
            base_sizes=sizes.astype(np.int32),
            counts=np.diff(lasts, prepend=-1).astype(np.int32),
            lengths=lengths.astype(np.int32),
            bases=np.concatenate(pieces),
            extras=self.names.take(queries.extras.take(ranges(stops - lengths, stops))),
            prefixes=prefixes.astype(np.int32),
        )

    def _fronts(self, rows: Indices, sizes: Indices) -> list[Ints]:
        starts = self.starts[rows]
        bounds = zip(starts.tolist(), (starts + sizes).tolist(), strict=True)
        return [self._named_cells[start:stop] for start, stop in bounds]


class SetLayout(Rows):
    """A row for each set, highest level first, so that I(j) is a prefix, and then `level_bases`.

    Within a level the members that were never refused come last, so they are the first to leave.
    """

    def __init__(self, sets: LevelledSets, level_bases: Sequence[Indices]) -> None:
        self.levels = int(sets.level.max()) + 1
        ordered, tops = _by_set_and_level(sets, self.levels)
        self.tops: Indices = tops[1:]
        """`tops[i, j]` is the size of I(j) for set i."""
        self.at_or_above: Indices = tops.sum(axis=0)
        """By level: how many elements have reached it."""
        self.pool = ordered[: tops[0, 0]]
        """Highest level first."""
        self._pool_tops = tops[0]
        sizes = np.append(self.tops[:, 0], np.fromiter(map(len, level_bases), np.intp))
        super().__init__(joined([ordered[len(self.pool) :], *level_bases]), sizes, sets.names)

    def pool_at(self, level: int) -> Indices:
        return self.pool[self._pool_tops[level + 1] : self._pool_tops[level]]

    def members_at(self, level: int) -> Indices:
        """The elements at this level that are in some set."""
        starts = self.starts[: len(self.tops)]
        firsts, stops = starts + self.tops[:, level + 1], starts + self.tops[:, level]
        return joined(
            [self.cells[a:b] for a, b in zip(firsts.tolist(), stops.tolist(), strict=True)]
        )

    def top_sizes(self, sets: Indices, levels: Ints) -> Indices:
        """`tops[sets, levels]`, but quicker."""
        return self.tops.ravel().take(sets * (self.levels + 1) + levels)

    def whole_sets(self) -> list[Ints]:
        """In the oracle's numbers."""
        return [self.row(index) for index in range(len(self.tops))]


def _by_set_and_level(sets: LevelledSets, levels: int) -> tuple[Indices, Indices]:
    """The elements in the order of their rows, and each row's count at or above each level.

    The pool counts as a first row. The table has one more column, of zeros.
    """
    # By element: its row and its level as one number, which falls as the level rises.
    key = sets.owner.astype(np.intp)
    key *= levels
    key += 2 * levels - 1 - sets.level
    counts = np.bincount(key, minlength=(sets.count + 1) * levels).reshape(-1, levels)
    tops = np.pad(counts.cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
    return stable_order(np.add(key << 1, ~sets.hard)), tops


def _remainders(values: Indices, divisor: int) -> Indices:
    """NumPy divides by one number several times faster than it finds remainders."""
    return (values - values // divisor * divisor).astype(np.intp, copy=False)
