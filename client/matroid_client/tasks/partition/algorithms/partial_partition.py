"""Disjoint independent sets with a level for each element: what `auto` pushes and relabels.

I(j) is the part of the set I at level j or above, and the flat T_j is a basis of all the elements
at level j or above. One invariant holds: for every set I and every j, I(j - 1) spans T_j.
"""

import copy
from collections.abc import Sequence
from typing import Self

import numpy as np

from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.queries.group_testing import Indices
from matroid_client.queries.odds import NearbyRejections

# An element is of one of 3 kinds by its own refusals, times one of these by its neighbours'.
_HEAT_STEPS = np.array([1, 2, 4, 7])
KINDS = 3 * (len(_HEAT_STEPS) + 1)


class PartialPartition:
    def __init__(self, sets: Sequence[Ints], size: int) -> None:
        self.sets = list(sets)
        self.pool = EMPTY
        """The elements that are in no set."""
        self.level = np.zeros(size, np.intp)
        self.flats = [EMPTY]
        """T_1, T_2 and so on. The last is always empty."""
        self.checked = np.zeros(size, np.intp)
        """By element: how long the flat above its level was when it last failed to span it."""
        self._refusals = np.zeros(size, np.intp)
        self._heat = NearbyRejections(size)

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
        """Remember that these were spanned, a hint that they and their neighbours are crowded."""
        self._heat.add(elements[self._refusals[elements] == 0])
        self._refusals[elements] += 1

    def kinds(self, elements: Ints) -> Indices:
        """A number below KINDS, which is higher for elements that seem harder to place."""
        own = np.searchsorted((1, 3), self._refusals[elements], side="right")
        return own * (KINDS // 3) + _HEAT_STEPS.searchsorted(self._heat.of(elements), side="right")

    def fork(self) -> Self:
        """A copy to try something on. Hints, which cannot be wrong, stay shared."""
        twin = copy.copy(self)
        twin.sets, twin.flats = list(self.sets), list(self.flats)
        twin.level, twin.checked = self.level.copy(), self.checked.copy()
        return twin


def by_key(keys: Indices) -> list[tuple[int, Indices]]:
    """Each distinct key, with the positions that hold it."""
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1)).tolist()
    bounds = zip(starts, [*starts[1:], len(keys)], strict=False)
    return [(int(keys[order[start]]), order[start:stop]) for start, stop in bounds]
