"""The dual of a matroid: a set is independent if the other elements span the matroid."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.family import Construction, Fields
from matroid_server.matroids.matroid import CALL_STEPS, Amounts, DerivedMatroid, Matroid


@dataclass(frozen=True)
class Dual(Construction):
    name = "dual"
    example: ClassVar = {"of": {"family": "graphic", **Graphic.example}}

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(fields.member())

    def build(self) -> Matroid:
        return DualMatroid(self.of.build())


class DualMatroid(DerivedMatroid):
    """The nullity of Q is the rank that the member loses without Q."""

    def __init__(self, member: Matroid) -> None:
        super().__init__(member, member.size)
        self._nullity = member.nullity(np.arange(self.size, dtype=np.int32))
        self._steps = member.steps(np.array([self.size], np.float64))[0] + self.size + CALL_STEPS

    def nullities(self, batch: Batch) -> Ints:
        left = [
            self.member.nullities(self._complements(base, run))
            for base, queries in batch.groups()
            for run in self._runs(queries)
        ]
        return np.concatenate([batch.lengths[:0], *left]) + batch.sizes() - self._nullity

    def base_steps(self, base: Amounts) -> Amounts:
        return base + 1

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return np.full_like(extra, self._steps)

    def _runs(self, queries: list[Ints]) -> Iterator[list[Ints]]:
        """Queries that are so small together that their complements share most elements."""
        start = total = 0
        for end, query in enumerate(queries):
            total += len(query)
            if end > start and (end + 1 - start) * total > self.size:
                yield queries[start:end]
                start, total = end, len(query)
        yield queries[start:]

    def _complements(self, base: Ints, queries: list[Ints]) -> Batch:
        varying = np.unique(np.concatenate(queries))
        shared = np.delete(np.arange(self.size, dtype=np.int32), np.concatenate((base, varying)))
        return Batch.sharing(shared, [np.delete(varying, varying.searchsorted(q)) for q in queries])
