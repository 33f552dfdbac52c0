"""Several algorithms on one matroid, side by side."""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass
from typing import ClassVar

from matroid_client.analysis.candidates import Algorithms, Run, candidates, contests, run
from matroid_client.arguments import checked_budget, checked_choice, checked_weights, whole_number
from matroid_client.errors import InvalidInput
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.interrupts import deferred_interrupts
from matroid_client.running.meter import Account, Meter
from matroid_client.running.results import Interrupted, Progress, Result, Stop
from matroid_client.text_table import table

log = logging.getLogger("matroid_client")

# A user's algorithm may add its weights up in floating point.
_SAME_ANSWER = 1e-9


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """The runs on the task `compared`, whose bills add up to `bill`.

    They `agree` if all that were not stopped gave an answer, and the same one.
    """

    task: ClassVar[str] = "compare"

    compared: str
    agree: bool
    runs: tuple[Run, ...]

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        measure = contests()[self.compared].measure.capitalize()
        rows = [(r.title, r.answer, *astuple(r.bill), round(r.seconds, 3)) for r in self.runs]
        yield from table(("Algorithm", measure, "Bill", "Queries", "Requests", "Seconds"), rows)
        yield "" if self.agree else "\nThe answers disagree."

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        yield "algorithm", "answer", "exact", "cost", "queries", "requests", "seconds"
        for each in self.runs:
            yield each.algorithm, each.answer, each.exact, *astuple(each.bill), each.seconds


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
    """Run several algorithms on one matroid in turn, each on a bill of its own.

    Args:
        oracle: The matroid.
        task: What to find: "basis", "rank" or "partition".
        algorithms: Names of ours and functions of your own, in a list or in a dictionary by name.
            The default is all of ours that can run. A function takes an oracle, and returns or
            yields the elements of a basis or the parts, or returns the answer as a number.
        circumference: The size of the largest circuit, which lets "bounded-circumference" run.
        weights: For a basis, one number for each element. Functions find them in `oracle.weights`.
        minimize: Have our algorithms find the basis of least weight.
        seed: Fixes the random choices of our algorithms.
        budget: The most to spend on all the runs together.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(10, lambda chosen: len(chosen) <= 3)
        >>> comparison = mc.compare(oracle, task="rank", algorithms=["auto", "greedy"])
        >>> [run.answer for run in comparison.runs], comparison.agree
        ([3, 3], True)
    """
    applicable = checked_choice("task", task, contests()).options
    if "weights" not in applicable and (minimize or weights is not None):
        raise InvalidInput(f"weights and minimizing apply only to a basis, not to a {task}")
    if circumference is not None:
        whole_number("circumference", circumference, 1)
        if "circumference" not in applicable:
            log.warning("no algorithm for a %s uses the circumference", task)
    functions = candidates(
        task, algorithms, seed=seed, circumference=circumference, minimize=minimize
    )
    runs: list[Run] = []

    def on_reply(bill: Bill) -> None:
        if progress:
            progress(Progress(bill, len(runs) / len(functions), list(functions)[len(runs)]))

    shared = _Weighted(oracle, Account(checked_budget(budget), on_reply))
    shared.given = None if weights is None else checked_weights(weights, oracle.size)
    # Fetched now, so that the first algorithm's time does not include it.
    _ = oracle.labels
    stop: Stop | None = None
    try:
        with deferred_interrupts():
            for name, function in functions.items():
                runs.append(latest := run(name, function, shared, task))
                if latest.stopped == "budget":
                    stop = "budget"
                    break
    except KeyboardInterrupt:
        stop = "interrupt"
    answers = [each.answer for each in runs if not each.stopped]
    comparison = Comparison(
        matroid=oracle.id,
        algorithm="compare",
        exact=stop is None and all(each.exact for each in runs),
        stopped=stop,
        bill=shared.bill,
        compared=task,
        agree=all(_same(answer, answers[0]) for answer in answers),
        runs=tuple(runs),
    )
    if stop == "interrupt":
        raise Interrupted(comparison)
    return comparison


def _same(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return False
    if isinstance(first, int) and isinstance(second, int):
        return first == second
    return math.isclose(first, second, rel_tol=_SAME_ANSWER)
