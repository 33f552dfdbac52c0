"""Our algorithms and a user's own behind one interface, for comparisons and experiments."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from numbers import Integral, Real

from matroid_client.arguments import checked_choice
from matroid_client.errors import BudgetExhausted, InvalidInput
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.meter import Account, Meter
from matroid_client.running.results import Result, Stop
from matroid_client.tasks.registry import tasks
from matroid_client.tasks.task import Contest
from matroid_common.text import printable

log = logging.getLogger("matroid_client")

Function = Callable[[Oracle], object]
"""It may return a result, the answer as a number, the elements of a basis, or the parts."""

Algorithm = str | Function
"""The name of one of ours, or a plain function of an oracle."""

Algorithms = Iterable[Algorithm] | Mapping[str, Algorithm]


@dataclass(frozen=True, kw_only=True)
class Run:
    """One algorithm's turn. `answer` is a weight, a rank or a number of parts, if it gave one.

    A run that is not `exact` either was `stopped`, or ended without an answer.
    """

    algorithm: str
    answer: float | None
    exact: bool
    bill: Bill
    seconds: float
    result: object = field(default=None, repr=False, compare=False)
    """Whatever the algorithm returned."""
    stopped: Stop | None = None

    @property
    def title(self) -> str:
        """The algorithm's name, and why it has no exact answer."""
        if self.exact:
            return self.algorithm
        return f"{self.algorithm} ({'stopped' if self.stopped else 'no answer'})"


def contests() -> dict[str, Contest]:
    """The tasks that have algorithms to compare."""
    return {name: task.contest for name, task in tasks().items() if task.contest}


def candidates(
    task: str,
    algorithms: Algorithms | None,
    *,
    seed: int = 0,
    circumference: int | None = None,
    minimize: bool = False,
) -> dict[str, Function]:
    """Each algorithm as a function, by name. The default is all of ours that can run."""
    contest = checked_choice("task", task, contests())
    options = {"circumference": circumference, "minimize": minimize}
    known = contest.algorithms({k: v for k, v in options.items() if v and k in contest.options})
    functions = {}
    for name, algorithm in _named(list(known) if algorithms is None else algorithms).items():
        if callable(algorithm):
            functions[name] = algorithm
        elif algorithm in known:
            own = known[algorithm]
            functions[name] = partial(contest.solve, algorithm=algorithm, seed=seed, **own)
        else:
            raise InvalidInput(f"{algorithm!r} cannot run here; choose from {', '.join(known)}")
    return functions


def _named(algorithms: Algorithms) -> dict[str, Algorithm]:
    if isinstance(algorithms, Mapping):
        return dict(algorithms)
    listed = [algorithms] if isinstance(algorithms, str) else list(algorithms)
    names = [a if isinstance(a, str) else getattr(a, "__name__", repr(a)) for a in listed]
    if len(set(names)) < len(names):
        raise InvalidInput("two algorithms have the same name; pass a dictionary by name")
    return dict(zip(names, listed, strict=True))


def run(name: str, function: Function, oracle: Oracle, task: str, budget: int | None = None) -> Run:
    """Run a function on a bill of its own, until it returns or its budget ends."""
    meter = Meter(oracle, Account(budget))
    meter.algorithm = name
    stopped: Stop | None
    started = time.perf_counter()
    try:
        result = returned = function(meter)
        if isinstance(result, Iterable) and not isinstance(result, str | bytes):
            returned = tuple(result)  # A generator asks its queries only now.
            result = returned if iter(result) is result else result
        stopped = result.stopped if isinstance(result, Result) else None
    except BudgetExhausted:
        result, returned, stopped = None, None, "budget"
    seconds = time.perf_counter() - started
    answer = _answer(returned, contests()[task], oracle)
    if answer is None and not stopped:
        shown = printable(repr(result), 60)
        log.warning("%s returned %s, which is no answer to %s", printable(name), shown, task)
    return Run(
        algorithm=name,
        answer=answer,
        exact=answer is not None and (not isinstance(result, Result) or result.exact),
        bill=meter.bill,
        seconds=seconds,
        result=result,
        stopped=stopped,
    )


def _answer(returned: object, contest: Contest, oracle: Oracle) -> float | None:
    if isinstance(returned, bool):
        return None
    if isinstance(returned, Integral):
        return int(returned)
    if isinstance(returned, Real | Decimal):
        return float(returned) if math.isfinite(returned) else None
    return contest.answer(returned, oracle)
