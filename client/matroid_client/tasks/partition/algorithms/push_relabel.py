"""The partition size, by covering the elements with k bases of the truncation to rank ceil(n/k).

The truncation is from Banihashem, HajiAghayi, JafariRaviz and Mittal, "Matroid Algorithms Under
Size-Sensitive Independence Oracles". They cite Quanrud, "Faster exact and approximation algorithms
for packing and covering matroids via push-relabel" (2024), for the covering, which is rebuilt here.
"""

import heapq
import math

import numpy as np

from matroid_client.algorithms.arrays import at_or_above
from matroid_client.algorithms.asking import Asking, ask, confirm, each_with, first_dependent
from matroid_client.errors import LoopError, NotAMatroid
from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.tasks.partition.algorithms.state import PartitionState, Setting


def push_relabel(state: PartitionState, setting: Setting) -> Asking[None]:
    """Bisect on k, on a logarithmic scale. Each test ends in k parts or a witness against k.

    With the truncation no query has more than ceil(n/k) elements, which pays for the k bases: the
    bill is Õ(n²) for narrowing k to two neighbouring values.
    """
    if not state.size:
        return
    elements = np.arange(state.size, dtype=np.int32)
    if state.parts is None:
        alone = yield [each_with(EMPTY, elements)]
        if not alone.all():
            raise LoopError(int(alone.argmin()))
        state.found_parts(list(elements.reshape(-1, 1)))

    basis, offered = elements[:1], 1
    while state.parts and state.lower_bound < len(state.parts):
        k = math.isqrt(state.lower_bound * (len(state.parts) - 1))
        rank = -(-state.size // k) if setting.truncate else state.size
        # One greedy run serves every test, since its prefixes are bases of the truncations.
        while len(basis) < rank and offered < state.size:
            if (yield from ask(basis, elements[offered : offered + 1])):
                basis = np.append(basis, elements[offered])
            offered += 1
        if len(basis) < rank:
            state.found_witness(elements, basis)
        if state.lower_bound <= k:
            yield from _Cover(state, basis[:rank], k).complete()


class _Cover:
    """k bases of one truncation, and a level for each element.

    B(j) is the part of B at level j or above. Three things always hold:

    - an element in several bases is at level 0;
    - every B(level(e) - 1) spans e;
    - for each j, the spans of B_1(j), ..., B_k(j) shrink.
    """

    def __init__(self, state: PartitionState, basis: Ints, k: int) -> None:
        self.state = state
        self.rank = len(basis)
        self.bases = np.tile(basis, (k, 1))
        self.copies = np.zeros(state.size, np.int64)
        self.copies[basis] = k
        # A basis spans everything, so what is uncovered may start at level 1.
        self.level = (self.copies == 0).astype(np.int64)

    def complete(self) -> Asking[None]:
        """Push or raise a lowest uncovered element, until none is left or a witness appears."""
        k = len(self.bases)
        uncovered = [(1, int(element)) for element in np.flatnonzero(self.copies == 0)]
        while uncovered:
            level, element = heapq.heappop(uncovered)
            if level and (yield from self._fits(element, self._top(k - 1, level))):
                element = yield from self._push(element, level)
                if not self.copies[element]:
                    heapq.heappush(uncovered, (level - 1, element))
                continue
            self.level[element] += 1
            heapq.heappush(uncovered, (level + 1, element))
            if self._refuted():
                return
        # An element that is in several bases stays only in the first of them.
        _, first = np.unique(self.bases, return_index=True)
        kept = np.zeros(self.bases.shape, np.bool_)
        kept.flat[first] = True
        parts = [basis[own] for basis, own in zip(self.bases, kept, strict=True) if own.any()]
        yield from confirm(parts)
        self.state.found_parts(parts)

    def _push(self, element: int, level: int) -> Asking[int]:
        """Swap `element` into the first basis whose B(level) does not span it. Returns who left."""
        k = len(self.bases)
        back = yield from first_dependent(
            lambda back: self._fits(element, self._top(k - 1 - back, level)), 0, k
        )
        index = k - back
        basis, top = self.bases[index], self._top(index, level)
        below = np.flatnonzero(self.level[basis] == level - 1)
        if not len(below):
            raise NotAMatroid(
                f"the oracle is not a matroid: element {element} is independent of a set "
                "that its earlier answers say spans it"
            )
        length = yield from first_dependent(
            lambda length: self._fits(element, top, basis[below[:length]]), 0, len(below)
        )
        slot = below[length - 1]
        displaced, basis[slot] = int(basis[slot]), element
        self.copies[element] += 1
        self.copies[displaced] -= 1
        return displaced

    def _fits(self, element: int, *pieces: Ints) -> Asking[bool]:
        """The truncation's oracle, which refuses a set above its rank for free."""
        if sum(map(len, pieces)) >= self.rank:
            return False
        return (yield from ask(*pieces, np.array([element], np.int32)))

    def _top(self, index: int, level: int) -> Ints:
        basis: Ints = self.bases[index]
        return basis.compress(self.level[basis] >= level)

    def _refuted(self) -> bool:
        """Do the elements at some level j or above outnumber k copies of B_k(j - 1)?

        Such a B_k(j - 1) has fewer than n/k elements, so it spans them outside the truncation too.
        One is found before any element passes level n + 1, whatever the oracle answers.
        """
        k = len(self.bases)
        in_all = at_or_above(np.bincount(self.level))
        in_last = at_or_above(np.bincount(self.level[self.bases[-1]], minlength=len(in_all)))
        excess = in_all[1:] - k * in_last[:-1]
        if excess.max() > 0:
            level = int(excess.argmax()) + 1
            elements = np.flatnonzero(self.level >= level).astype(np.int32)
            self.state.found_witness(elements, self._top(k - 1, level - 1))
            return True
        return False
