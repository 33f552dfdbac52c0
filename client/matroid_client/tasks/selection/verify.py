"""Check a selection: its set against every constraint, its cuts afresh, and its bound from those.

A bound from gains or prices is checked by arithmetic alone. An integer program has no such short
proof, so HiGHS solves it again. That program and the reading of the user's objective are all that
is shared with the algorithms.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matroid_client.arguments import Pins
from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle, labels_of
from matroid_client.tasks.examiner import Examiner, Refuted, pins_in_words, require
from matroid_client.tasks.selection.certificate import Certificate, gap_between, shown
from matroid_client.tasks.selection.matrices import Sparse
from matroid_client.tasks.selection.objectives import (
    LARGEST,
    ROUNDING,
    Additive,
    Facilities,
    Medoids,
    Objective,
    objective_for,
)
from matroid_client.tasks.selection.problem import Problem, Program
from matroid_client.tasks.selection.result import SelectResult
from matroid_common.text import counted

Floats = NDArray[np.float64]

# A dense matrix is worked out this many entries at a time.
_BLOCK = 1 << 18
# A squared distance below this share of the largest has lost digits, and is worked out again.
_CLOSE = 1e-4
# With no oracle to bear it out, a claim of more elements than this is taken to be false.
_MOST_UNSEEN = 10_000_000


def check_selection(examiner: Examiner, result: SelectResult) -> str:
    examiners = [examiner, *examiner.others] if result.oracles else []
    objective = _objective(examiner, [each.oracle for each in examiners], result)
    problem = _problem(examiners, result, objective)
    if result.value is None and not result.elements:
        require(not result.exact and result.bound is None, "it has a bound, but no value")
        return "it has no answer, and claims none"
    _check_set(examiners, result, problem)
    if (certificate := result.certificate) is not None:
        _check_cuts_in_form(certificate, problem)
    for number, each in enumerate(examiners):
        allowed = each.oracle.is_independent(result.elements)
        require(allowed, f"{_title(number, problem)} refuses its set")
    found = f"its set of {result.found_in_words()}, is allowed"
    if result.bound is None:
        require(not result.exact, "it claims to be exact, with no bound")
        return f"{found}, and it claims no bound"
    if certificate is None:
        raise Refuted("it has a bound, but no certificate")
    claimed = objective.sign * result.bound
    proven = _proven_bound(examiners, result, certificate, problem)
    require(objective.flaw is None, f"its bound needs diminishing returns, but {objective.flaw}")
    if proven > claimed + 2 * ROUNDING * abs(claimed):
        raise Refuted(
            f"its certificate proves the bound {shown(objective.sign * proven)}, "
            f"not {shown(result.bound)}"
        )
    _check_cuts(examiners, certificate, problem)
    pins = pins_in_words(result.include, result.exclude)
    return f"{found} and is {result.quality_in_words()}{pins}{_assumed(examiner, result)}"


def _objective(
    examiner: Examiner, oracles: Sequence[Oracle], result: SelectResult
) -> Objective[Any]:
    own = result.objective if isinstance(result.objective, Objective) else None
    given = (examiner.objective, examiner.weights, own, result.weights)
    objective: Any = next((each for each in given if each is not None), None)
    if objective is None:
        raise InvalidInput(
            f"a saved result does not hold its {result.kind} objective, so pass it as objective="
        )
    size = examiner.oracle.size if result.oracles else min(result.ground_size, _MOST_UNSEEN)
    require(size == result.ground_size, f"it is about {counted(result.ground_size, 'element')}")
    numbers = list(map(str, range(size)))
    if result.weights is not None:
        count = len(result.weights)
        require(count == size, f"it has {counted(count, 'weight')} for {size:,} elements")
    # A result's own objective has its rows in order already, perhaps by labels that no oracle has.
    by_position = objective is own or not result.oracles
    checked = objective_for(objective, numbers if by_position else labels_of(oracles))
    require(checked.kind == result.kind, f"its objective is {result.kind}, not {checked.kind}")
    return checked


def _problem(
    examiners: Sequence[Examiner], result: SelectResult, objective: Objective[Any]
) -> Problem:
    size = objective.size
    require(all(each.oracle.size == size for each in examiners), "the oracles differ in size")
    require(result.matroid_count <= len(examiners), "it has more matroids than oracles")
    _require_set(result.include + result.exclude, size, "its included and excluded elements")
    for limit in result.limits:
        numbers = (*limit.costs, limit.most)
        fits = len(limit.costs) == size and all(0 <= number <= LARGEST for number in numbers)
        require(fits, "one of its limits does not have a cost of 0 or more for each element")
    return Problem(
        objective=objective,
        oracles=len(examiners),
        matroids=result.matroid_count,
        limits=result.limits,
        pins=Pins(result.include, result.exclude),
    )


def _check_set(examiners: Sequence[Examiner], result: SelectResult, problem: Problem) -> None:
    """All that can be told of the set and its figures without a query."""
    elements = result.elements
    _require_set(elements, problem.size, "its elements")
    require(set(elements) >= set(result.include), "it lacks an element that must be included")
    require(set(elements).isdisjoint(result.exclude), "it has an element that must be excluded")
    require(len(result.labels) == len(elements), "it does not have one label for each element")
    if examiners and not result.has_own_labels:
        examiners[0].require_labels(elements, result.labels)
    if isinstance(problem.objective, Additive):
        weights = tuple(problem.objective.weights[element] for element in elements)
        require(result.element_weights == weights, "it gives its elements the wrong weights")
    for number, limit in enumerate(result.limits, 1):
        cost = sum(Fraction(str(limit.costs[element])) for element in elements)
        require(cost <= Fraction(str(limit.most)), f"its set costs more than limit {number} allows")
    is_undefined = result.kind == "medoids" and problem.size and not elements
    value = None if is_undefined else problem.objective.sign * _score(problem.objective, elements)
    if value is None or result.value is None or not _are_equal(value, result.value):
        raise Refuted(f"it claims the value {result.value}, but its set has {value}")
    require(not result.exact or result.bound == result.value, "it claims to be exact, with a gap")
    gap = gap_between(result.value, result.bound)
    same = gap == result.gap or (gap and result.gap and _are_equal(gap, result.gap))
    require(bool(same), f"it claims the gap {result.gap}, but its value and bound give {gap}")


def _check_cuts_in_form(certificate: Certificate, problem: Problem) -> None:
    for number, cut in enumerate(certificate.cuts, 1):
        require(cut.oracle < problem.oracles, f"cut {number} names an oracle that is not there")
        _require_set(cut.kept + cut.refused, problem.size, f"the elements of cut {number}")
        if cut.oracle >= problem.matroids and len(cut.refused) != 1:
            raise Refuted(f"cut {number} would hold only for a matroid, and its oracle is a check")


def _check_cuts(examiners: Sequence[Examiner], certificate: Certificate, problem: Problem) -> None:
    """An independent set that no other element of a cut can join is as large as any in it."""
    for number, cut in enumerate(certificate.cuts, 1):
        each, false = examiners[cut.oracle], f"cut {number} is false: {_title(cut.oracle, problem)}"
        if len(cut.refused) > 1 and cut.kept:
            require(each.oracle.is_independent(cut.kept), f"{false} refuses the elements it keeps")
        depths = [len(cut.kept)] * len(cut.refused)
        for element, spanned in each.spans(np.array(cut.kept, np.int32), depths, cut.refused):
            if not spanned:
                raise Refuted(f"{false} allows {each.named(element)} with the elements it keeps")


def _proven_bound(
    examiners: Sequence[Examiner], result: SelectResult, certificate: Certificate, problem: Problem
) -> float:
    """The highest score that an allowed set can have, if the cuts are true."""
    objective, method = problem.objective, certificate.method
    if method == "greedy" and isinstance(objective, Additive) and problem.suits_greedy:
        _require_heaviest(examiners[0], result, objective.weights)
        return _score(objective, result.elements)
    if method == "integer-program" and isinstance(objective, Additive):
        bound = Program(problem, certificate.cuts).integral(objective.array)[1]
    elif method == "prices" and isinstance(objective, Facilities):
        prices = _floats(certificate.prices, objective.matrix.shape[1], "prices")
        require(bool((prices >= objective.matrix.floor).all()), "one of its prices is too low")
        bound = math.fsum(prices) + _greatest_total(
            _surplus(objective, prices), certificate, problem
        )
    elif method == "gains":
        _require_set(certificate.around, problem.size, "the elements that its gains are over")
        gains = _gains(problem, certificate.around)
        bound = _score(objective, certificate.around) + _greatest_total(gains, certificate, problem)
    else:
        raise Refuted(f"a certificate by {method} proves nothing about this problem")
    bound = min(bound, objective.ceiling)
    return math.floor(bound + 1e-13 * abs(bound)) if objective.whole else bound


def _score(objective: Objective[Any], elements: Sequence[int]) -> float:
    if isinstance(objective, Additive):
        exact = sum(Fraction(str(objective.weights[element])) for element in elements)
        return int(exact) if objective.whole else float(exact)
    if isinstance(objective, Facilities):
        score = math.fsum(_best_entries(objective, elements))
        return round(score) if objective.whole else score
    return objective.score(elements)


def _gains(problem: Problem, around: Sequence[int]) -> Floats:
    """What each element adds to a set."""
    objective, gains = problem.objective, np.zeros(problem.size)
    if isinstance(objective, Facilities):
        return _surplus(objective, _best_entries(objective, around))
    if isinstance(
        objective, Additive
    ):  # A weight may be negative, and a set is then better without.
        require(set(around) <= set(problem.pins.include), "its gains are over the wrong set")
    others = np.setdiff1d(np.arange(problem.size), [*around, *problem.pins.exclude]).astype(np.intp)
    gains[others] = objective.gains(objective.standing(around), others)
    return gains


def _best_entries(objective: Facilities, rows: Sequence[int]) -> Floats:
    matrix = objective.matrix
    best = np.full(matrix.shape[1], matrix.floor)
    if isinstance(matrix, Sparse):
        for row in rows:
            np.maximum.at(best, *matrix.row(row))
    else:
        for block in _dense_rows(objective, rows):
            best = np.maximum(best, block.max(axis=0))
    return best


def _surplus(objective: Facilities, prices: Floats) -> Floats:
    """For each row, the sum of what its entries exceed their columns' prices by."""
    matrix, surplus = objective.matrix, np.zeros(objective.size)
    if isinstance(matrix, Sparse):
        rows = np.arange(objective.size).repeat(np.diff(matrix.starts))
        np.add.at(surplus, rows, np.maximum(matrix.values - prices[matrix.columns], 0))
    elif objective.size:
        blocks = _dense_rows(objective, range(objective.size))
        surplus[:] = np.concatenate([np.maximum(block - prices, 0).sum(axis=1) for block in blocks])
    return surplus


