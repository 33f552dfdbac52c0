"""Select a set: check the arguments, drive the algorithm and report what it proved."""

import logging
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from matroid_client.algorithms.asking import seeded
from matroid_client.algorithms.weights import digest, total
from matroid_client.arguments import (
    Chosen,
    Weights,
    are_numbers,
    checked_choice,
    checked_pins,
    checked_weights,
    named,
    whole_number,
)
from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle, labels_of
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress
from matroid_client.running.resume.job import Method
from matroid_client.tasks.conflicts import Conflict
from matroid_client.tasks.selection.algorithms import REVISION, select_set
from matroid_client.tasks.selection.algorithms.choice import Impossible
from matroid_client.tasks.selection.certificate import Limit, gap_between
from matroid_client.tasks.selection.objectives import (
    Additive,
    Facilities,
    is_moderate,
    objective_for,
    require_moderate,
)
from matroid_client.tasks.selection.problem import Problem, highs
from matroid_client.tasks.selection.result import SelectResult
from matroid_client.tasks.selection.state import SelectionState
from matroid_common.text import counted, printable, quoted

log = logging.getLogger("matroid_client")

ALGORITHMS = {"auto": "select", "greedy": "select-greedy"}
"""Each with its name in the server's accounts."""
# A resume file has one byte for an oracle's number.
MOST_ORACLES = 255
# A run that ends with a wider gap than this says what would help.
WIDE_GAP = 0.01
_NAMED_ELEMENTS = 30


def select(
    matroids: Oracle | Iterable[Oracle],
    objective: Weights | Facilities | Callable[[list[int]], float],
    *,
    checks: Oracle | Iterable[Oracle] = (),
    limits: Iterable[tuple[Weights, float]] = (),
    include: Chosen | None = None,
    exclude: Chosen | None = None,
    labels: Iterable[object] | None = None,
    algorithm: str = "auto",
    tolerance: float = 0.0,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    options: Iterable[tuple[str, str]] = (),
) -> SelectResult:
    """The best set that all the constraints allow, or a good one with a proven gap to the best.

    Args:
        matroids: An oracle, or a list of any number of them, on the same elements.
        objective: A weight for each element, `Medoids`, `FacilityLocation`, `Coverage`, or a
            function of a list of elements that never falls and has diminishing returns.
        checks: Oracles that need not be matroids. Any part of a set that one allows must be
            allowed too. They give weaker bounds, for a higher bill.
        limits: Pairs of a cost for each element and the most that the chosen may cost together.
        include: Elements that must be chosen, by number or label.
        exclude: Elements that must not be.
        labels: A name for each element. The default is the oracles' own.
        algorithm: "auto", or "greedy" for the plain greedy answer, with the least bill and time.
        tolerance: Stop once the gap is no more than this, such as 0.01 for 1%.
        seed: Fixes the random swaps, and so the queries and the bill.
        budget: The most to spend on all the oracles together, resumed parts included.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request, and during long computations.
        options: The flags by which `matroid select` took the problem from a table, each with its
            value. The result keeps them for `matroid verify`.

    Example:
        >>> import matroid_client as mc
        >>> any_two = mc.FunctionOracle(4, lambda chosen: len(chosen) <= 2)
        >>> result = mc.select(any_two, [9, 6, 5, 1], limits=[([8, 4, 4, 1], 9)])
        >>> result.elements, result.value, result.exact
        ((1, 2), 11, True)
    """
    matroids, checks = _oracles(matroids, "matroid"), _oracles(checks, "check")
    oracles, limits = [*matroids, *checks], _pairs(limits)
    titles = [f"matroid {number + 1}" for number in range(len(matroids))]
    titles += [f"check {number + 1}" for number in range(len(checks))]
    _require_same_elements(oracles, titles)
    names = _labels(labels, oracles, objective, limits)
    problem = Problem(
        objective=objective_for(objective, names),
        oracles=len(oracles),
        matroids=len(matroids),
        limits=[_limit(n, costs, most, names) for n, (costs, most) in enumerate(limits, 1)],
        pins=checked_pins(include, exclude, names),
    )
    _require_room_for_included(problem)
    billed_as = checked_choice("algorithm", algorithm, ALGORITHMS)
    seed = whole_number("seed", seed, 0)
    # Another release of either library may round otherwise, and so ask other queries.
    settings = {"seed": seed, "highs": highs().version(), "numpy": np.__version__}
    job = Job(
        problem={} if resume is None else _described(problem),
        method=Method("select", REVISION, settings),
        billed_as=billed_as,
        tolerance=tolerance,
        budget=budget,
        resume=resume,
        progress=progress,
    )
    state = SelectionState(problem)

    def report(outcome: Outcome) -> SelectResult:
        assumed = any(matroid.axioms == "assumed" for matroid in matroids)
        outcome = replace(outcome, algorithm=algorithm, assumes_matroid=assumed)
        result = _result(outcome, problem, state, oracles, names)
        return replace(result, has_own_labels=labels is not None, options=tuple(options))

    asking = select_set(problem, state, seeded(seed), only_greedy=algorithm == "greedy")
    try:
        result = drive(asking, state, oracles, job, report)
    except Impossible as impossible:
        raise _conflict(titles[impossible.oracle], sorted(impossible.circuit), names) from None
    if problem.objective.flaw:
        log.warning("%s", result.advice)
    return result


