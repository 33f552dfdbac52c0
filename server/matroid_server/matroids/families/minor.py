"""A minor of a matroid: some elements deleted, some contracted, and the rest renumbered."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.family import Construction, Fields
from matroid_server.matroids.matroid import CALL_STEPS, Amounts, DerivedMatroid, Matroid


@dataclass(frozen=True)
class Minor(Construction):
    name = "minor"
    example: ClassVar = {
        "of": {"family": "graphic", **Graphic.example},
        "delete": [4],
        "contract": [0],
    }

    delete: list[int]
    contract: list[int]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        of = fields.member()
        delete, contract = (
            values.subset(*fields[key], of.count()) if key in fields else []
            for key in ("delete", "contract")
        )
        if both := set(delete) & set(contract):
            paths = f"{fields.path('delete')} and {fields.path('contract')}"
            raise values.invalid(f"element {min(both)} is in both {paths}")
        return cls(of, delete, contract)

    def count(self) -> int:
        return self.of.count() - len(self.delete) - len(self.contract)

    def labels(self) -> list[str]:
        gone = {*self.delete, *self.contract}
        return [label for element, label in enumerate(self.of.labels()) if element not in gone]

    def build(self) -> Matroid:
        return MinorMatroid(self.of.build(), self.delete, self.contract)


class MinorMatroid(DerivedMatroid):
    """Adds the contracted elements to every base."""

    def __init__(self, member: Matroid, delete: list[int], contract: list[int]) -> None:
        self._kept = np.delete(np.arange(member.size, dtype=np.int32), delete + contract)
        super().__init__(member, len(self._kept))
        self.takes_prefixes = member.takes_prefixes
        self._contracted = np.array(contract, np.int32)
        self._nullity = member.nullity(self._contracted)

    def nullities(self, batch: Batch) -> Ints:
        batch = batch.renamed(self._kept)
        if not (len(self._contracted) and len(batch)):
            return self.member.nullities(batch)
        nullities = [
            self.member.nullities(group.with_base_after(self._contracted))
            for group in batch.each_group()
        ]
        return np.concatenate(nullities) - self._nullity

    def base_steps(self, base: Amounts) -> Amounts:
        return self.member.base_steps(base + len(self._contracted)) + CALL_STEPS

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return self.member.query_steps(base + len(self._contracted), extra)
