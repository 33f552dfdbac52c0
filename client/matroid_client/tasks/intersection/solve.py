"""Intersect two matroids: check the arguments, drive the algorithm and report what it proved."""

import logging
import math
import os
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from matroid_client.algorithms.asking import Asking, addressed_to, seeded
from matroid_client.algorithms.weights import digest, total
from matroid_client.arguments import (
    Chosen,
    Pins,
    Weights,
    are_numbers,
    checked_pins,
    checked_weights,
    whole_number,
)
from matroid_client.errors import InvalidInput
from matroid_client.hints.checker import Checker
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.oracle.protocol import Oracle, checked_oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress
from matroid_client.running.resume.job import Method
from matroid_client.tasks.conflicts import require_together
from matroid_client.tasks.intersection.algorithms import REVISION
from matroid_client.tasks.intersection.algorithms.pricing import Pricing
from matroid_client.tasks.intersection.algorithms.side import Side
from matroid_client.tasks.intersection.result import IntersectionResult, WeightSplit
from matroid_client.tasks.intersection.state import IntersectionState, Objective
from matroid_common.text import counted, quoted

log = logging.getLogger("matroid_client")

_ADVICE = "elements are matched by number, so list them in the same order"


def intersect(
    first: Oracle,
    second: Oracle,
    weights: Weights | None = None,
    largest: bool = False,
    minimize: bool = False,
    *,
    include: Chosen | None = None,
    exclude: Chosen | None = None,
    first_hint: HintSource | None = None,
    second_hint: HintSource | None = None,
    tolerance: float = 0.0,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> IntersectionResult:
    """The heaviest set that is independent in two matroids, with a proof.

    For three or more matroids, or for a budget, use `select`.

    Args:
        first: One matroid.
        second: Another, on the same elements in the same order.
        weights: One number for each element, in order or by label. The default is the first
            matroid's, or else the second's, or else all 1. A float counts as it prints.
        largest: Find the heaviest among the largest sets, instead of among those of any size.
        minimize: Find the lightest among the largest sets.
        include: Elements that it must hold, by number or label. If they are dependent in either
            matroid, `Conflict` is raised, with a circuit among them.
        exclude: Elements that it must not hold.
        first_hint: Saved circuits of the first matroid or a model of it: a result, a path, a
            definition or a networkx graph. A wrong hint changes the bill and never the weight.
        second_hint: The same for the second matroid.
        tolerance: Stop once the weight and its proven bound are within a factor of 1 + this.
        seed: Fixes the order of equal weights, and so the queries and the bill.
        budget: The most to spend on both oracles together, resumed parts included. A run that it
            stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> def once_each(names):
        ...     return mc.FunctionOracle(3, lambda rows: len({names[r] for r in rows}) == len(rows))
        >>> workers, jobs = once_each(["Ann", "Ann", "Bo"]), once_each(["cook", "drive", "cook"])
        >>> mc.intersect(workers, jobs, [9, 3, 4]).elements
        (0,)
        >>> mc.intersect(workers, jobs, [9, 3, 4], largest=True).elements
        (1, 2)
    """
    if isinstance(weights, Oracle):
        raise InvalidInput(
            "intersect takes two matroids; for three or more, use mc.select([a, b, c], weights)"
        )
    labels = labelled_one(first, second).labels
    pins = checked_pins(include, exclude, labels)
    _warn_of_order(first, second)
    given = None if weights is None else checked_weights(weights, first.size, labels)
    used = given or first.weights or second.weights or [1] * first.size
    largest, minimize, seed = (
        bool(largest or minimize),
        bool(minimize),
        whole_number("seed", seed, 0),
    )
    objective = Objective(used, largest=largest, minimize=minimize, pins=pins)
    state = IntersectionState(objective)

    def report(outcome: Outcome) -> IntersectionResult:
        elements = tuple(state.elements)
        own = tuple(used[element] for element in elements)
        bound = weight = total(own)
        if not state.is_exact:
            proven = objective.weight_bound(state.value_bound, len(elements))
            bound = objective.sign * _rounded_up(proven)
        reports = [checker.report() if checker else None for checker in checkers]
        return IntersectionResult(
            **outcome.shared_fields(exact=state.is_exact),
            second_matroid=second.id,
            largest=largest,
            minimize=minimize,
            size=len(elements),
            weight=weight,
            bound=bound,
            size_bound=state.size_bound,
            elements=elements,
            labels=tuple(labels[element] for element in elements),
            element_weights=own,
            bills=(outcome.bills[0], outcome.bills[1]),
            hints=(reports[0], reports[1]),
            certificate=WeightSplit(
                scale=objective.scale,
                bonus=objective.bonus,
                first=tuple(state.first_shares.tolist()),
                premium=objective.premium,
            ),
            weights=given,
            include=pins.include,
            exclude=pins.exclude,
        )

    problem = {
        "task": IntersectionResult.task,
        "largest": largest,
        "minimize": minimize,
        "weights": None if resume is None else digest(used),
        **pins.as_problem(),
    }
    with open_hint(first_hint, first) as one, open_hint(second_hint, second) as two:
        checkers = [Checker(hint) if hint else None for hint in (one, two)]
        sides = (
            Side("first", objective.values, first.cost_function, checkers[0]),
            Side("second", objective.values, second.cost_function, checkers[1]),
        )
        settings = {"seed": seed, "hints": [hint and hint.fingerprint for hint in (one, two)]}
        job = Job(
            problem=problem,
            method=Method("intersect", REVISION, settings),
            tolerance=tolerance,
            budget=budget,
            resume=resume,
            progress=progress,
        )
        asking = _after_pins(Pricing(state, sides, seeded(seed)).run(), state, pins, labels)
        return drive(asking, state, [first, second], job, report)


def _after_pins(
    asking: Asking[None], state: IntersectionState, pins: Pins, labels: Sequence[str]
) -> Asking[None]:
    """The included elements are the first answer. Any that replaces it must hold them too."""
    if pins.include and not state.elements:
        for number, name in enumerate(("first", "second")):
            where = f" in the {name} matroid"
            yield from addressed_to(number, require_together(pins.include, labels, where))
        state.restore({"elements": np.array(pins.include)})
    yield from asking


def _rounded_up(bound: Fraction) -> float:
    """A number that prints as no less than `bound`."""
    if bound.denominator == 1 or abs(bound) >= 2**53:
        return math.ceil(bound)
    nearest = float(bound)
    return nearest if Fraction(repr(nearest)) >= bound else math.nextafter(nearest, math.inf)


def labelled_one(first: Oracle, second: Oracle) -> Oracle:
    """The oracle whose labels name the elements. Refuses two that do not correspond by number."""
    checked_oracle(first, "the first matroid")
    checked_oracle(second, "the second matroid")
    if first.size != second.size:
        raise InvalidInput(
            f"the first matroid has {counted(first.size, 'element')} and the second has "
            f"{second.size:,}; they must have the same elements in the same order"
        )
    one, two = first.labels, second.labels
    if one is two:  # as an assignment's are, which may be millions
        return first
    if are_numbers(one):
        return second
    if not are_numbers(two) and len(set(two)) == len(two) and set(one) == set(two):
        if moved := _moved_label(one, two):
            raise InvalidInput(
                f"the two matroids have the same labels in another order: {moved}; {_ADVICE}"
            )
    return first


def _warn_of_order(first: Oracle, second: Oracle) -> None:
    """Report signs of another order that fall short of proof."""
    one, two = first.labels, second.labels
    if one is two and first.weights is second.weights:
        return
    # Two graphs on the same vertices may well share some labels by chance.
    if not (are_numbers(one) or are_numbers(two)) and 2 * len({*one} & {*two}) > len(one):
        if moved := _moved_label(one, two):
            log.warning("%s; %s", moved, _ADVICE)
            return
    own, others = list(first.weights or ()), list(second.weights or ())
    if own != others and sorted(own) == sorted(others):
        log.warning("the two matroids have the same weights in another order; %s", _ADVICE)


def _moved_label(one: Sequence[str], two: Sequence[str]) -> str | None:
    """The first label that both have in different places, in words."""
    place = {label: element for element, label in enumerate(two)}
    for element, label in enumerate(one):
        if label != two[element] and label in place:
            return (
                f"{quoted(label)} is element {element} of the first matroid and element "
                f"{place[label]} of the second"
            )
    return None
