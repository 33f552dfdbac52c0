"""Transversal matroids: elements are independent if each can have one of its slots to itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.family import Family, Fields, number_names
from matroid_server.matroids.matching import NONE, MatchingMatroid
from matroid_server.matroids.matroid import Amounts, Matroid


@dataclass(frozen=True)
class Transversal(Family):
    name = "transversal"
    example: ClassVar = {"neighbours": [["mon"], ["mon", "tue"], ["tue"], ["tue", "wed"], []]}

    neighbours: Sequence[Sequence[values.Name]]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(values.rows(*fields["neighbours"], values.names))

    def count(self) -> int:
        return len(self.neighbours)

    def build(self) -> Matroid:
        return TransversalMatroid(self.neighbours)


class TransversalMatroid(MatchingMatroid):
    """A matching in which every slot is free at first."""

    def __init__(self, neighbours: Sequence[Sequence[values.Name]]) -> None:
        slots, names = number_names(chain.from_iterable(neighbours))
        starts = np.cumsum([0, *map(len, neighbours)], dtype=np.int32)
        super().__init__(len(neighbours), starts, slots, np.full(len(names), NONE, np.int32))
        self._degree = 1 + len(slots) / max(1, self.size)
        # A search may cover the whole query, and its elements may be those with the most slots.
        most_slots = int(np.diff(starts).max(initial=0))
        self.worst_case = (1 + most_slots) / self._degree * (self.size + 1) ** 0.5

    def base_steps(self, base: Amounts) -> Amounts:
        return self._degree * (base + 1) ** 1.5

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return self._degree * (base + extra + 1) * np.sqrt(extra)
