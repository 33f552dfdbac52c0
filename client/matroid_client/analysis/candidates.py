"""Our algorithms and a user's own behind one interface, for comparisons and experiments."""

import time
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral, Real

from matroid_client import solve
from matroid_client.errors import BudgetExhausted, InvalidInput
from matroid_client.oracle.protocol import Bill, Oracle
from matroid_client.results import BasisResult, PartitionResult, RankResult, Result
from matroid_client.running.meter import Meter
from matroid_client.tasks.weights import total

Function = Callable[[Oracle], object]
"""It may return a result, the answer as a number, the elements of a basis, or the parts."""

Algorithm = str | Function
"""The name of one of ours, or a plain function of an oracle."""

Algorithms = Iterable[Algorithm] | Mapping[str, Algorithm]

ANSWERS = {"basis": "weight", "rank": "rank", "partition": "parts"}
"""What the answer to each task measures."""


@dataclass(frozen=True, kw_only=True)
class Run:
    """One algorithm's turn. `answer` is a weight, a rank or a number of parts, if it gave one."""

    algorithm: str
    answer: float | None
    exact: bool
    bill: Bill
    seconds: float
    result: object = field(default=None, repr=False, compare=False)
    """Whatever the algorithm returned. It is not saved."""


def ours(task: str, circumference: int | None = None) -> tuple[str, ...]:
    """The names of our algorithms that can run on a task."""
    if task not in ANSWERS:
        raise InvalidInput(f"unknown task {task!r}; choose from {', '.join(ANSWERS)}")
    if task == "partition":
        return solve.PARTITION_ALGORITHMS
    needy = ("bounded-circumference",) if circumference is None else ()
    return tuple(name for name in solve.BASIS_ALGORITHMS if name not in needy)


def candidates(
    task: str,
    algorithms: Algorithms | None,
    *,
    seed: int = 0,
    circumference: int | None = None,
    minimize: bool = False,
) -> dict[str, Function]:
    """Each algorithm as a function, by name. The default is all of ours that can run."""
    known = ours(task, circumference)
    solvers: dict[str, Callable[..., object]] = {
        "basis": partial(solve.max_weight_basis, circumference=circumference, minimize=minimize),
        "rank": partial(solve.rank, circumference=circumference),
        "partition": solve.partition,
    }
    functions = {}
    for name, algorithm in named(known if algorithms is None else algorithms).items():
        if callable(algorithm):
            functions[name] = algorithm
        elif algorithm in known:
            functions[name] = partial(solvers[task], algorithm=algorithm, seed=seed)
        else:
            raise InvalidInput(f"{algorithm!r} cannot run here; choose from {', '.join(known)}")
    return functions


def named(algorithms: Algorithms) -> dict[str, Algorithm]:
    if isinstance(algorithms, Mapping):
        return dict(algorithms)
    listed = [algorithms] if isinstance(algorithms, str) else list(algorithms)
    names = [a if isinstance(a, str) else getattr(a, "__name__", repr(a)) for a in listed]
    if len(set(names)) < len(names):
        raise InvalidInput("two algorithms have the same name; pass a dictionary by name")
    return dict(zip(names, listed, strict=True))


def run(name: str, function: Function, oracle: Oracle, task: str, budget: int | None = None) -> Run:
    """Run a function on a bill of its own, until it returns or its budget ends."""
    meter = Meter(oracle, budget=budget)
    meter.algorithm = name
    started = time.perf_counter()
    try:
        result = function(meter)
        exact = result.exact if isinstance(result, Result) else True
    except BudgetExhausted:
        result, exact = None, False
    seconds = time.perf_counter() - started
    answer = _answer(result, task, oracle.weights)
    return Run(
        algorithm=name, answer=answer, exact=exact, bill=meter.bill, seconds=seconds, result=result
    )


def _answer(result: object, task: str, weights: Sequence[float] | None) -> float | None:
    match result:
        case BasisResult() if task == "basis":
            return result.weight
        case BasisResult() | RankResult():
            return result.rank
        case PartitionResult():
            return result.size
        case Integral():
            return int(result)
        case Real():
            return float(result)
        case Collection() if task == "basis" and weights:
            return total([weights[element] for element in result])
        case Collection():
            return len(result)
    return None
