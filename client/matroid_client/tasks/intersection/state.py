"""What a search for the best common independent set has proven so far."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.facts import Facts
from matroid_client.oracle.batch import Answers
from matroid_client.tasks.intersection.algorithms.spans import Exact
from matroid_client.tasks.intersection.objective import Objective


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
