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
├── MissingPackage            the client was installed alone, and this needs more
├── OutOfMemory               the client ran out of memory in mid-run
└── BudgetExhausted           the next request would overspend the run's or the key's budget
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, ClassVar

from matroid_common.reading import OPTIONS

if TYPE_CHECKING:
    from matroid_client.oracle.axioms import Violation
    from matroid_client.running.results import Result


class MatroidError(Exception):
    """The root of the tree. The message is one line that names the cause.

    If it ended a run that had proven something, `result` is the best answer so far.
    """

    result: "Result | None" = None
    _names_flags: ClassVar[bool] = False
    """Messages are written for the command line, which sets this. Python is shown keywords."""

    def __str__(self) -> str:
        return self._worded(super().__str__())

    def _worded(self, message: str) -> str:
        return message if self._names_flags else _QUOTATION_OR_FLAG.sub(_as_keyword, message)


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
        return self._worded(str(self.args[0]))


class BadReply(OracleError):
    """The oracle replied with something that is not an answer."""


class NotAMatroid(MatroidError):
    """The oracle's answers contradict the matroid axioms.

    `violation` is a witness such as `audit` gives, and `sets` are its sets. If the run could find
    none, `violation` is None and `sets` are those at which the contradiction showed. `oracle` is
    the oracle's place among those of the task, from 0.
    """

    def __init__(
        self,
        message: str = "",
        sets: Iterable[Iterable[int]] = (),
        *,
        oracle: int | None = None,
        violation: "Violation | None" = None,
    ) -> None:
        super().__init__(message)
        self.sets = tuple(tuple(map(int, elements)) for elements in sets)
        self.oracle, self.violation = oracle, violation


class MissingPackage(MatroidError, ImportError):
    """The client was installed alone, and what was asked needs the full package."""


@contextmanager
def needs_full_package(purpose: str) -> Iterator[None]:
    """Explain a failed import of something that the client alone does not come with."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingPackage(
            f"{purpose} needs the full package, as {error.name} is not installed: "
            "run 'pip install .' in a clone of matroid-oracle",
            name=error.name,
        ) from None


class OutOfMemory(MatroidError, MemoryError):
    """The client ran out of memory."""

    def __str__(self) -> str:
        return "the client ran out of memory"


class BudgetExhausted(MatroidError):
    """The next request would overspend the run's budget or the key's. It was not billed."""


# A flag may be followed by its value, which is quoted or one word, or by the rest of the sentence.
_NO_VALUE = "and|or|for|if|is|in|to|the|so|with|as|when|which|that|must|can|cannot|instead"
_VERBS = "chooses|names|says|needs|takes|gives|reads|applies|does|sets|was|has|would|too|only"
_QUOTATION_OR_FLAG = re.compile(
    r"(?<!\w)'[^']*'(?!\w)|(?<![\w/-])--(?P<flag>[a-z]+(?:-[a-z]+)*)"
    rf"(?P<rest> (?!(?:{_NO_VALUE}|{_VERBS}) )(?P<value>'[^']*'|-?\w+(?:[-.,=]\w+)*))?"
)
# The flags that have a keyword in Python, beside the reading options.
_SWITCHES = {"ignore_id", "resend", "minimize", "largest", "any_size"}
_KEYWORDS = {
    **{name: name for name in (*OPTIONS, *_SWITCHES)},
    **{name: name for name in ("algorithm", "circumference", "timeout", "patience", "budget")},
    **{name: name for name in ("concurrency", "resume", "hint", "tolerance", "include", "exclude")},
    "weights_file": "weights",
    "weights_decimal": "decimal",
    "subject_to": "checks",
    "limit": "limits",
}


def _as_keyword(found: re.Match[str]) -> str:
    """`--header no` as `header='no'`. A quotation, being a user's own text, stays as it is."""
    keyword = _KEYWORDS.get((found["flag"] or "").replace("-", "_"))
    if keyword is None:
        return found[0]
    if keyword in _SWITCHES or (keyword in OPTIONS and OPTIONS[keyword].kind is bool):
        return f"{keyword}=True{found['rest'] or ''}"
    if (value := found["value"]) is None:
        return f"{keyword}=..."
    is_literal = value.startswith("'") or value.removeprefix("-").isdecimal()
    return f"{keyword}={value if is_literal else repr(value)}"
