"""The quotas that a table of circuits implies, in any matroid.

Suppose that each of k circuits has an element that the ones before it lack. Then their union U has
rank at most |U| - k, which is a quota. Merging the circuits, smallest first, makes the unions nest.
"""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.predictors.laminar import NO_QUOTA, Quotas

# A union takes the place of the largest one inside it until its rank has grown by this factor.
# That keeps chains of unions short, and loses little.
NESTING_GROWTH = 1.1
# One circuit in this many is usually enough to show that a large table is not nested.
SAMPLE_STRIDE = 64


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


def flats(circuits: Sets, size: int) -> Quotas:
    rests, kinds = circuits.rests.distinct()
    spanned = Sets.grouped(circuits.firsts, kinds, len(rests))
    unions = _Unions(size)
    for kind in np.argsort(rests.lengths, kind="stable").tolist():
        unions.merge([*rests[kind].tolist(), *spanned[kind].tolist()], int(spanned.lengths[kind]))
    return unions.quotas()


class _Unions:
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
