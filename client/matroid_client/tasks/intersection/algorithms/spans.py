"""For each element outside a table, elements in the table that are known to span it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matroid_client.algorithms.arrays import Indices
from matroid_client.oracle.batch import EMPTY, Answers, Ints

Exact = NDArray[Any]
"""Integers: of 64 bits where every sum fits, and Python's own where not."""


class Spans:
    """Each set is a prefix of a chain, and the chains lie end to end.

    What spans an element does so for ever, so no pivot has to touch these.
    """

    def __init__(self, size: int) -> None:
        self.known: Answers = np.zeros(size, np.bool_)
        self.small: Answers = np.zeros(size, np.bool_)
        """By element: its set was a circuit or a group, so there is little to gain from another."""
        self._last = np.zeros(size, np.intp)
        self._cells: Ints = EMPTY
        self._chain_of: Indices = np.empty(0, np.intp)

    def add_prefixes(self, elements: Ints, chain: Ints, lengths: Indices) -> None:
        """Record that the first of `lengths` members of the chain span each element."""
        self._add(elements, chain, np.array([len(chain)]), lengths, small=False)

    def add_sets(self, elements: Ints, sets: Sequence[Ints], which: Indices) -> None:
        """Record that `sets[which[i]]` spans `elements[i]`."""
        sizes = np.fromiter(map(len, sets), np.intp, len(sets))
        cells = np.concatenate([EMPTY, *sets])
        self._add(elements, cells, sizes, sizes.cumsum()[which], small=True)

    def members(self, element: int) -> list[int]:
        last = self._last[element]
        first = self._chain_of.searchsorted(self._chain_of[last])
        members: list[int] = self._cells[first : last + 1].tolist()
        return members

    def least(self, levels: Exact, elements: Ints) -> Exact:
        """For each of these known elements, the least of the levels in its set."""
        values, ranks = np.unique(levels[self._cells], return_inverse=True)
        # Each chain is moved below all before it, so one running minimum starts afresh in each.
        drop = self._chain_of * len(values)
        running = np.minimum.accumulate(ranks - drop) + drop
        least: Exact = values[running[self._last[elements]]]
        return least

    def _add(
        self, elements: Ints, cells: Ints, sizes: Indices, ends: Indices, *, small: bool
    ) -> None:
        if not len(elements):
            return
        start = len(self._cells)
        self._last[elements] = start + ends - 1
        self.known[elements], self.small[elements] = True, small
        self._cells = np.concatenate((self._cells, cells))
        numbers = start + np.arange(len(sizes))
        self._chain_of = np.concatenate((self._chain_of, numbers.repeat(sizes)))
