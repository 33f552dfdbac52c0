"""The result, and how it is checked."""

from dataclasses import dataclass
from typing import ClassVar

from matroid_client.running.results import Result
from matroid_client.tasks.examiner import require
from matroid_client.tasks.registry import Task


@dataclass(frozen=True, kw_only=True)
class LoopsResult(Result):
    task: ClassVar[str] = "loops"

    loops: tuple[int, ...]


def check_loops(examiner, result):
    alone = examiner.oracle.are_independent([e] for e in range(examiner.oracle.size))
    for element, independent in enumerate(alone):
        require(independent != (element in result.loops), f"it is wrong about element {element}")
    return f"{len(result.loops)} loops"


TASKS = [Task(result=LoopsResult, verify=check_loops)]
