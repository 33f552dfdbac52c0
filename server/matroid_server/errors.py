"""What the server says when it refuses a request or cannot start.

InputError            the input is wrong; `code` is stable and the message names the cause
├── LimitExceeded     the input is larger than a limit in `limits.py`
└── BudgetExceeded    the request costs more than its key has left
CheckFailed           a hosted check gave no answer
CheckUnavailable      this replica was not started with the check that was asked
CallerGone            the caller closed its connection before the answer was ready
DatabaseUnavailable   the database did not answer; trying again may work
SetupError            the operator must change something before the server can run
"""


class InputError(Exception):
    """Input that is refused. The message is one line that a user can act on."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


class LimitExceeded(InputError):
    """Input past a stated limit."""


class BudgetExceeded(InputError):
    """A request that was refused whole because of its key's budget."""

    def __init__(self, cost: int, remaining: int) -> None:
        super().__init__(
            "budget-exceeded",
            f"the request costs {cost:,}, and the key's budget has {remaining:,} left",
        )
        self.cost = cost
        self.remaining = remaining


class CheckFailed(Exception):
    """The message is for any caller. `cause` may quote the check's data, so it is for its owner."""

    def __init__(self, message: str, cause: str) -> None:
        super().__init__(message)
        self.cause = cause


class CheckUnavailable(Exception):
    """Another replica may have the check, so trying again may work."""


class CallerGone(Exception):
    """Nobody is left to answer, so nothing is charged."""


class DatabaseUnavailable(Exception):
    """The database is away, locked or full. The message is for the operator, not for callers."""


class SetupError(Exception):
    """A setting, a file or a database that the server cannot work with."""


def check_limit(what: str, value: int, limit: int) -> None:
    """Refuse `value` if it is above `limit`. `what` reads like "the number of elements"."""
    if value > limit:
        raise LimitExceeded("limit-exceeded", f"{what} is {value:,}; the limit is {limit:,}")
