"""Our algorithms and a user's own behind one interface, for comparisons and experiments."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from matroid_client.analysis.contests import CONTESTS, contest_for
from matroid_client.errors import BudgetExhausted, InvalidInput
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.meter import Account, Meter
from matroid_client.running.results import Result, Stop
from matroid_common.text import printable

log = logging.getLogger("matroid_client")

Function = Callable[..., object]
"""Takes the task's oracles. Returns a result, the answer as a number, its elements or its parts."""

Algorithm = str | Function
"""The name of one of ours, or a plain function of an oracle."""

Algorithms = Iterable[Algorithm] | Mapping[str, Algorithm]


@dataclass(frozen=True, kw_only=True)
class Run:
    """One algorithm's turn. `answer` is a weight, a rank or a number of parts, if it gave one.

    A run that is not `exact` was `stopped`, ended without an answer, or gave a wrong one. `valid`
    is None unless the answer was verified, and `fault` says why it is False.
    """

    algorithm: str
    answer: float | None
    exact: bool
    bill: Bill
    seconds: float
    result: object = field(default=None, repr=False, compare=False)
    """Whatever the algorithm returned."""
    stopped: Stop | None = None
    valid: bool | None = None
    fault: str | None = None

    @property
    def title(self) -> str:
        """The algorithm's name, and why it has no exact answer."""
        if self.exact:
            return self.algorithm
        if self.fault:
            return f"{self.algorithm} (wrong)"
        return f"{self.algorithm} ({'stopped' if self.stopped else 'no answer'})"


def candidates(
    task: str,
    algorithms: Algorithms | None,
    *,
    seed: int = 0,
    circumference: int | None = None,
    minimize: bool = False,
) -> dict[str, Function]:
    """Each algorithm as a function, by name. The default is all of ours that can run."""
    contest = contest_for(task)
    known: dict[str, Function] = {}
    for name in contest.algorithms:
        options: dict[str, object] = {"algorithm": name} if contest.algorithms[1:] else {}
        if minimize and "minimize" in contest.options:
            options["minimize"] = True
        if name == "bounded-circumference":
            if circumference is None:
                continue
            options["circumference"] = circumference
        known[name] = partial(contest.solve, seed=seed, **options)
    functions = {}
    for name, algorithm in _named(list(known) if algorithms is None else algorithms).items():
        if callable(algorithm):
            functions[name] = algorithm
        elif algorithm in known:
            functions[name] = known[algorithm]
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


def run(
    name: str,
    function: Function,
    oracle: Oracle | Sequence[Oracle],
    task: str,
    budget: int | None = None,
) -> Run:
    """Run a function on a bill of its own, until it returns or its budget ends."""
    account = Account(budget)
    meters = [
        Meter(each, account) for each in (oracle if isinstance(oracle, Sequence) else [oracle])
    ]
    for meter in meters:
        meter.algorithm = name
    stopped: Stop | None
    started = time.perf_counter()
    try:
        result = returned = function(*meters)
        if isinstance(result, Iterable) and not isinstance(result, str | bytes):
            # A generator asks its queries only now, and so may each part that it yields.
            items = tuple(result)
            returned = tuple(tuple(each) if isinstance(each, Iterator) else each for each in items)
            if isinstance(result, Iterator) or any(isinstance(each, Iterator) for each in items):
                result = returned
        stopped = result.stopped if isinstance(result, Result) else None
    except BudgetExhausted:
        result, returned, stopped = None, None, "budget"
    seconds = time.perf_counter() - started
    answer = CONTESTS[task].read(returned, meters)
    if answer is None and not stopped:
        shown = printable(repr(result), 60)
        log.warning("%s returned %s, which is no answer to %s", printable(name), shown, task)
    return Run(
        algorithm=name,
        answer=answer.value if answer else None,
        exact=answer is not None and (not isinstance(result, Result) or result.exact),
        bill=account.bill,
        seconds=seconds,
        result=result,
        stopped=stopped,
    )
