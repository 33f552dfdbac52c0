"""The tasks. The command line, `verify`, `compare` and `load` find them here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any, Generic, TypeVar

from matroid_client.running.results import Result
from matroid_client.tasks.examiner import Examiner

R = TypeVar("R", bound=Result)


@dataclass(frozen=True, kw_only=True)
class Task(Generic[R]):
    """One of the `TASKS` of a folder. Its command is the `command` in `cli/<name>.py`."""

    result: type[R]
    verify: Callable[[Examiner, R], str]
    """Returns what it has proven in words, or raises `Refuted`."""
    verify_options: tuple[str, ...] = ()
    """Which of the options of `verify` apply, such as "weights"."""

    @property
    def name(self) -> str:
        return self.result.task


FOLDERS = (
    "basis",
    "partition",
    "circuits",
    "intersection",
    "packing",
    "selection",
    "audit",
)


@cache
def tasks() -> Mapping[str, Task[Any]]:
    """Each task by its name. They are imported late, so that a task may itself use the registry."""
    folders = (import_module(f"{__package__}.{folder}") for folder in FOLDERS)
    return {task.name: task for folder in folders for task in folder.TASKS}
