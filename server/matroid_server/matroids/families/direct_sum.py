"""The direct sum of matroids, whose elements are laid end to end."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, Longs
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import CALL_STEPS, Amounts, Matroid

# Work is estimated from this many of the slowest members, so that estimating stays quick.
_GAUGES = 4


@dataclass(frozen=True)
class DirectSum(Family):
    name = "direct-sum"
    example: ClassVar = {
        "of": [
            {"family": "graphic", **Graphic.example},
            {"family": "uniform", "size": 3, "rank": 1},
        ]
    }

    of: list[Family]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(fields.members())

    def count(self) -> int:
        return sum(member.count() for member in self.of)

    def labels(self) -> list[str]:
        """A member's own labels, unless they are only its numbers."""
        labels: list[str] = []
        for member in self.of:
            own = member.labels()
            numbered = own == Family.labels(member)
            labels += map(str, range(len(labels), len(labels) + len(own))) if numbered else own
        return labels

    def build(self) -> Matroid:
        return SumMatroid([member.build() for member in self.of])


class SumMatroid(Matroid):
    """Asks each member that a batch touches about its share of every query."""

    def __init__(self, members: list[Matroid]) -> None:
        self._members = members
        self._starts = np.cumsum([0, *(member.size for member in members)], dtype=np.int32)
        self.size = int(self._starts[-1])
        self.holds_gil = any(member.holds_gil for member in members)
        self.takes_prefixes = all(member.takes_prefixes for member in members)
        whole = [member.steps(np.array([member.size], np.float64))[0] for member in members]
        slowest_first = sorted(range(len(members)), key=lambda i: -whole[i])
        self._gauges = slowest_first[:_GAUGES]
        self.worst_case = max((member.worst_case for member in members), default=1.0)
        if len(members) > _GAUGES:
            # The estimate gives each other member one step a query.
            self.worst_case *= float(whole[slowest_first[_GAUGES]]) + CALL_STEPS

    def nullities(self, batch: Batch) -> Ints:
        bases = _Shares(batch.bases, batch.base_sizes, self._starts)
        extras = _Shares(batch.extras, batch.lengths, self._starts)
        starts = (batch.base_sizes.cumsum() - batch.base_sizes).repeat(batch.counts)
        nullities = np.zeros(len(batch), np.int32)
        for index in np.union1d(bases.owners, extras.owners).tolist():
            (base_sizes, in_bases), (lengths, in_extras) = bases.of(index), extras.of(index)
            prefixes = None
            if batch.prefixes is not None:
                prefixes = bases.before(index, starts + batch.prefixes) - bases.before(
                    index, starts
                )
            share = Batch(base_sizes, batch.counts, lengths, in_bases, in_extras, prefixes)
            nullities += self._members[index].nullities(share)
        return nullities

    def base_steps(self, base: Amounts) -> Amounts:
        steps: Amounts = base + CALL_STEPS * np.minimum(base, len(self._members))
        for member in map(self._members.__getitem__, self._gauges):
            steps += member.base_steps(np.minimum(base, member.size)) * self._like(member, base)
        return steps

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        steps = extra + len(self._members)
        for member in map(self._members.__getitem__, self._gauges):
            share = member.query_steps(
                np.minimum(base, member.size), np.minimum(extra, member.size)
            )
            steps += share * self._like(member, extra)
        return steps

    def _like(self, member: Matroid, size: Amounts) -> Amounts:
        """How many members such as this one a set of each size could fill."""
        return np.clip(size / max(1, member.size), 1, len(self._members) / len(self._gauges))


class _Shares:
    """Sets laid end to end, sorted by the member that owns each element."""

    def __init__(self, elements: Ints, lengths: Ints, starts: Ints) -> None:
        owners = starts.searchsorted(elements, side="right") - 1
        order = owners.argsort(kind="stable")
        self.owners, self._positions = owners[order], order
        self._elements = elements[order] - starts[self.owners]
        self._sets, self._count = np.arange(len(lengths)).repeat(lengths)[order], len(lengths)

    def of(self, member: int) -> tuple[Ints, Ints]:
        """The length of each set within one member, and the elements in its own numbering."""
        own = self._owned_by(member)
        lengths = np.bincount(self._sets[own], minlength=self._count).astype(np.int32)
        return lengths, self._elements[own]

    def before(self, member: int, positions: Longs) -> Ints:
        """How many of one member's elements lie before each of these positions."""
        return self._positions[self._owned_by(member)].searchsorted(positions).astype(np.int32)

    def _owned_by(self, member: int) -> slice:
        return slice(*self.owners.searchsorted((member, member + 1)))
