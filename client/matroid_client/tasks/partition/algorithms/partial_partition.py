"""Disjoint independent sets with a level for each element: what `auto` pushes and relabels.

I(j) is the part of the set I at level j or above, and the level basis T_j is a basis of all the
elements at level j or above. One invariant holds: for every set I and every j, I(j - 1)
spans T_j.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.odds import NearbyRejections
from matroid_client.oracle.batch import EMPTY, Ints

# An element's kind says how many of these counts its own refusals reach, and its neighbours'.
_OWN_STEPS, _NEARBY_STEPS = np.array([1, 3]), np.array([1, 2, 4, 7])
_NEARBY_KINDS = len(_NEARBY_STEPS) + 1
KINDS = (len(_OWN_STEPS) + 1) * _NEARBY_KINDS


class PartialPartition:
    def __init__(self, sets: Sequence[Ints], size: int) -> None:
        self.sets = list(sets)
        self.pool = EMPTY
        """The elements that are in no set."""
        self.level = np.zeros(size, np.intp)
        self.level_bases = [EMPTY]
        """T_1, T_2 and so on. The last is always empty."""
        self.checked = np.zeros(size, np.intp)
        """By element: how long the basis above its level was when it last failed to span it."""
        self._refusals = np.zeros(size, np.intp)
        self._nearby = NearbyRejections(size)

    def top(self, index: int, level: int) -> Ints:
        """I(level) of one set."""
        members = self.sets[index]
        return members.compress(self.level[members] >= level) if level else members

    def dissolve(self, count: int) -> None:
        """Empty the smallest sets into the pool. With fewer sets, the invariant still holds."""
        self.sets.sort(key=len, reverse=True)
        self.pool = np.concatenate(self.sets[-count:])
        del self.sets[-count:]

    def raise_level(self, elements: Ints) -> None:
        self.level[elements] += 1
        self.checked[elements] = 0

    def refused(self, elements: Ints) -> None:
        """Remember that these were spanned, a sign that they and their neighbours are crowded."""
        self._nearby.add(elements[self._refusals[elements] == 0])
        self._refusals[elements] += 1

    def kinds(self, elements: Ints) -> Indices:
        """A number below KINDS, which is higher for elements that seem harder to place."""
        own = _OWN_STEPS.searchsorted(self._refusals[elements], side="right")
        nearby = _NEARBY_STEPS.searchsorted(self._nearby.of(elements), side="right")
        return own * _NEARBY_KINDS + nearby

    def fork(self) -> Self:
        """A copy to try something on. Refusals, which only guide guesses, are shared."""
        twin = copy.copy(self)
        twin.sets, twin.level_bases = list(self.sets), list(self.level_bases)
        twin.level, twin.checked = self.level.copy(), self.checked.copy()
        return twin


def by_key(keys: Indices) -> list[tuple[int, Indices]]:
    """Each distinct key, with the positions that hold it."""
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1)).tolist()
    bounds = zip(starts, [*starts[1:], len(keys)], strict=False)
    return [(int(keys[order[start]]), order[start:stop]) for start, stop in bounds]


def at_or_above(counts: Indices) -> Indices:
    """From the number of elements at each level, the number at that level or a higher one."""
    return counts[::-1].cumsum()[::-1]
