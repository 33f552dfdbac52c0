"""Find a best basis: check the arguments, drive an algorithm and report what it proved."""

import os
from collections.abc import Callable, Iterable

import numpy as np

from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.weights import digest, preference, total
from matroid_client.arguments import checked_weights
from matroid_client.hints.checker import Checker
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.oracle.batch import ascending
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress
from matroid_client.tasks.basis.choosing import start
from matroid_client.tasks.basis.result import BasisResult, RankResult


def max_weight_basis(
    oracle: Oracle,
    weights: Iterable[float] | None = None,
    *,
    algorithm: str = "auto",
    circumference: int | None = None,
    minimize: bool = False,
    hint: HintSource | None = None,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> BasisResult:
    """The basis of greatest weight, or of least.

    Args:
        oracle: The matroid.
        weights: One number for each element. The default is the matroid's own, or else all 1.
        algorithm: "auto" for a low bill, "parallel" for few requests, the textbook's "greedy", or
            the paper's "bounded-circumference". Ties go to lower numbers, except with "parallel".
        circumference: The size of the largest circuit, which "bounded-circumference" needs.
        minimize: Find the basis of least weight.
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
    labels = oracle.labels
    given = None if weights is None else checked_weights(weights, oracle.size, labels)
    used = given or oracle.weights or [1] * oracle.size
    state = BasisState(preference(used, minimize=minimize))
    # Only a resume file needs the digest, which takes a second for a million weights.
    weights_digest = None if resume is None else digest(used)
    problem = {"task": "basis", "minimize": bool(minimize), "weights": weights_digest}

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
            **(checker.fields(state.place, labels) if checker else {}),
        )

    with open_hint(hint, oracle) as matched:
        checker = None if matched is None else Checker(matched)
        asking, method = start(
            algorithm,
            state,
            oracle.cost_function,
            weights=used,
            circumference=circumference,
            seed=seed,
            hinting=checker,
        )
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
    labels = () if hint is None else oracle.labels
    state = BasisState(np.arange(oracle.size, dtype=np.int32))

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
        asking, method = start(
            algorithm,
            state,
            oracle.cost_function,
            weights=None,
            circumference=circumference,
            seed=seed,
            hinting=checker,
        )
        job = Job(
            problem={"task": "rank"},
            method=method,
            tolerance=tolerance,
            budget=budget,
            resume=resume,
            progress=progress,
        )
        return drive(asking, state, [oracle], job, report)