def _result(
    outcome: Outcome,
    problem: Problem,
    state: SelectionState,
    oracles: Sequence[Oracle],
    labels: Sequence[str],
) -> SelectResult:
    objective, elements = problem.objective, tuple(sorted(state.elements or ()))
    value = None if state.elements is None else objective.value(elements)
    bound = objective.sign * state.bound + 0 if math.isfinite(state.bound) else None
    if state.is_exact:
        bound = value
    elif value is None:
        bound = None
    gap = gap_between(value, bound)
    is_wide = not state.is_exact and outcome.stop is None and (gap is None or gap > WIDE_GAP)
    return SelectResult(
        **outcome.shared_fields(exact=state.is_exact and value is not None),
        kind=objective.kind,
        elements=elements,
        labels=tuple(labels[element] for element in elements),
        value=value,
        bound=bound,
        gap=gap,
        advice=_advice(problem, outcome) if is_wide or objective.flaw else None,
        oracles=tuple(oracle.id for oracle in oracles),
        ground_size=problem.size,
        matroid_count=problem.matroids,
        bills=outcome.bills,
        include=problem.pins.include,
        exclude=problem.pins.exclude,
        limits=tuple(problem.limits),
        certificate=None if bound is None else state.certificate,
        weights=tuple(objective.weights) if isinstance(objective, Additive) else None,
        objective=None if isinstance(objective, Additive) else objective,
    )


def _advice(problem: Problem, outcome: Outcome) -> str:
    """What would narrow the gap, most likely cause first."""
    if flaw := problem.objective.flaw:
        return (
            "There is no bound, since the objective must never fall and must have diminishing "
            f"returns, but {flaw}."
        )
    if outcome.algorithm == "greedy":
        return "The algorithm auto looks for a better set and a closer bound, for a higher bill."
    advice = []
    if problem.oracles > problem.matroids:
        advice.append(
            "A check reveals one forbidden set at a time. If it hides a budget, give that as a "
            "limit, and if it joins several matroids, give each by itself."
        )
    if problem.objective.kind == "function":
        advice.append(
            "A function's bound is weak. If it can be written as Coverage, FacilityLocation or "
            "Medoids, those prove far more."
        )
    return " ".join(advice) or (
        "The set is probably closer to the best than its bound shows. Fewer elements would give a "
        "closer bound: take a sample, or exclude those that you would never choose."
    )


def _oracles(given: Oracle | Iterable[Oracle], what: str) -> list[Oracle]:
    oracles = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for oracle in oracles:
        if not isinstance(oracle, Oracle):
            raise InvalidInput(
                f"a {what} must be an oracle, as from host, connect or FunctionOracle, "
                f"not {type(oracle).__name__}"
            )
    return [oracle for oracle in oracles if isinstance(oracle, Oracle)]


def _require_same_elements(oracles: Sequence[Oracle], titles: Sequence[str]) -> None:
    if len(oracles) > MOST_ORACLES:
        raise InvalidInput(f"there are {len(oracles):,} oracles; the limit is {MOST_ORACLES}")
    for oracle, title in zip(oracles, titles, strict=True):
        if oracle.size != oracles[0].size:
            raise InvalidInput(
                f"{titles[0]} has {counted(oracles[0].size, 'element')} and {title} has "
                f"{oracle.size:,}; they must have the same elements in the same order"
            )


