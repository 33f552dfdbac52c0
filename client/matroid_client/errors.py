"""The client's exceptions.

MatroidError
├── InvalidInput              the caller's arguments or files are wrong
│   ├── LoopError             the matroid has a loop, so it has no partition
│   └── ResumeMismatch        the resume file belongs to another job
├── OracleError               the oracle gave no answer; never to be read as "dependent"
│   ├── OracleUnreachable     no reply came
│   ├── OracleRefused         it replied with an error
│   └── BadReply              its reply made no sense
├── NotAMatroid               its answers contradict the matroid axioms
├── OutOfMemory               the client ran out of memory in mid-run
└── BudgetExhausted           the next request would overspend the run's or the key's budget
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matroid_client.running.results import Result


class MatroidError(Exception):
    """The root of the tree. The message is one line that names the cause.

    If it ended a run that had proven something, `result` is the best answer so far.
    """

    result: "Result | None" = None


class InvalidInput(MatroidError, ValueError):
    """The caller's arguments or files are wrong."""


class LoopError(InvalidInput):
    """No partition into independent sets exists, because `element` is dependent on its own."""

    def __init__(self, element: int, label: str | None = None) -> None:
        super().__init__(element, label)
        self.element = element
        self.label = label

    def __str__(self) -> str:
        named = "" if self.label in (None, str(self.element)) else f" ({self.label})"
        return (
            f"element {self.element}{named} is a loop: it is dependent on its own, "
            "so no partition into independent sets exists"
        )


class ResumeMismatch(InvalidInput):
    """The resume file was made for another matroid, another task or other weights."""


class OracleError(MatroidError):
    """The oracle gave no answer."""


class OracleUnreachable(OracleError):
    """The connection failed or timed out."""


class OracleRefused(OracleError):
    """The oracle replied with an error status, and `code` if it sent a problem document."""

    def __init__(self, message: str, status: int, code: str | None = None) -> None:
        super().__init__(message, status, code)
        self.status = status
        self.code = code

    def __str__(self) -> str:
        return str(self.args[0])


class BadReply(OracleError):
    """The oracle replied with something that is not an answer."""


class NotAMatroid(MatroidError):
    """The oracle's answers contradict the matroid axioms."""


class OutOfMemory(MatroidError, MemoryError):
    """The client ran out of memory."""

    def __str__(self) -> str:
        return "the client ran out of memory"


class BudgetExhausted(MatroidError):
    """The next request would overspend the run's budget or the key's. It was not billed."""
