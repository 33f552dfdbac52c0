"""Find the most disjoint bases: check the arguments, drive the search and report what it proved."""

import os
from collections.abc import Callable

from matroid_client.algorithms.asking import seeded
from matroid_client.arguments import whole_number
from matroid_client.oracle.batch import ascending
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress, Witness
from matroid_client.running.resume.job import Method
from matroid_client.tasks.packing.algorithms import REVISION, PackingState, pack_bases
from matroid_client.tasks.packing.result import PackingResult


def pack(
    oracle: Oracle,
    *,
    tolerance: float = 0.0,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> PackingResult:
    """The most bases with no element in common, and a witness that there is not one more.

    For a connected graph these are edge-disjoint spanning trees. Raises `InvalidInput` if the rank
    is 0, since then there is no limit.

    Args:
        oracle: The matroid.
        tolerance: Stop once the upper bound is at most 1 + `tolerance` times the number of bases.
        seed: Fixes the random choices, and so the queries and the bill.
        budget: The most to spend, resumed parts included. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> packing = mc.pack(mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3))
        >>> packing.size, [len(basis) for basis in packing.bases]
        (3, [3, 3, 3])
    """
    seed = whole_number("seed", seed, 0)
    state = PackingState(oracle.size)
    job = Job(
        problem={"task": "pack"},
        method=Method("auto", REVISION, {"seed": seed}),
        billed_as="pack",
        tolerance=tolerance,
        budget=budget,
        resume=resume,
        progress=progress,
    )
    asking = pack_bases(state, oracle.cost_function, seeded(seed))
    return drive(asking, state, [oracle], job, lambda outcome: _result(state, outcome))


def _result(state: PackingState, outcome: Outcome) -> PackingResult:
    return PackingResult(
        **outcome.shared_fields(exact=state.lower_bound == state.upper_bound),
        size=len(state.bases),
        upper_bound=state.upper_bound,
        rank=state.rank if state.bases else None,
        bases=tuple(sorted(map(ascending, state.bases))),
        witness=Witness(*map(ascending, state.witness)) if state.bases else None,
    )
