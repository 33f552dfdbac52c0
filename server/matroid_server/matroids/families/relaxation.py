"""The paper's l-relaxation: the sets that are independent once `slack` elements are removed."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.families.partition import Partition
from matroid_server.matroids.family import Construction, Fields
from matroid_server.matroids.matroid import DerivedMatroid, Matroid


@dataclass(frozen=True)
class Relaxation(Construction):
    name = "relaxation"
    example: ClassVar = {"of": {"family": "partition", **Partition.example}, "slack": 1}

    slack: int

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(fields.member(), values.integer(*fields["slack"]))

    def build(self) -> Matroid:
        return RelaxedMatroid(self.of.build(), self.slack)


class RelaxedMatroid(DerivedMatroid):
    def __init__(self, member: Matroid, slack: int) -> None:
        super().__init__(member, member.size)
        self.takes_prefixes = member.takes_prefixes
        self._slack = min(slack, member.size)

    def nullities(self, batch: Batch) -> Ints:
        return np.maximum(self.member.nullities(batch) - self._slack, 0)
