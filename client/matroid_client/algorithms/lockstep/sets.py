"""Disjoint independent sets, a pool of the elements in none, and a level for each element.

I(j) is the part of the set I at level j or above. An element rises from level j once every I(j)
spans it, and no span of an I(j) ever shrinks. So I(j - 1) spans all the elements at level j or
above, for every set I that is older than level j.
"""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.asking import Random
from matroid_client.algorithms.lockstep.rows import (
    Rows,
    counting,
    joined,
    stable_order,
)
from matroid_client.oracle.batch import EMPTY, Ints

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
        """By element: the size of its level's flat when that last failed to span it."""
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


class Layout(Rows):
    """A row for each set, highest level first, so that I(j) is a prefix. Then come `flats`.

    Within a level the members that were never refused come last, so they are the first to leave.
    """

    def __init__(self, sets: LevelledSets, flats: Sequence[Indices]) -> None:
        self.levels = int(sets.level.max()) + 1
        # The pool is sorted with the sets, and comes before them.
        cells = (sets.count + 1) * self.levels
        # By element: its set and its level, as one number that falls as the level rises.
        cell = sets.owner.astype(np.intp)
        cell *= self.levels
        cell += 2 * self.levels - 1 - sets.level
        ordered = stable_order(np.add(cell << 1, ~sets.hard))
        counts = np.bincount(cell, minlength=cells).reshape(-1, self.levels)
        tops = np.pad(counts.cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
        self.tops: Indices = tops[1:]
        """`tops[i, j]` is the size of I(j) for set i."""
        self.at_or_above: Indices = tops.sum(axis=0)
        """By level: how many elements have reached it."""
        self.pool = ordered[: tops[0, 0]]
        """Highest level first."""
        self._pool_tops = tops[0]
        sizes = np.append(self.tops[:, 0], np.fromiter(map(len, flats), np.intp))
        super().__init__(joined([ordered[len(self.pool) :], *flats]), sizes, sets.names)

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


def _remainders(values: Indices, divisor: int) -> Indices:
    """NumPy divides by one number several times faster than it finds remainders."""
    return (values - values // divisor * divisor).astype(np.intp, copy=False)