def _dense_rows(objective: Facilities, rows: Sequence[int]) -> Iterator[Floats]:
    """These rows of the similarities, or of minus the distances, a block at a time."""
    step = max(1, _BLOCK // max(1, objective.matrix.shape[1]))
    blocks = (list(rows[start : start + step]) for start in range(0, len(rows), step))
    if not isinstance(objective, Medoids):
        yield from (np.asarray(objective.matrix.arrays[0][some], np.float64) for some in blocks)
    elif rows:
        points = objective.points
        centred = points - points.mean(axis=0)
        norms = (centred * centred).sum(axis=1)
        for some in blocks:
            squares = norms[some, np.newaxis] + norms - 2 * centred[some] @ centred.T
            places, near = (squares <= _CLOSE * norms.max()).nonzero()
            squares[places, near] = ((points[some][places] - points[near]) ** 2).sum(axis=1)
            yield -np.sqrt(squares)


def _greatest_total(weights: Floats, certificate: Certificate, problem: Problem) -> float:
    """Weak duality: charge for the room in each limit and cut, and then drop them all."""
    limits, cuts = problem.limits, certificate.cuts
    multipliers = _floats(certificate.multipliers, len(limits) + len(cuts), "multipliers")
    require(bool((multipliers >= 0).all()), "one of its multipliers is negative")
    left, refund = weights.copy(), 0.0
    for limit, multiplier in zip(limits, multipliers, strict=False):
        left -= multiplier * np.array(limit.costs, np.float64)
        refund += multiplier * limit.most
    for cut, multiplier in zip(cuts, multipliers[len(limits) :], strict=True):
        left[list(cut.kept + cut.refused)] -= multiplier
        refund += multiplier * len(cut.kept)
    included = left[list(problem.pins.include)]
    total = math.fsum([refund, *included, *np.maximum(left[problem.free], 0)])
    # What is left of a weight that its charges should cancel may be a few of its last digits.
    return total if problem.objective.whole else total - 1e-14 * math.fsum(np.abs(weights))


def _require_heaviest(examiner: Examiner, result: SelectResult, weights: Sequence[float]) -> None:
    """Each element of some weight is spanned by the included and the members no lighter."""
    members = sorted(set(result.elements) - set(result.include), key=lambda e: -weights[e])
    require(all(weights[member] >= 0 for member in members), "it has a needless negative weight")
    settled, falling = {*result.elements, *result.exclude}, [-weights[m] for m in members]
    outside = [e for e, weight in enumerate(weights) if weight > 0 and e not in settled]
    outside.sort(key=lambda element: -weights[element])
    depths = [len(result.include) + bisect_right(falling, -weights[e]) for e in outside]
    chain = np.array([*result.include, *members], np.int32)
    for element, spanned in examiner.spans(chain, depths, outside):
        if not spanned:
            raise Refuted(f"{examiner.named(element)} could be added or replace a lighter element")


def _assumed(examiner: Examiner, result: SelectResult) -> str:
    """What the verdict takes on trust."""
    if result.kind == "function":
        return ", if the function never falls and has diminishing returns"
    given = examiner.weights is not None or examiner.objective is not None
    return ", by the weights in the result" if result.kind == "weights" and not given else ""


def _require_set(elements: Sequence[int], size: int, what: str) -> None:
    distinct = len(set(elements)) == len(elements) and all(0 <= e < size for e in elements)
    require(distinct, f"{what} are not distinct numbers below {size:,}")


def _floats(numbers: Sequence[float], count: int, what: str) -> Floats:
    require(len(numbers) == count, f"it has {len(numbers):,} {what}, and needs {count:,}")
    require(all(abs(number) <= LARGEST**2 for number in numbers), f"its {what} are too large")
    return np.array(numbers, np.float64)


def _are_equal(one: float, other: float) -> bool:
    if isinstance(one, int):
        return one == other
    return abs(other) <= LARGEST**2 and abs(one - other) <= ROUNDING * abs(one)


def _title(oracle: int, problem: Problem) -> str:
    is_check = oracle >= problem.matroids
    return f"check {oracle - problem.matroids + 1}" if is_check else f"matroid {oracle + 1}"
