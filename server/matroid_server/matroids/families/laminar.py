"""Laminar matroids: capacities on sets of which any two are nested or disjoint."""

from dataclasses import dataclass
from typing import ClassVar, Self, TypedDict

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import Amounts, CompiledMatroid, Matroid

_NO_SET = -1


class Quota(TypedDict):
    elements: list[int]
    capacity: int


@dataclass(frozen=True)
class Laminar(Family):
    name = "laminar"
    example: ClassVar = {
        "size": 5,
        "sets": [{"elements": [0, 1, 2, 3], "capacity": 2}, {"elements": [0, 1], "capacity": 1}],
    }

    size: int
    sets: list[Quota]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        size = values.integer(*fields["size"])
        sets = [
            Quota(
                elements=values.subset(*quota["elements"], size),
                capacity=values.integer(*quota["capacity"]),
            )
            for quota in fields.objects("sets", ("elements", "capacity"))
        ]
        nest(sets, fields.path("sets"))
        return cls(size, sets)

    def count(self) -> int:
        return self.size

    def build(self) -> Matroid:
        return LaminarMatroid(self.size, self.sets)


def nest(sets: list[Quota], path: str = "sets") -> tuple[dict[int, int], list[int], int]:
    """Each element's smallest set, each set's parent, and the depth. Refuses sets that cross."""
    smallest: dict[int, int] = {}
    parents, depths = [_NO_SET] * len(sets), {_NO_SET: 0}
    for index in sorted(range(len(sets)), key=lambda index: -len(sets[index]["elements"])):
        elements = sets[index]["elements"]
        around = {smallest.get(element, _NO_SET) for element in elements} or {_NO_SET}
        if len(around) > 1:
            crossed = max(around, key=depths.__getitem__)
            raise values.invalid(
                f"{path}[{index}] and {path}[{crossed}] overlap, but neither holds the other"
            )
        [parents[index]] = around
        depths[index] = depths[parents[index]] + 1
        smallest.update(dict.fromkeys(elements, index))
    return smallest, parents, max(depths.values())


class LaminarMatroid(CompiledMatroid):
    """An element climbs from its smallest set, and is one too many at the first that is full."""

    takes_prefixes = True

    def __init__(self, size: int, sets: list[Quota]) -> None:
        super().__init__(size, _nullities)
        smallest, parents, self._depth = nest(sets)
        self._smallest = np.full(size, _NO_SET, np.int32)
        self._smallest[list(smallest)] = list(smallest.values())
        self._parents = np.array(parents, np.int32)
        self._capacities = np.array([min(quota["capacity"], size) for quota in sets], np.int32)

    def nullities(self, batch: Batch) -> Ints:
        offered = scratch(len(self._parents))
        batch = batch.renamed(self._smallest)
        return self._run(batch, batch.base_shares(), self._parents, self._capacities, offered)

    def base_steps(self, base: Amounts) -> Amounts:
        return base * (self._depth + 1) + 1

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return self.base_steps(extra)


@subroutine
def _add(sets: Ints, parents: Ints, capacities: Ints, offered: WritableInts) -> int:
    """Offer one element to each of `sets`. Returns how many were one too many."""
    refused = 0
    for node in sets:
        while node != _NO_SET:
            offered[node] += 1
            if offered[node] > capacities[node]:
                refused += 1
                break
            node = parents[node]
    return refused


@subroutine
def _remove(sets: Ints, parents: Ints, capacities: Ints, offered: WritableInts) -> None:
    for node in sets:
        while node != _NO_SET:
            offered[node] -= 1
            if offered[node] >= capacities[node]:
                break
            node = parents[node]


@kernel
def _nullities(
    base_sizes: Ints,
    counts: Ints,
    lengths: Ints,
    bases: Ints,
    extras: Ints,
    nullities: WritableInts,
    prefixes: Ints,
    parents: Ints,
    capacities: Ints,
    offered: WritableInts,
) -> None:
    """`bases` and `extras` hold each element's smallest set in its place."""
    start = query = extra = 0
    for group in range(len(counts)):
        base = bases[start : start + base_sizes[group]]
        added = base_nullity = 0
        for _ in range(counts[group]):
            base_nullity += _add(base[added : prefixes[query]], parents, capacities, offered)
            added = prefixes[query]
            own = extras[extra : extra + lengths[query]]
            nullities[query] = base_nullity + _add(own, parents, capacities, offered)
            _remove(own, parents, capacities, offered)
            query, extra = query + 1, extra + len(own)
        _remove(base[:added], parents, capacities, offered)
        start += len(base)
