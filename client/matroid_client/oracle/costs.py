"""The price f(|Q|) of a query, as a matroid's description states it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from functools import cache
from typing import Self

import numpy as np

from matroid_client.errors import InvalidInput
from matroid_client.oracle.batch import Ints

# Sixty digits leave some thirty after the point for the largest power that a server accepts.
_PRECISE = Context(prec=60)


@dataclass(frozen=True)
class CostFunction:
    """A non-decreasing function from a query's size to its price, in exact integers.

    Every oracle has one as its `cost_function`, and `parse` makes one. Call it with a size.
    """

    spec: object
    _price: Callable[[int], int] = field(repr=False, compare=False)

    @classmethod
    def parse(cls, spec: object) -> Self:
        """The cost function that a definition or a description states.

        Args:
            spec: "linear", "constant", "nlogn", {"power": p} or {"fixed": a, "per_element": b}.

        Example:
            >>> import matroid_client as mc
            >>> mc.CostFunction.parse({"fixed": 50, "per_element": 2})(10)
            70
        """
        match spec:
            case "linear":
                return cls(spec, lambda size: size)
            case "constant":
                return cls(spec, lambda size: 1)
            case "nlogn":
                return cls(spec, lambda size: size * size.bit_length())
            case {"power": int(power) | float(power)} if 0 <= power < math.inf:
                return cls(spec, cache(lambda size: _ceil_power(size, power)))
            case {"fixed": int(fixed), "per_element": int(each)} if min(fixed, each) >= 0:
                return cls(spec, lambda size: fixed + each * size)
        raise InvalidInput(
            f"unknown cost function {spec!r}; give 'linear', 'constant', 'nlogn', "
            "{'power': p} or {'fixed': a, 'per_element': b}"
        )

    def __call__(self, size: int) -> int:
        return self._price(int(size))

    def total(self, sizes: Ints) -> int:
        """The bill for queries of these sizes."""
        if self.spec == "linear":
            return int(sizes.sum(dtype=np.int64))
        distinct, counts = np.unique(sizes, return_counts=True)
        return sum(
            self._price(size) * count
            for size, count in zip(distinct.tolist(), counts.tolist(), strict=True)
        )


def _ceil_power(size: int, power: float) -> int:
    """ceil(size ** power), taking `power` as the decimal that it prints as."""
    exponent = Fraction(str(power))
    # The power is an integer just when `size` has a whole root of the denominator's degree.
    root = round(size ** (1 / exponent.denominator)) if size else 0
    if size <= 1 or (root > 1 and root**exponent.denominator == size):
        return int(root**exponent.numerator)
    return math.ceil(_PRECISE.power(Decimal(size), Decimal(str(power))))


LINEAR = CostFunction.parse("linear")