def _labels(
    given: Iterable[object] | None,
    oracles: Sequence[Oracle],
    objective: object,
    limits: Sequence[Any],
) -> Sequence[str]:
    """The elements' names. With no oracle, the objective or a limit must say how many there are."""
    if isinstance(given, str | bytes | set) or not isinstance(given, Iterable | None):
        raise InvalidInput("labels must be a sequence of names in element order")
    if given is not None:
        labels: Sequence[str] = tuple(map(str, given))
        if oracles and len(labels) != oracles[0].size:
            raise InvalidInput(f"there are {len(labels):,} labels for {oracles[0].size:,} elements")
    elif oracles:
        labels = labels_of(oracles)
    else:
        rows = objective.rows if isinstance(objective, Facilities) else objective
        sized = [
            each for each in (rows, *(costs for costs, _ in limits)) if isinstance(each, Sized)
        ]
        if not sized:
            raise InvalidInput("with no oracle, give labels, to say how many elements there are")
        first: Any = sized[0]
        size = first.shape[0] if hasattr(first, "shape") else len(first)
        keys = first if isinstance(first, Mapping) else getattr(first, "axes", [range(size)])[0]
        labels = tuple(map(str, keys))
    for oracle in oracles:
        _require_same_order(oracle.labels, labels)
    return labels


def _require_same_order(own: Sequence[str], labels: Sequence[str]) -> None:
    if set(own) == set(labels) and len(set(own)) == len(own) and not are_numbers(own):
        for element, label in enumerate(own):
            if label != labels[element]:
                raise InvalidInput(
                    f"the sources have the same labels in another order: {quoted(label)} is "
                    f"element {element} of one and {labels.index(label)} of another; elements are "
                    "matched by number, so list them in the same order"
                )


def _pairs(limits: Any) -> list[Any]:
    pairs = list(limits) if isinstance(limits, Iterable) else [limits]
    for pair in pairs:
        if not (
            isinstance(pair, tuple | list) and len(pair) == 2 and isinstance(pair[0], Iterable)
        ):
            raise InvalidInput("limits must be a list of pairs, such as [(costs, 100)]")
    return pairs


def _limit(number: int, costs: Weights, most: Any, labels: Sequence[str]) -> Limit:
    try:
        checked = checked_weights(costs, len(labels), labels)
    except InvalidInput as error:
        fault = re.sub(r"\bweight(?=s?\b)", "cost", str(error), count=1)
        raise InvalidInput(f"limit {number}: {fault}") from None
    if isinstance(most, bool) or not is_moderate(most) or most < 0:
        raise InvalidInput(
            f"limit {number} must be a finite number, 0 or more, not {printable(repr(most), 60)}"
        )
    if min(checked, default=0) < 0:
        element = checked.index(min(checked))
        raise InvalidInput(
            f"in limit {number}, {named(element, labels)} costs {checked[element]:,}, "
            "and no cost may be negative"
        )
    require_moderate(checked, "cost")
    return Limit(checked, checked_weights([most], 1)[0])


def _require_room_for_included(problem: Problem) -> None:
    for number, limit in enumerate(problem.limits, 1):
        costs = [limit.costs[element] for element in problem.pins.include]
        if sum(Fraction(str(cost)) for cost in costs) > Fraction(str(limit.most)):
            raise InvalidInput(
                f"the included elements cost {total(costs):,}, and limit {number} is {limit.most:,}"
            )


def _conflict(title: str, circuit: list[int], labels: Sequence[str]) -> InvalidInput:
    if not circuit:
        return InvalidInput(f"{title} refuses the empty set, but must allow any part of a set")
    names = ", ".join(named(element, labels) for element in circuit[:_NAMED_ELEMENTS])
    if len(circuit) > _NAMED_ELEMENTS:
        names += f" and {len(circuit) - _NAMED_ELEMENTS:,} more"
    fault = "is a loop" if len(circuit) == 1 else "form a circuit, so leave one of them out"
    message = f"the included elements are not allowed by {title}: {names} {fault}"
    return Conflict(message, tuple(circuit))


def _described(problem: Problem) -> dict[str, object]:
    """All that decides the right answer, besides the oracles, for a resume file."""
    return {
        "task": SelectResult.task,
        "objective": f"{problem.objective.kind} {problem.objective.digest()}",
        "matroids": problem.matroids,
        "checks": problem.oracles - problem.matroids,
        "limits": [digest((*limit.costs, limit.most)) for limit in problem.limits],
        **problem.pins.as_problem(),
    }
