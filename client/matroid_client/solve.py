"""The three tasks: check the arguments, choose an algorithm, drive it and report what it proved."""

import os
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from matroid_client.arguments import checked_budget, checked_tolerance, whole_number
from matroid_client.errors import InvalidInput, LoopError
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.protocol import Oracle
from matroid_client.queries.asking import Asking, seeded
from matroid_client.results import (
    BasisResult,
    Interrupted,
    PartitionResult,
    Progress,
    RankResult,
    Result,
    Stop,
    Witness,
)
from matroid_client.running.driver import Job, drive
from matroid_client.tasks.basis.algorithms.auto import auto_basis
from matroid_client.tasks.basis.algorithms.bounded_circumference import bounded_circumference
from matroid_client.tasks.basis.algorithms.greedy import greedy
from matroid_client.tasks.basis.state import BasisState
from matroid_client.tasks.partition.algorithms.auto import auto_partition
from matroid_client.tasks.partition.algorithms.push_relabel import push_relabel
from matroid_client.tasks.partition.state import PartitionState
from matroid_client.tasks.weights import checked_weights, digest, preference, total

BASIS_ALGORITHMS = ("auto", "greedy", "bounded-circumference")
PARTITION_ALGORITHMS = ("auto", "push-relabel")

R = TypeVar("R", bound=Result)


def max_weight_basis(
    oracle: Oracle,
    weights: Iterable[float] | None = None,
    *,
    algorithm: str = "auto",
    circumference: int | None = None,
    minimize: bool = False,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> BasisResult:
    """The basis of greatest weight, or of least with `minimize`. Ties go to lower numbers.

    `weights` defaults to the matroid's own, or else to 1 for each element.
    """
    given = None if weights is None else checked_weights(weights, oracle.size)
    used = given or oracle.weights or [1] * oracle.size
    # Fetched first, so that no failure can come between the paid answers and the result.
    labels = oracle.labels
    state = BasisState(preference(used, minimize=minimize))
    asking, settings = _basis_algorithm(state, oracle, algorithm, circumference, seed)
    settings = {"task": "basis", **settings, "minimize": bool(minimize), "weights": digest(used)}
    job = Job(
        algorithm=algorithm,
        settings=settings,
        budget=checked_budget(budget),
        resume=resume,
        progress=progress,
    )
    bill, stop = drive(asking, state, oracle, job)
    elements, exact = _listed(state.basis), state.lower_bound == state.upper_bound
    result = BasisResult(
        matroid=oracle.id,
        algorithm=algorithm,
        exact=exact,
        stopped=None if exact else stop,
        bill=bill,
        rank=len(elements),
        weight=total([used[element] for element in elements]),
        elements=elements,
        labels=tuple(labels[element] for element in elements),
        minimize=bool(minimize),
        undecided=_listed(state.undecided),
        weights=given,
    )
    return _deliver(result, stop)


def rank(
    oracle: Oracle,
    *,
    algorithm: str = "auto",
    circumference: int | None = None,
    tolerance: float = 0.0,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> RankResult:
    """The size of a basis, or proven bounds on it within a factor of 1 + `tolerance`."""
    state = BasisState(np.arange(oracle.size, dtype=np.int32))
    asking, settings = _basis_algorithm(state, oracle, algorithm, circumference, seed)
    job = Job(
        algorithm=algorithm,
        settings={"task": "rank", **settings},
        tolerance=checked_tolerance(tolerance),
        budget=checked_budget(budget),
        resume=resume,
        progress=progress,
    )
    bill, stop = drive(asking, state, oracle, job)
    exact = state.lower_bound == state.upper_bound
    result = RankResult(
        matroid=oracle.id,
        algorithm=algorithm,
        exact=exact,
        stopped=None if exact else stop,
        bill=bill,
        rank=state.lower_bound,
        lower_bound=state.lower_bound,
        upper_bound=state.upper_bound,
        elements=_listed(state.basis),
        undecided=_listed(state.undecided),
    )
    return _deliver(result, stop)


def partition(
    oracle: Oracle,
    *,
    algorithm: str = "auto",
    truncate: bool = True,
    tolerance: float = 0.0,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> PartitionResult:
    """The fewest independent sets that cover every element, and a witness that fewer cannot.

    `truncate=False` runs push-relabel without the paper's truncation, to show what that saves.
    Raises `LoopError` if some element is in no independent set.
    """
    _check_choice(algorithm, PARTITION_ALGORITHMS)
    seed = whole_number("seed", seed, 0)
    state = PartitionState(oracle.size)
    if algorithm == "push-relabel":
        asking = push_relabel(state, truncate=truncate)
    elif truncate:
        asking = auto_partition(state, oracle.cost_function, seeded(seed))
    else:
        raise InvalidInput("truncate=False applies only to the push-relabel algorithm")
    job = Job(
        algorithm=algorithm,
        settings={"task": "partition", "seed": seed, "truncate": bool(truncate)},
        tolerance=checked_tolerance(tolerance),
        budget=checked_budget(budget),
        resume=resume,
        progress=progress,
    )
    try:
        bill, stop = drive(asking, state, oracle, job)
    except LoopError as loop:
        raise LoopError(loop.element, oracle.labels[loop.element]) from None
    exact = state.lower_bound == state.upper_bound
    result = PartitionResult(
        matroid=oracle.id,
        algorithm=algorithm,
        exact=exact,
        stopped=None if exact else stop,
        bill=bill,
        size=state.upper_bound,
        lower_bound=state.lower_bound,
        parts=None if state.parts is None else tuple(sorted(map(_listed, state.parts))),
        witness=None if state.witness is None else Witness(*map(_listed, state.witness)),
    )
    return _deliver(result, stop)


def _basis_algorithm(
    state: BasisState, oracle: Oracle, algorithm: str, circumference: int | None, seed: int
) -> tuple[Asking[None], dict[str, object]]:
    """The chosen algorithm, and the settings that its queries depend on."""
    _check_choice(algorithm, BASIS_ALGORITHMS)
    seed = whole_number("seed", seed, 0)
    if circumference is not None:
        circumference = whole_number("circumference", circumference, 1)
    if algorithm == "auto":
        return auto_basis(state, oracle.cost_function, seeded(seed)), {"seed": seed}
    if algorithm == "greedy":
        return greedy(state, state.order), {"seed": seed}
    if circumference is None:
        raise InvalidInput(
            "the bounded-circumference algorithm needs a circumference (--circumference), "
            "the size of the largest circuit"
        )
    asking = bounded_circumference(state, circumference, seeded(seed))
    return asking, {"seed": seed, "circumference": circumference}


def _deliver(result: R, stop: Stop | None) -> R:
    if stop == "interrupt":
        raise Interrupted(result)
    return result


def _listed(elements: Ints) -> tuple[int, ...]:
    return tuple(np.sort(elements).tolist())


def _check_choice(algorithm: str, choices: Sequence[str]) -> None:
    if algorithm not in choices:
        raise InvalidInput(f"unknown algorithm {algorithm!r}; choose from {', '.join(choices)}")
