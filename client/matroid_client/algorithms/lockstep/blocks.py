"""Testing many elements with one query, where few of them are spanned."""

from math import isqrt

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.lockstep.rows import Probes, Rows
from matroid_client.oracle.batch import Answers

# A handful of elements tell little, so an estimate starts as if this many had passed already.
PRIOR_PASSES = 5


class BlockTests:
    """Whether blocks of `length` consecutive elements are independent of whole rows.

    The blocks are dealt to `rows` in turn.
    """

    def __init__(self, layout: Rows, rows: Indices, elements: Indices, length: int = 1) -> None:
        self.elements, self.length, self._layout = elements, length, layout
        self._blocks = np.arange(len(elements)) // length
        self._lengths = np.bincount(self._blocks)
        self._rows = rows[np.arange(len(self._lengths)) % len(rows)]

    @property
    def rows(self) -> Indices:
        """By element: the row that it is tested against."""
        return self._rows[self._blocks]

    def probes(self) -> Probes:
        return Probes(self._rows, self._layout.sizes[self._rows], self.elements, self._lengths)

    def learn(self, independent: Answers) -> None:
        self.passed = independent[self._blocks]
        """By element: whether its block is independent."""
        self.failed = self.elements[~self.passed]
        self._failures = len(independent) - int(np.count_nonzero(independent))

    def better_length(self, length: int) -> int:
        """Dorfman's rule: with one element in m to blame for a "no", blocks of √m ask the least.

        The result is at most twice `length`, and is `length` if nothing was tested.
        """
        if not len(self.elements):
            return length
        # On average, a block that failed was sound up to its middle.
        sound = len(self.elements) - len(self.failed) // 2 + PRIOR_PASSES
        return max(1, min(2 * length, isqrt(2 * sound // (2 * self._failures + 1))))
