"""The tasks that `compare` runs: our algorithms for each, and how anyone's answer is judged."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

from matroid_client.algorithms.basis import ALGORITHMS as BASIS_ALGORITHMS
from matroid_client.algorithms.weights import total
from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_client.tasks.basis.solve import max_weight_basis, rank
from matroid_client.tasks.circuits.solve import circuits
from matroid_client.tasks.intersection.solve import intersect
from matroid_client.tasks.packing.solve import pack
from matroid_client.tasks.partition.algorithms import ALGORITHMS as PARTITION_ALGORITHMS
from matroid_client.tasks.partition.solve import partition
from matroid_client.tasks.registry import tasks
from matroid_common.text import counted, listed

# A user's algorithm may add its weights up in floating point.
_SAME_ANSWER = 1e-9

Sets = tuple[tuple[int, ...], ...]


class Answer(NamedTuple):
    """The number that an algorithm claims, and the sets that bear it out, if it gave any."""

    value: float
    sets: Sets | None


@dataclass(frozen=True, kw_only=True)
class Contest:
    """One task. An answer to it is one set of elements or, if it has `parts`, several."""

    measure: str
    """What an answer counts, such as "weight"."""
    solve: Callable[..., Result]
    algorithms: Sequence[str] = ("auto",)
    """Ours. A task that has only one takes no `algorithm`."""
    options: tuple[str, ...] = ()
    """Which of "circumference", "minimize" and "weights" apply."""
    oracles: int = 1
    parts: str | None = None
    """The field of the task's result that holds the sets."""

    def read(self, returned: object, oracles: Sequence[Oracle]) -> Answer | None:
        """The answer in what an algorithm returned, or None if there is none."""
        if isinstance(returned, Result):
            return self._read_result(returned)
        if isinstance(returned, Real | Decimal) and not isinstance(returned, bool):
            if isinstance(returned, Integral):
                return Answer(int(returned), None)
            return Answer(float(returned), None) if math.isfinite(returned) else None
        if not isinstance(returned, tuple):
            return None
        given = returned if self.parts else (returned,)
        if not all(isinstance(each, Iterable) for each in given):
            return None
        sets = tuple(map(tuple, given))
        if not all(_are_elements(each, oracles[0].size) for each in sets):
            return None
        return Answer(self._value(sets, oracles), sets)

    def fault(self, answer: Answer, best: Result, oracles: Sequence[Oracle]) -> str | None:
        """What is wrong with an answer, beside one that is proven best. It asks about each set."""
        right = self._read_result(best)
        assert right
        assert right.sets is not None
        if (sets := answer.sets) is not None:
            if fault := self._fault_of_shape(sets, right.sets, best, oracles[0].size):
                return fault
            if not all(all(oracle.are_independent(sets)) for oracle in oracles):
                return f"{'one of its sets' if self.parts else 'its set'} is dependent"
            if not same(answer.value, value := self._value(sets, oracles)):
                return f"it claims {answer.value:,}, and its elements give {value:,}"
        if not same(answer.value, right.value):
            return f"it gives {answer.value:,}, and the right answer is {right.value:,}"
        return None

    def _read_result(self, result: Any) -> Answer | None:
        sets = getattr(result, self.parts or "elements", None)
        if sets is None:
            return None
        if self.parts:
            return Answer(len(sets), sets)
        weighted = self.measure == "weight" and hasattr(result, "weight")
        return Answer(result.weight if weighted else len(sets), (sets,))

    def _value(self, sets: Sets, oracles: Sequence[Oracle]) -> float:
        if self.parts:
            return len(sets)
        weights = oracles[0].weights or oracles[-1].weights
        if self.measure == "weight" and weights:
            return total([weights[element] for element in sets[0]])
        return len(sets[0])

    def _fault_of_shape(self, sets: Sets, right: Sets, best: Any, size: int) -> str | None:
        used = [element for each in sets for element in each]
        if not _are_elements(used, size):
            return "it holds an element twice, or one that the matroid lacks"
        if best.task == "partition":
            return None if len(used) == size else "its parts leave an element out"
        # Only the heaviest common independent set may have any size.
        if right and getattr(best, "largest", True):
            for each in sets:
                if len(each) != len(right[0]):
                    return f"a set has {counted(len(each), 'element')}, not {len(right[0]):,}"
        return None


CONTESTS: Mapping[str, Contest] = {
    "basis": Contest(
        measure="weight",
        solve=max_weight_basis,
        algorithms=list(BASIS_ALGORITHMS),
        options=("circumference", "minimize", "weights"),
    ),
    "rank": Contest(
        measure="rank", solve=rank, algorithms=list(BASIS_ALGORITHMS), options=("circumference",)
    ),
    "partition": Contest(
        measure="parts", solve=partition, algorithms=list(PARTITION_ALGORITHMS), parts="parts"
    ),
    "pack": Contest(measure="bases", solve=pack, parts="bases"),
    "circuits": Contest(measure="rank", solve=circuits),
    "intersect": Contest(
        measure="weight", solve=intersect, options=("minimize", "weights"), oracles=2
    ),
}


def contest_for(task: str) -> Contest:
    if isinstance(task, str) and task in CONTESTS:
        return CONTESTS[task]
    fault = f"compare cannot run {task}" if task in list(tasks()) else f"unknown task {task!r}"
    raise InvalidInput(f"{fault}; choose {listed(CONTESTS)}")


def same(first: float | None, second: float | None) -> bool:
    if first is None or second is None:
        return False
    if isinstance(first, int) and isinstance(second, int):
        return first == second
    return math.isclose(first, second, rel_tol=_SAME_ANSWER)


def _are_elements(items: Sequence[object], size: int) -> bool:
    in_range = all(isinstance(item, Integral) and 0 <= int(item) < size for item in items)
    return in_range and len(set(items)) == len(items)
