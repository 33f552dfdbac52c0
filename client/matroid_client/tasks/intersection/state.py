"""What a search for the best common independent set has proven so far.

Its three objectives are treated as one: the heaviest set of any size, by whole numbers.
"""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.facts import Facts
from matroid_client.arguments import Pins
from matroid_client.errors import InvalidInput
from matroid_client.oracle.batch import Answers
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


class Levels(NamedTuple):
    """Weights by which a set is heaviest in one matroid, and elements that have at most `rank`."""

    levels: Exact
    spanned: Answers
    rank: int


class IntersectionState:
    """The best common independent set so far, and the split that gives the best bound so far.

    A split gives each matroid a share of every value. No common independent set is worth more than
    the heaviest independent set of the first by its shares, plus that of the second by the rest.
    """

    def __init__(self, objective: Objective) -> None:
        self._objective, self.weights = objective, objective.values
        self.elements: Sequence[int] = ()
        self.value = 0
        self.first_shares: Exact = self.weights
        self.value_bound = int(self.weights[self.weights > 0].sum())
        self.fraction = 0.0

    @property
    def is_exact(self) -> bool:
        return self.value == self.value_bound

    @property
    def size_bound(self) -> int | None:
        return self._objective.size_bound(self.value_bound)

    @property
    def lower_bound(self) -> Fraction:
        return self._objective.weight(self.value, len(self.elements))

    @property
    def upper_bound(self) -> Fraction | None:
        """None while a larger set may exist, so that no tolerance accepts one that is too small."""
        size = len(self.elements)
        if self.size_bound not in (None, size) or size < self._objective.least_size:
            return None
        return self._objective.weight(self.value_bound, len(self.elements))

    @property
    def status(self) -> str:
        return f"size {len(self.elements):,}, {self.fraction:.0%} of the elements settled"

    def facts(self) -> Facts:
        """A common independent set."""
        return {"elements": np.array(self.elements, np.int32)}

    def restore(self, facts: Facts) -> None:
        self._offer(facts["elements"].tolist())

    def record(self, elements: list[int], proven: Sequence[Levels], lead: int) -> None:
        """Take a common independent set, whose members' two levels add up to their values.

        What the levels leave of the other values goes to the side that can take the least of it.
        """
        value = self._offer(elements)
        excess = self.weights - proven[0].levels - proven[1].levels
        self.fraction = float(np.mean(excess <= 0)) if len(excess) else 1.0
        for side in lead, 1 - lead:
            bound = value + _most_of(excess, proven[side])
            if bound <= self.value_bound:
                kept = proven[1 - side].levels
                self.value_bound = bound
                self.first_shares = kept.copy() if side else self.weights - kept

    def _offer(self, elements: list[int]) -> int:
        value = int(self.weights[elements].sum())
        if value >= self.value:
            self.elements, self.value = elements, value
        return value


def _most_of(excess: Exact, side: Levels) -> int:
    """A bound on the excess that an independent set can hold."""
    positive = excess > 0
    limited = np.sort(excess[positive & side.spanned])[::-1][: side.rank]
    return int(limited.sum()) + int(excess[positive & ~side.spanned].sum())
