"""Partition matroids: a set is independent if it takes at most its capacity from each group."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch
from matroid_server.matroids.family import Family, Fields, number_names
from matroid_server.matroids.matroid import LinearTimeMatroid, Matroid


@dataclass(frozen=True)
class Partition(Family):
    name = "partition"
    example: ClassVar = {
        "groups": ["red", "red", "red", "blue", "blue"],
        "capacities": {"red": 2, "blue": 1},
    }

    groups: Sequence[values.Name]
    capacities: int | dict[str, int]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        groups = values.names(*fields["groups"])
        given, path = fields["capacities"]
        if type(given) is int:
            return cls(groups, values.integer(given, path))
        if not isinstance(given, dict):
            values.refuse(path, "an integer, or an object with one for each group", given)
        capacities = {}
        for group, capacity in given.items():
            values.name(group, f"a key of {path}")
            capacities[str(group)] = values.integer(capacity, f"{path}[{values.shown(group)}]")
        for group in dict.fromkeys(groups):
            if str(group) not in capacities:
                raise values.invalid(f"{path} has no entry for the group {values.shown(group)}")
        return cls(groups, capacities)

    def count(self) -> int:
        return len(self.groups)

    def build(self) -> Matroid:
        numbers, names = number_names(self.groups)
        if isinstance(self.capacities, int):
            return PartitionMatroid(numbers, np.full(len(names), self.capacities))
        return PartitionMatroid(numbers, [self.capacities[name] for name in names])


def hidden_parts(count: int, size: int, seed: int) -> Ints:
    """A uniformly random partition into `count` parts of `size`, as each element's part."""
    # Stored definitions depend on this stream, and it is the one that NumPy never changes.
    random = np.random.RandomState(np.random.MT19937(seed))
    return random.permutation(np.arange(count, dtype=np.int32).repeat(size))


class PartitionMatroid(LinearTimeMatroid):
    """Counts the elements in each part. `parts[e]` is the index of e's capacity."""

    takes_prefixes = True

    def __init__(self, parts: Ints, capacities: ArrayLike) -> None:
        super().__init__(len(parts), _nullities)
        self._parts = parts
        self._capacities = np.minimum(capacities, len(parts)).astype(np.int32)

    def nullities(self, batch: Batch) -> Ints:
        taken = scratch(len(self._capacities))
        return self._run(batch, batch.base_shares(), self._parts, self._capacities, taken)


@kernel
def _nullities(
    base_sizes: Ints,
    counts: Ints,
    lengths: Ints,
    bases: Ints,
    extras: Ints,
    nullities: WritableInts,
    prefixes: Ints,
    parts: Ints,
    capacities: Ints,
    taken: WritableInts,
) -> None:
    base = query = extra = 0
    for group in range(len(counts)):
        base_end, base_nullity = base, 0
        for _ in range(counts[group]):
            for i in range(base_end, base + prefixes[query]):
                part = parts[bases[i]]
                base_nullity += taken[part] >= capacities[part]
                taken[part] += 1
            base_end = base + prefixes[query]

            end = extra + lengths[query]
            nullity = base_nullity
            for i in range(extra, end):
                part = parts[extras[i]]
                nullity += taken[part] >= capacities[part]
                taken[part] += 1
            for i in range(extra, end):
                taken[parts[extras[i]]] -= 1
            nullities[query] = nullity
            query, extra = query + 1, end

        for i in range(base, base_end):
            taken[parts[bases[i]]] = 0
        base += base_sizes[group]
