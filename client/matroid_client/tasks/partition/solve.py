"""Find a smallest partition: check the arguments, drive an algorithm and report what it proved."""

import os
from collections.abc import Callable
from functools import partial

from matroid_client.algorithms.asking import seeded
from matroid_client.arguments import checked_choice, whole_number
from matroid_client.errors import InvalidInput, LoopError
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.oracle.batch import ascending
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress, Witness
from matroid_client.running.resume.job import Method
from matroid_client.tasks.partition.algorithms import ALGORITHMS
from matroid_client.tasks.partition.algorithms.state import PartitionState, Setting
from matroid_client.tasks.partition.hinted import ModelStart
from matroid_client.tasks.partition.result import PartitionResult


def partition(
    oracle: Oracle,
    *,
    algorithm: str = "auto",
    truncate: bool = True,
    tolerance: float = 0.0,
    hint: HintSource | None = None,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> PartitionResult:
    """The fewest independent sets that cover every element, and a witness that fewer cannot.

    Raises `LoopError` if some element is in no independent set.

    Args:
        oracle: The matroid.
        algorithm: "auto" for a low bill, "parallel" for few requests, or the paper's
            "push-relabel".
        truncate: False runs "push-relabel" without the paper's truncation, to show what that saves.
        tolerance: Stop once the parts number at most 1 + `tolerance` times the lower bound.
        hint: A model: your own copy of the matroid, as a path, a definition or a networkx graph.
            It lowers the bill, and is never believed.
        seed: Fixes the random choices, and so the queries and the bill.
        budget: The most to spend, resumed parts included. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> mc.partition(mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3)).size
        4
    """
    chosen = checked_choice("algorithm", algorithm, ALGORITHMS)
    seed = whole_number("seed", seed, 0)
    if not truncate and algorithm != "push-relabel":
        raise InvalidInput("truncate=False applies only to the push-relabel algorithm")
    state = PartitionState(oracle.size)
    setting = Setting(price=oracle.cost_function, random=seeded(seed), truncate=bool(truncate))

    def report(outcome: Outcome) -> PartitionResult:
        return PartitionResult(
            **outcome.shared_fields(exact=state.lower_bound == state.upper_bound),
            size=state.upper_bound,
            lower_bound=state.lower_bound,
            parts=None if state.parts is None else tuple(sorted(map(ascending, state.parts))),
            witness=None if state.witness is None else Witness(*map(ascending, state.witness)),
        )

    asking = chosen.run(state, setting)
    settings: dict[str, object] = {"seed": seed, "truncate": bool(truncate)}
    with open_hint(hint, oracle) as matched:
        if matched:
            guess = ModelStart(matched, partial(partition, algorithm="parallel", seed=seed))
            asking = guess.run(state, setting, then=asking)
            settings |= guess.settings
        job = Job(
            problem={"task": "partition"},
            method=Method(algorithm, chosen.revision, settings),
            tolerance=tolerance,
            budget=budget,
            resume=resume,
            progress=progress,
        )
        try:
            return drive(asking, state, [oracle], job, report)
        except LoopError as loop:
            raise LoopError(loop.element, oracle.labels[loop.element]) from None
