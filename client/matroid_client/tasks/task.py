"""What a task's folder tells the rest of the client."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Generic, TypeGuard, TypeVar

from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_client.tasks.examiner import Examiner

R = TypeVar("R", bound=Result)


@dataclass(frozen=True, kw_only=True)
class Contest:
    """How `compare` runs a task's algorithms side by side."""

    measure: str
    """What an answer counts, such as "weight" or "parts"."""
    algorithms: Callable[[Mapping[str, object]], Mapping[str, Mapping[str, object]]]
    """Given the options: each of our algorithms that can run, with the options that it uses."""
    solve: Callable[..., Result]
    """Takes an oracle, `algorithm`, `seed` and the options."""
    options: tuple[str, ...] = ()
    """Which of the options of `compare` apply: "circumference", "minimize" and "weights"."""
    answer: Callable[[object, Oracle], float | None]
    """The answer in a result or a tuple that an algorithm returned, or None if it holds none."""


@dataclass(frozen=True, kw_only=True)
class Task(Generic[R]):
    """One of the `TASKS` of a folder. Its command is the `command` in `cli/<name>.py`."""

    result: type[R]
    verify: Callable[[Examiner, R], str]
    """Returns what it has proven in words, or raises `Refuted`."""
    verify_options: tuple[str, ...] = ()
    """Which of the options of `verify` apply, such as "weights"."""
    contest: Contest | None = None

    @property
    def name(self) -> str:
        return self.result.task


def are_elements(returned: object, oracle: Oracle) -> TypeGuard[tuple[int, ...]]:
    """Whether an algorithm returned distinct elements of this matroid."""
    return (
        isinstance(returned, tuple)
        and all(isinstance(item, Integral) and 0 <= int(item) < oracle.size for item in returned)
        and len(set(returned)) == len(returned)
    )
