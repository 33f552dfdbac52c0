"""Uniform matroids: a set is independent if it has at most `rank` elements."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import Amounts, Matroid


@dataclass(frozen=True)
class Uniform(Family):
    name = "uniform"
    example: ClassVar = {"size": 5, "rank": 2}

    size: int
    rank: int

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(values.integer(*fields["size"]), values.integer(*fields["rank"]))

    def count(self) -> int:
        return self.size

    def build(self) -> Matroid:
        return UniformMatroid(self.size, self.rank)


class UniformMatroid(Matroid):
    """Looks only at the sizes of the queries, so NumPy is all the kernel that it needs."""

    takes_prefixes = True
    worst_case = 1.0

    def __init__(self, size: int, rank: int) -> None:
        self.size = size
        self._rank = min(rank, size)

    def nullities(self, batch: Batch) -> Ints:
        return np.maximum(batch.sizes() - self._rank, 0)

    def base_steps(self, base: Amounts) -> Amounts:
        return np.ones_like(base)

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return np.ones_like(extra)

    def work(self, batch: Batch) -> int:
        return len(batch.counts) + len(batch.lengths)
