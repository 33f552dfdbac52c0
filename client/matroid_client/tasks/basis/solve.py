"""Find a best basis or the rank: check the arguments, drive an algorithm and report its proof."""

import logging
import os
from collections.abc import Callable, Sequence

import numpy as np

from matroid_client.algorithms.asking import Asking, seeded
from matroid_client.algorithms.basis import ALGORITHMS
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.weights import digest, preference, total
from matroid_client.arguments import (
    Chosen,
    Pins,
    Weights,
    checked_choice,
    checked_pins,
    checked_weights,
    whole_number,
)
from matroid_client.errors import InvalidInput
from matroid_client.hints.basis import REVISION as HINT_REVISION
from matroid_client.hints.basis import hinted_basis
from matroid_client.hints.checker import Checker
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.oracle.batch import Ints, ascending
from matroid_client.oracle.protocol import Oracle, checked_oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress
from matroid_client.running.resume.job import Method
from matroid_client.tasks.basis.result import BasisResult, RankResult
from matroid_client.tasks.conflicts import require_together

log = logging.getLogger("matroid_client")


def max_weight_basis(
    oracle: Oracle,
    weights: Weights | None = None,
    *,
    algorithm: str = "auto",
    circumference: int | None = None,
    minimize: bool = False,
    include: Chosen | None = None,
    exclude: Chosen | None = None,
    hint: HintSource | None = None,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> BasisResult:
    """The basis of greatest weight, or of least.

    Args:
        oracle: The matroid.
        weights: One number for each element, in order or by label. The default is the matroid's
            own, or else all 1.
        algorithm: "auto" for a low bill, "parallel" for few requests, the textbook's "greedy", or
            the paper's "bounded-circumference". Ties go to lower numbers, except with "parallel".
        circumference: The size of the largest circuit, which "bounded-circumference" needs.
        minimize: Find the basis of least weight.
        include: Elements that it must hold, by number or label. If they are dependent, `Conflict`
            is raised, with a circuit among them.
        exclude: Elements that it must not hold. It is then a basis of the others.
        hint: What you already know: a result that holds circuits, the path of such a result or of
            a model, a definition, or a networkx graph. It lowers the bill, and is never believed.
        seed: Fixes the random choices, and so the queries and the bill.
        budget: The most to spend, resumed parts included. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(4, lambda chosen: len(chosen) <= 2)
        >>> best = mc.max_weight_basis(oracle, [5, 1, 7, 3])
        >>> best.elements, best.weight
        ((0, 2), 12)
    """
    # Fetched first, so that no failure can come between the paid answers and the result.
    labels = checked_oracle(oracle).labels
    pins = checked_pins(include, exclude, labels)
    given = None if weights is None else checked_weights(weights, oracle.size, labels)
    used = given or oracle.weights or [1] * oracle.size
    state = BasisState(_with_pins_at_the_ends(preference(used, minimize=minimize), pins))
    # Only a resume file needs the digest, which takes a second for a million weights.
    weights_digest = None if resume is None else digest(used)
    problem = {"task": "basis", "minimize": bool(minimize), "weights": weights_digest}
    problem |= pins.as_problem()

    def report(outcome: Outcome) -> BasisResult:
        elements = ascending(state.basis)
        return BasisResult(
            **outcome.shared_fields(exact=not state.remaining),
            rank=len(elements),
            weight=total([used[element] for element in elements]),
            elements=elements,
            labels=tuple(labels[element] for element in elements),
            minimize=bool(minimize),
            undecided=ascending(state.undecided),
            weights=given,
            include=pins.include,
            exclude=pins.exclude,
            **(checker.fields(state.place, labels) if checker else {}),
        )

    with open_hint(hint, oracle) as matched:
        checker = None if matched is None else Checker(matched)
        asking, method = _start(algorithm, state, oracle, used, circumference, seed, checker)
        asking = _after_pins(asking, state, pins, labels)
        job = Job(problem=problem, method=method, budget=budget, resume=resume, progress=progress)
        return drive(asking, state, [oracle], job, report)


def rank(
    oracle: Oracle,
    *,
    algorithm: str = "auto",
    circumference: int | None = None,
    tolerance: float = 0.0,
    hint: HintSource | None = None,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> RankResult:
    """The size of a basis, or proven bounds on it.

    Args:
        oracle: The matroid.
        algorithm: "auto" for a low bill, "parallel" for few requests, the textbook's "greedy", or
            the paper's "bounded-circumference".
        circumference: The size of the largest circuit, which "bounded-circumference" needs.
        tolerance: Stop once the upper bound is at most 1 + `tolerance` times the lower.
        hint: What you already know: a result that holds circuits, the path of such a result or of
            a model, a definition, or a networkx graph. It lowers the bill, and is never believed.
        seed: Fixes the random choices, and so the queries and the bill.
        budget: The most to spend, resumed parts included. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> mc.rank(mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3)).rank
        3
    """
    state = BasisState(np.arange(checked_oracle(oracle).size, dtype=np.int32))
    labels = () if hint is None else oracle.labels

    def report(outcome: Outcome) -> RankResult:
        return RankResult(
            **outcome.shared_fields(exact=not state.remaining),
            rank=state.lower_bound,
            lower_bound=state.lower_bound,
            upper_bound=state.upper_bound,
            elements=ascending(state.basis),
            undecided=ascending(state.undecided),
            **(checker.fields(state.place, labels) if checker else {}),
        )

    with open_hint(hint, oracle) as matched:
        checker = None if matched is None else Checker(matched)
        asking, method = _start(algorithm, state, oracle, None, circumference, seed, checker)
        job = Job(
            problem={"task": "rank"},
            method=method,
            tolerance=tolerance,
            budget=budget,
            resume=resume,
            progress=progress,
        )
        return drive(asking, state, [oracle], job, report)


def _start(
    name: str,
    state: BasisState,
    oracle: Oracle,
    weights: Sequence[float] | None,
    circumference: int | None,
    seed: int,
    checker: Checker | None,
) -> tuple[Asking[None], Method]:
    """The chosen algorithm, and all that its queries depend on."""
    algorithm = checked_choice("algorithm", name, ALGORITHMS)
    seed = whole_number("seed", seed, 0)
    if circumference is not None:
        circumference = whole_number("circumference", circumference, 1)
    settings: dict[str, object] = {"seed": seed}
    if algorithm.needs_circumference:
        if circumference is None:
            raise InvalidInput(
                f"the {name} algorithm needs a circumference (--circumference), "
                "the size of the largest circuit"
            )
        settings["circumference"] = circumference
    elif circumference is not None:
        log.warning(
            "the %s algorithm ignores the circumference; only bounded-circumference uses it", name
        )
    setting = Setting(
        price=oracle.cost_function,
        random=seeded(seed),
        weights=weights,
        circumference=circumference,
    )
    if checker is None:
        return algorithm.run(state, setting), Method(name, algorithm.revision, settings)
    settings |= {"hint": checker.hint.fingerprint, "hint revision": HINT_REVISION}
    asking = hinted_basis(state, setting, checker, algorithm.run, is_auto=name == "auto")
    return asking, Method(name, algorithm.revision, settings)


def _with_pins_at_the_ends(order: Ints, pins: Pins) -> Ints:
    """Greedy then takes the included elements first, and no other gives way to an excluded one."""
    first, last = np.array(pins.include, np.int32), np.array(pins.exclude, np.int32)
    return np.concatenate((first, order[~np.isin(order, pins.include + pins.exclude)], last))


def _after_pins(
    asking: Asking[None], state: BasisState, pins: Pins, labels: Sequence[str]
) -> Asking[None]:
    """Decide the pinned elements, unless a resumed run has, and leave the rest to `asking`."""
    state.reject(np.array(pins.exclude, np.int32))
    if pins.include and not state.rank:
        yield from require_together(pins.include, labels)
        state.accept(np.array(pins.include, np.int32))
    yield from asking
