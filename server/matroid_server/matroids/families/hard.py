"""The paper's hard instances, each of which hides a random structure."""

from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.families.partition import PartitionMatroid, hidden_parts
from matroid_server.matroids.families.relaxation import RelaxedMatroid
from matroid_server.matroids.families.truncation import TruncatedMatroid
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import Matroid


@dataclass(frozen=True)
class HardRank(Family):
    """For rank: 3m elements, of which a hidden m are free."""

    name = "hard-rank"
    example: ClassVar = {"m": 2, "epsilon": 0.5, "truncated": True, "seed": 0}

    m: int
    epsilon: Fraction | None
    truncated: bool
    seed: int

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        m = values.integer(*fields["m"], low=1)
        truncated = "truncated" in fields and values.boolean(*fields["truncated"])
        epsilon = None
        if truncated or "epsilon" in fields:
            given, path = fields["epsilon"]
            epsilon = Fraction(values.rational(given, path))
            if not 0 < epsilon < 1 or (epsilon * m).denominator != 1:
                values.refuse(path, f"a multiple of 1/m = 1/{m} between 0 and 1", given)
        seed = values.integer(*fields["seed"]) if "seed" in fields else 0
        return cls(m, epsilon, truncated, seed)

    def count(self) -> int:
        return 3 * self.m

    def build(self) -> Matroid:
        """The union of the free matroid on S and the uniform matroid of rank m on the rest.

        They share no element, so it is a partition matroid. It is truncated either way, if only to
        its own rank, so that the time of an answer tells nothing.
        """
        outside = np.minimum(hidden_parts(3, self.m, self.seed), 1)
        lost = int(self.epsilon * self.m) if self.truncated and self.epsilon else 0
        return TruncatedMatroid(PartitionMatroid(outside, [self.m, self.m]), 2 * self.m - lost)


@dataclass(frozen=True)
class HardPartition(Family):
    """For partition size: m hidden groups of alpha + 1, relaxed."""

    name = "hard-partition"
    example: ClassVar = {"m": 2, "alpha": 2, "truncated": True, "seed": 0}

    m: int
    alpha: int
    truncated: bool
    seed: int

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        m = values.integer(*fields["m"], low=1)
        alpha = values.integer(*fields["alpha"], low=1) if "alpha" in fields else 3
        if m % alpha:
            values.refuse(fields.path("m"), f"a multiple of alpha = {alpha}", m)
        truncated = "truncated" in fields and values.boolean(*fields["truncated"])
        seed = values.integer(*fields["seed"]) if "seed" in fields else 0
        return cls(m, alpha, truncated, seed)

    def count(self) -> int:
        return (self.alpha + 1) * self.m

    def build(self) -> Matroid:
        groups = hidden_parts(self.m, self.alpha + 1, self.seed)
        slack = self.m // self.alpha
        relaxed = RelaxedMatroid(PartitionMatroid(groups, np.ones(self.m, np.int32)), slack)
        return TruncatedMatroid(relaxed, self.m + slack - self.truncated)
