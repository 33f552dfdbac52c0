"""The union of matroids on one ground set: the sets that split into one independent set of each."""

from dataclasses import dataclass
from itertools import groupby
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.families.relaxation import RelaxedMatroid
from matroid_server.matroids.families.uniform import Uniform, UniformMatroid
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import CALL_STEPS, Amounts, Matroid
from matroid_server.matroids.splitting import Split

_EMPTY: Ints = np.empty(0, np.int32)
# How many times the estimate it takes if every search reaches every element, one level at a time.
# This holds up to some hundred elements, where the estimate itself is already a long one.
_WORST_CASE = 20


@dataclass(frozen=True)
class Union(Family):
    name = "union"
    example: ClassVar = {
        "of": [
            {"family": "graphic", **Graphic.example},
            {"family": "scheduling", "deadlines": [1, 1, 1, 1, 1]},
        ]
    }

    of: list[Family]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        members, path = fields.members(), fields.path("of")
        if not members:
            raise values.invalid(f"{path} is empty, but a union needs a member")
        for i, member in enumerate(members):
            if member.count() != members[0].count():
                raise values.invalid(
                    f"a union's members share one ground set, but {path}[0] has "
                    f"{members[0].count():,} elements and {path}[{i}] has {member.count():,}"
                )
        return cls(members)

    def count(self) -> int:
        return self.of[0].count()

    def labels(self) -> list[str]:
        return self.of[0].labels()

    def build(self) -> Matroid:
        """A union with a uniform matroid is a relaxation, which needs no search."""
        slack = sum(member.rank for member in self.of if isinstance(member, Uniform))
        others = [member.build() for member in self.of if not isinstance(member, Uniform)]
        if not others:
            return UniformMatroid(self.count(), slack)
        return RelaxedMatroid(others[0] if len(others) == 1 else UnionMatroid(others), slack)


class UnionMatroid(Matroid):
    """A base is split once, prefix by prefix, and each query goes on from that split."""

    takes_prefixes = True

    def __init__(self, members: list[Matroid]) -> None:
        self._members, self.size = members, members[0].size
        self.holds_gil = any(member.holds_gil for member in members)
        self.worst_case = _WORST_CASE * max(member.worst_case for member in members)

    def nullities(self, batch: Batch) -> Ints:
        nullities, prefixes = [_EMPTY], iter(batch.base_shares().tolist())
        for base, queries in batch.groups():
            split, added, nullity = Split(self._members), 0, 0
            for prefix, own in groupby(queries, key=lambda _: next(prefixes)):
                nullity += split.add(base[added:prefix])
                added = prefix
                nullities.append(nullity + _left_over(split, list(own)))
        return np.concatenate(nullities)

    def base_steps(self, base: Amounts) -> Amounts:
        return self.query_steps(np.zeros_like(base), base)

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        # A search can reach every element, but on average reaches far fewer.
        size = base + extra
        asking_all = sum(member.steps(size) + CALL_STEPS for member in self._members)
        steps: Amounts = (1 + extra * np.sqrt(size) * np.log2(size + 2)) * asking_all
        return steps

    def steps(self, size: Amounts) -> Amounts:
        """One visit to each member, where the default's two would double with every nesting."""
        return self.base_steps(size)


def _left_over(split: Split, queries: list[Ints]) -> Ints:
    """How many elements of each query would find no place. Single ones are asked together."""
    left = np.zeros(len(queries), np.int32)
    if singles := [i for i, query in enumerate(queries) if len(query) == 1]:
        left[singles] = ~split.has_room(np.concatenate([queries[i] for i in singles]))
    for i, query in enumerate(queries):
        if len(query) > 1:
            left[i] = split.copy().add(query)
    return left
