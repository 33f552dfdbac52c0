"""The truncation of a matroid: its independent sets of at most `rank` elements."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.family import Construction, Fields
from matroid_server.matroids.matroid import DerivedMatroid, Matroid


@dataclass(frozen=True)
class Truncation(Construction):
    name = "truncation"
    example: ClassVar = {"of": {"family": "graphic", **Graphic.example}, "rank": 2}

    rank: int

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(fields.member(), values.integer(*fields["rank"]))

    def build(self) -> Matroid:
        return TruncatedMatroid(self.of.build(), self.rank)


class TruncatedMatroid(DerivedMatroid):
    def __init__(self, member: Matroid, rank: int) -> None:
        super().__init__(member, member.size)
        self.takes_prefixes = member.takes_prefixes
        self._rank = min(rank, member.size)

    def nullities(self, batch: Batch) -> Ints:
        return np.maximum(self.member.nullities(batch), batch.sizes() - self._rank)
