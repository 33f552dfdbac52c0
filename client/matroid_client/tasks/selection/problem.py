"""A selection's problem, and the linear and integer programs that HiGHS solves for it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices, joined
from matroid_client.arguments import Pins
from matroid_client.errors import MatroidError, needs_full_package
from matroid_client.oracle.batch import Answers
from matroid_client.running.interrupts import is_interrupted, raise_if_interrupted
from matroid_client.tasks.selection.certificate import Cut, Limit
from matroid_client.tasks.selection.matrices import totals
from matroid_client.tasks.selection.objectives import Objective, are_whole

# One integer program may search this many nodes. Past it, its bound is true but may not be met.
MOST_NODES = 5_000
# HiGHS's tolerances are absolute, about 1e-6. So the largest weight is scaled to about 2**20, and
# each limit to about 2**10, unless they are whole numbers up to 2**30, which it can make use of.
_WEIGHT_BITS, _LIMIT_BITS, _WHOLE_BITS = 20, 10, 30
# HiGHS takes quadratic time to presolve and cut a long row. With more elements than this, those
# that cannot be in the best set are dropped first, with a margin for error, and presolving is off.
_MANY_ELEMENTS, _SOLVER_ERROR = 2_500, 1e-6
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


@dataclass(frozen=True, kw_only=True)
class Problem:
    """The oracles are numbered from 0. The first `matroids` are matroids, and the rest checks."""

    objective: Objective[Any]
    oracles: int
    matroids: int
    limits: Sequence[Limit]
    pins: Pins

    @property
    def size(self) -> int:
        return self.objective.size

    @cached_property
    def free(self) -> Answers:
        """By element: neither included nor excluded."""
        free = np.ones(self.size, np.bool_)
        free[[*self.pins.include, *self.pins.exclude]] = False
        return free

    @property
    def suits_greedy(self) -> bool:
        """Greedy is exact for weights in one matroid."""
        alone = self.oracles == self.matroids == 1 and not self.limits
        return alone and self.objective.kind == "weights"


class Row(NamedTuple):
    """The chosen among `elements` may cost `most` together."""

    elements: Indices
    costs: Floats
    most: float


class Relaxed(NamedTuple):
    shares: Floats
    """How much of each element the program takes, from 0 to 1."""
    multipliers: Floats
    """One for each limit, and then one for each cut."""
    bound: float
    left: Floats
    """Each element's weight, less what the multipliers charge it. Taking one below 0 costs that."""


