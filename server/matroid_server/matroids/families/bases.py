"""A small matroid given by all of its bases."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from matroid_server import limits
from matroid_server.errors import check_limit
from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import Amounts, Matroid

Masks = NDArray[np.uint64]

# Queries meet the bases in blocks of this many pairs, which fit in a processor's cache.
_BLOCK_PAIRS = 1 << 16


@dataclass(frozen=True)
class Bases(Family):
    name = "bases"
    example: ClassVar = {"size": 4, "bases": [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3]]}

    size: int
    bases: list[tuple[int, ...]]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        size = values.integer(*fields["size"])
        check_limit("the size of a matroid given by its bases", size, limits.MAX_BASES_ELEMENTS)
        given, path = values.items(*fields["bases"]), fields.path("bases")
        check_limit("the number of bases", len(given), limits.MAX_BASES)
        bases = [tuple(values.subset(basis, f"{path}[{i}]", size)) for i, basis in enumerate(given)]
        if not bases:
            raise values.invalid(f"{path} is empty, but every matroid has a basis")
        for i, basis in enumerate(bases):
            if len(basis) != len(bases[0]):
                raise values.invalid(
                    f"{path} is not a matroid: {path}[0] has {len(bases[0])} elements "
                    f"and {path}[{i}] has {len(basis)}"
                )
        bases = sorted(set(bases))
        _check_exchange(bases, path)
        return cls(size, bases)

    def count(self) -> int:
        return self.size

    def build(self) -> Matroid:
        return ListedMatroid(self.size, _masks(self.bases))


def _masks(bases: list[tuple[int, ...]]) -> Masks:
    return np.array([sum(1 << element for element in basis) for basis in bases], np.uint64)


def _check_exchange(bases: list[tuple[int, ...]], path: str) -> None:
    """The axiom says that every basis holds an element that completes B - x, for each B and x."""
    masks = _masks(bases)
    completions: dict[int, int] = {}
    for basis, mask in zip(bases, masks.tolist(), strict=True):
        for element in basis:
            rest = mask ^ (1 << element)
            completions[rest] = completions.get(rest, 0) | (1 << element)
    for completing, rest in {bits: rest for rest, bits in completions.items()}.items():
        if not (met := masks & np.uint64(completing)).all():
            leaving = completing.bit_length() - 1
            basis = bases[masks.tolist().index(rest | (1 << leaving))]
            raise values.invalid(
                f"{path} is not a matroid: no element of {list(bases[met.argmin()])} "
                f"can replace {leaving} in {list(basis)}"
            )


class ListedMatroid(Matroid):
    """A set's rank is its largest overlap with a basis. Each set is one machine word."""

    worst_case = 1.0

    def __init__(self, size: int, bases: Masks) -> None:
        self.size, self._bases = size, bases

    def nullities(self, batch: Batch) -> Ints:
        bases = _unions(batch.bases, batch.base_sizes).repeat(batch.counts)
        queries = bases | _unions(batch.extras, batch.lengths)
        nullities = batch.sizes()
        step = max(1, _BLOCK_PAIRS // len(self._bases))
        for start in range(0, len(queries), step):
            overlaps = np.bitwise_count(queries[start : start + step, None] & self._bases)
            nullities[start : start + step] -= overlaps.max(axis=1)
        return nullities

    def base_steps(self, base: Amounts) -> Amounts:
        return base + 1

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return extra + len(self._bases)


def _unions(elements: Ints, lengths: Ints) -> Masks:
    masks = np.zeros(len(lengths), np.uint64)
    bits = np.uint64(1) << elements.astype(np.uint64)
    np.bitwise_or.at(masks, np.arange(len(lengths)).repeat(lengths), bits)
    return masks
