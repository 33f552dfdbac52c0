"""What a selection has proven so far: an allowed set, the cuts, and a bound."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from matroid_client.algorithms.arrays import Floats
from matroid_client.algorithms.facts import Facts
from matroid_client.tasks.selection.certificate import Certificate, Cut, gap_between, percent, shown
from matroid_client.tasks.selection.objectives import NOISE, ROUNDING
from matroid_client.tasks.selection.problem import Problem, Program, Relaxed

# A bound is moved outwards by this share of itself, which is more than its sums can be rounded by.
_MARGIN = 1e-12


class SelectionState:
    """`score` is that of `elements`, and no allowed set scores more than `bound`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._objective = problem, problem.objective
        self.elements: tuple[int, ...] | None = None
        """None until the included elements are known to go together."""
        self.score = -math.inf
        self.cuts: list[Cut] = []
        self.certificate: Certificate | None = None
        self._bound = math.inf
        self.fraction = 0.0

    @property
    def bound(self) -> float:
        return math.inf if self._objective.flaw else self._bound

    @property
    def is_exact(self) -> bool:
        if self.elements is None:
            return False
        return self.bound - self.score <= ROUNDING * abs(self.score)

    @property
    def lower_bound(self) -> Fraction:
        return Fraction(self.score)

    @property
    def upper_bound(self) -> Fraction | None:
        return Fraction(self.bound) if math.isfinite(self.bound - self.score) else None

    @property
    def status(self) -> str:
        chosen = f"{len(self.elements or ()):,} chosen"
        if self.upper_bound is None or (gap := gap_between(self.score, self.bound)) is None:
            return chosen
        return f"{chosen}, worth {shown(self._objective.sign * self.score)}, gap {percent(gap)}"

    def facts(self) -> Facts:
        """An allowed set, and cuts as their oracles, the lengths of their two lists, and those."""
        lists = [part for cut in self.cuts for part in (cut.kept, cut.refused)]
        return {
            "elements": self.elements,
            "oracles": [cut.oracle for cut in self.cuts],
            "lengths": list(map(len, lists)),
            "lists": np.array([element for part in lists for element in part], np.int32),
        }

    def restore(self, facts: Facts) -> None:
        if facts["elements"] is not None:
            self.found(facts["elements"])
        parts = np.split(facts["lists"], np.cumsum(facts["lengths"], dtype=np.intp))
        lists = [tuple(part.tolist()) for part in parts]
        self.cuts += map(Cut, facts["oracles"], lists[::2], lists[1::2])

    def found(self, elements: Sequence[int], score: float | None = None) -> None:
        """Take an allowed set if it is the best so far, or is part of the best and as good.

        A `score` that is given may be slightly off, so the same set may come again to correct it.
        """
        score = self._objective.score(elements) if score is None else score
        own, best = set(elements), set(self.elements or ())
        if score > self.score or own == best or (score == self.score and own < best):
            self.elements, self.score = tuple(elements), score
        if self._objective.kind == "function" and score > self.bound + NOISE * abs(score):
            self._objective.flaw = "a set is worth more than its elements' gains add up to"

    def proved(self, bound: float, certificate: Certificate) -> None:
        """Take a bound, if it is the best so far."""
        if (bound := self._rounded(bound)) < self._bound:
            self._bound, self.certificate = bound, certificate

    def proved_by_gains(
        self, around: Sequence[int], gains: Floats, program: Program
    ) -> tuple[Relaxed, float]:
        """No set scores more than `around` does, plus its own elements' `gains` over that set."""
        relaxed = program.relaxed(gains + self._objective.error)
        bound = self._objective.score(around) + relaxed.bound
        self._proved_by(bound, program, relaxed, method="gains", around=tuple(around))
        return relaxed, bound

    def proved_by_prices(
        self, prices: Floats, surplus: Floats, program: Program
    ) -> tuple[Relaxed, float]:
        """No set scores more than the sum of the prices, plus the `surplus` of its own rows."""
        relaxed = program.relaxed(surplus)
        bound = float(prices.sum()) + relaxed.bound
        self._proved_by(bound, program, relaxed, method="prices", prices=tuple(prices.tolist()))
        return relaxed, bound

    def _proved_by(self, bound: float, program: Program, relaxed: Relaxed, **own: Any) -> None:
        """Cuts that have no multiplier are left out, so that `verify` need not pay for them."""
        limits, cuts = np.split(relaxed.multipliers, [len(self._problem.limits)])
        used = np.flatnonzero(cuts)
        multipliers = (*limits.tolist(), *cuts[used].tolist())
        kept = tuple(program.cuts[number] for number in used)
        self.proved(bound, Certificate(cuts=kept, multipliers=multipliers, **own))

    def _rounded(self, bound: float) -> float:
        bound = min(bound + _MARGIN * abs(bound), self._objective.ceiling)
        return math.floor(bound) if self._objective.whole else bound
