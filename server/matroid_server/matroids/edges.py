"""A graph's edges as an array, for files with millions of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np

from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.family import number_names
from matroid_server.matroids.values import Name

# Edges become Python objects this many at a time, so that those stay in the processor's cache.
_BLOCK_EDGES = 4096


@dataclass(frozen=True, eq=False)
class NumberedEdges:
    """Stands for a checked list of pairs in a definition, so that none is made or checked again."""

    names: Sequence[Name]
    """Each vertex's name, by its number. They are all integers or all text."""
    ends: Ints
    """The numbers of the first edge's two ends, then of the second's, and so on."""

    @classmethod
    def of(cls, edges: "Sequence[Sequence[Name]] | Self") -> "NumberedEdges":
        if isinstance(edges, NumberedEdges):
            return edges
        ends, names = number_names(chain.from_iterable(edges))
        return cls(names, ends)

    def __len__(self) -> int:
        return len(self.ends) // 2

    def __iter__(self) -> Iterator[tuple[Name, Name]]:
        # Whole numbers are quicker to make anew than to fetch from all over memory.
        are_numbers = bool(self.names) and isinstance(self.names[0], int)
        names = np.array(self.names, np.int64 if are_numbers else object)
        pairs = self.ends.reshape(-1, 2)
        starts = range(0, len(self), _BLOCK_EDGES)
        blocks = (names[pairs[start : start + _BLOCK_EDGES].T] for start in starts)
        return chain.from_iterable(zip(*block.tolist(), strict=True) for block in blocks)