class Program:
    """The heaviest set that keeps to the limits and to some cuts, by weights that may change."""

    def __init__(self, problem: Problem, cuts: Sequence[Cut]) -> None:
        self.cuts = tuple(cuts)
        self._included = np.array(problem.pins.include, np.intp)
        self._free = problem.free
        rows = [*map(_limit_row, problem.limits), *map(_cut_row, cuts)]
        self._mosts = np.array([row.most for row in rows], np.float64)
        self._lengths = np.array([len(row.elements) for row in rows], np.intp)
        self._elements = joined([row.elements for row in rows])
        self._costs = np.concatenate([np.empty(0), *(row.costs for row in rows)])
        self._scales = np.array([_scale(row.costs, row.most, _LIMIT_BITS) for row in rows])
        self._linear: Any = None

    def relaxed(self, weights: Floats) -> Relaxed:
        """The linear program. The bound is worked out here, and holds whatever HiGHS returns."""
        scale = _scale(weights, np.abs(weights[self._free]).max(initial=0), _WEIGHT_BITS)
        shares, multipliers = (weights > 0) * 1.0 * self._free, np.zeros(len(self._mosts))
        if len(self._mosts) and len(weights):
            # From a cold start, presolving and the dual simplex take quadratic time.
            strategy = _DUAL_SIMPLEX if self._linear else _PRIMAL_SIMPLEX
            self._linear = self._linear or self._model(self._free)
            self._linear.setOptionValue("presolve", "off")
            self._linear.setOptionValue("simplex_strategy", strategy)
            solution = _solved(self._linear, weights * self._free * scale)
            shares = np.array(solution.col_value)
            multipliers = np.maximum(solution.row_dual, 0) * self._scales / scale
        shares[self._included] = 1
        charges = self._costs * multipliers.repeat(self._lengths)
        left = weights - totals(self._elements, charges, len(weights))
        bound = (multipliers * self._mosts).sum() + left[self._included].sum()
        bound += np.maximum(left[self._free], 0).sum()
        return Relaxed(shares, multipliers, float(bound), left)

    def integral(self, weights: Floats) -> tuple[Answers, float, int]:
        """The integer program's best set by element, its bound, and its simplex iterations."""
        wanted = self._free & (weights > 0)
        wanted[self._elements[self._costs > self._mosts.repeat(self._lengths)]] = False
        if is_large := wanted.sum() > _MANY_ELEMENTS:
            wanted &= self._promising(weights)
        own, included = weights * wanted, math.fsum(weights[self._included])
        if not (wanted.any() and len(self._mosts)):
            return wanted, included + math.fsum(own), 0
        scale, count = _scale(own, own.max(), _WEIGHT_BITS), len(weights)
        model = self._model(wanted)
        model.setOptionValue("presolve", "off" if is_large else "on")
        model.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
        model.cbMipInterrupt.subscribe(lambda event: event.interrupt(is_interrupted()))
        chosen = np.array(_solved(model, own * scale).col_value) > 0.5
        raise_if_interrupted()
        solved = model.getInfo()
        bound = included + min(math.fsum(own), solved.mip_dual_bound / scale)
        return chosen, bound, max(0, solved.simplex_iteration_count)

    def _promising(self, weights: Floats) -> Answers:
        """The elements that may be in a set as good as the linear program's, rounded down."""
        relaxed = self.relaxed(weights)
        gap = relaxed.bound - weights[relaxed.shares >= 1].sum()
        margin = _SOLVER_ERROR * np.abs(weights[relaxed.shares > 0]).sum()
        return relaxed.left >= -float(gap + margin)

    def _model(self, wanted: Answers) -> Any:
        model, least = highs(), np.zeros(len(wanted))
        least[self._included] = 1
        model.addVars(len(wanted), least, least + wanted)
        model.addRows(
            len(self._mosts),
            np.full(len(self._mosts), -math.inf),
            self._mosts * self._scales,
            len(self._elements),
            self._lengths.cumsum() - self._lengths,
            self._elements,
            self._costs * self._scales.repeat(self._lengths),
        )
        return model


def highs() -> Any:
    """An empty model to maximise, whose search is limited by counts and never by the clock."""
    with needs_full_package("Selecting"):
        import highspy

    model = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_max_nodes": MOST_NODES}
    for name, value in options.items():
        model.setOptionValue(name, value)
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return model


def _solved(model: Any, weights: Floats) -> Any:
    model.changeColsCost(len(weights), np.arange(len(weights), dtype=np.int32), weights)
    if model.run().name == "kError":
        # A process has one pool of threads for HiGHS, and its first user has fixed the size.
        model.setOptionValue("threads", 0)
        if model.run().name == "kError":
            raise MatroidError(f"HiGHS failed: {model.modelStatusToString(model.getModelStatus())}")
    return model.getSolution()


def _limit_row(limit: Limit) -> Row:
    costs = np.array(limit.costs, np.float64)
    elements = np.flatnonzero(costs)
    # A cost far above the limit would upset HiGHS, and any cost above it means the same.
    return Row(elements, np.minimum(costs[elements], 2 * limit.most or 1), limit.most)


def _cut_row(cut: Cut) -> Row:
    elements = np.array(cut.kept + cut.refused, np.intp)
    return Row(elements, np.ones(len(elements)), len(cut.kept))


def _scale(numbers: Floats, largest: float, bits: int) -> float:
    """A power of two, which rounds nothing, that brings `largest` near to 2**bits."""
    if largest <= 2**_WHOLE_BITS and are_whole(numbers):
        return 1.0
    return 2.0 ** min(500, bits - math.frexp(largest)[1])
