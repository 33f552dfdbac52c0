"""Several algorithms on one matroid, side by side."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.analysis.candidates import Algorithms, Run, candidates, run
from matroid_client.arguments import checked_budget, whole_number
from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Bill, Oracle
from matroid_client.results import Interrupted, Progress, Result, Stop
from matroid_client.running.meter import Meter
from matroid_client.tasks.weights import checked_weights

# A user's algorithm may add its weights up in floating point.
_SAME_ANSWER = 1e-9


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """The runs on the task `compared`, and whether the exact ones `agree`. `bill` is their sum."""

    task: ClassVar[str] = "compare"

    compared: str
    agree: bool
    runs: tuple[Run, ...]


class _Weighted(Meter):
    """The oracle that the algorithms share, with the weights that they are to use."""

    given: Sequence[float] | None = None

    @property
    def weights(self) -> Sequence[float] | None:
        return self.given or super().weights


def compare(
    oracle: Oracle,
    *,
    task: str = "basis",
    algorithms: Algorithms | None = None,
    circumference: int | None = None,
    weights: Iterable[float] | None = None,
    minimize: bool = False,
    seed: int = 0,
    budget: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Run `algorithms` in turn, by default all of ours that apply. `budget` is for all together."""
    if task != "basis" and (minimize or weights is not None):
        raise InvalidInput(f"weights and minimizing apply only to a basis, not to a {task}")
    if circumference is not None:
        whole_number("circumference", circumference, 1)
    functions = candidates(
        task, algorithms, seed=seed, circumference=circumference, minimize=minimize
    )
    runs: list[Run] = []

    def on_reply(bill: Bill) -> None:
        if progress:
            progress(Progress(bill, len(runs) / len(functions), list(functions)[len(runs)]))

    shared = _Weighted(oracle, budget=checked_budget(budget), on_reply=on_reply)
    shared.given = None if weights is None else checked_weights(weights, oracle.size)
    # Fetched now, so that the first algorithm's time does not include it.
    _ = oracle.labels
    stop: Stop | None = None
    try:
        for name, function in functions.items():
            runs.append(latest := run(name, function, shared, task))
            if not latest.exact and getattr(latest.result, "stopped", "budget") == "budget":
                stop = "budget"
                break
    except KeyboardInterrupt:
        stop = "interrupt"
    answers = [each.answer for each in runs if each.exact and each.answer is not None]
    comparison = Comparison(
        matroid=oracle.id,
        algorithm="compare",
        exact=stop is None and all(each.exact for each in runs),
        stopped=stop,
        bill=shared.bill,
        compared=task,
        agree=all(math.isclose(answer, answers[0], rel_tol=_SAME_ANSWER) for answer in answers),
        runs=tuple(runs),
    )
    if stop == "interrupt":
        raise Interrupted(comparison)
    return comparison
