"""The three objectives as one: the heaviest set of any size, by whole numbers."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from matroid_client.arguments import Pins
from matroid_client.errors import InvalidInput
from matroid_client.tasks.intersection.algorithms.spans import Exact

# Python writes no whole number of more than 4,300 digits, so a result could not be saved.
_MOST_DIGITS = 4000


class Objective:
    """Element e counts `scale` times its weight, negated to minimize, plus `bonus`.

    A weight is the decimal that it prints as, and `scale` makes them all whole. The bonus is 0 for
    a set of any size. For the largest, it is so great that one more element outweighs all else.
    An included element gets a `premium` that outweighs even that, and an excluded one counts -1.
    """

    def __init__(
        self, weights: Sequence[float], *, largest: bool, minimize: bool, pins: Pins
    ) -> None:
        ratios = [
            (weight, 1) if isinstance(weight, int) else Decimal(repr(weight)).as_integer_ratio()
            for weight in weights
        ]
        self.sign = -1 if minimize else 1
        self.scale = math.lcm(*{denominator for _, denominator in ratios})
        self._scaled = [self.sign * top * (self.scale // bottom) for top, bottom in ratios]
        spread = sum(map(abs, self._scaled))
        if spread >= 10**_MOST_DIGITS:
            raise InvalidInput(
                f"the weights add up to more than {_MOST_DIGITS:,} digits, the limit"
            )
        self._losses = -sum(value for value in self._scaled if value < 0)
        self.bonus = spread + 1 if largest or minimize else 0
        whole = spread + (len(weights) + 1) * self.bonus
        self.least_size = len(pins.include)
        self.premium = whole + 1 if pins.include else 0
        self._premiums = self.least_size * self.premium
        self.values: Exact = np.array(
            [value + self.bonus for value in self._scaled],
            np.int64 if whole + self._premiums < 2**61 else object,
        )
        self.values[list(pins.include)] += self.premium
        self.values[list(pins.exclude)] = -1

    def size_bound(self, value_bound: int) -> int | None:
        """The most elements in a set of at most this value, if size counts."""
        if not self.bonus:
            return None
        return min(len(self._scaled), (value_bound - self._premiums + self._losses) // self.bonus)

    def weight(self, value: int, size: int) -> Fraction:
        """The weight of a set of this value and size, negated to minimize."""
        return Fraction(value - self._premiums - size * self.bonus, self.scale)

    def weight_bound(self, value_bound: int, size: int) -> Fraction:
        """The greatest `weight` of a set of at most this value and at least this size."""
        best = sorted(self._scaled, reverse=True)[: self.size_bound(value_bound)]
        plain = sum(best[:size]) + sum(value for value in best[size:] if value > 0)
        return min(self.weight(value_bound, size), Fraction(plain, self.scale))
