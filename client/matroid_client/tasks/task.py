"""What a task's folder tells the rest of the client."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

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
