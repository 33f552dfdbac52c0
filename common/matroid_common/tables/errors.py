"""How a file is refused."""

from collections.abc import Iterable
from itertools import islice

_LISTED = 5


class TableError(Exception):
    """A refusal. `code` is stable, and the message is one line that a user can act on."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message


def unreadable(message: str) -> TableError:
    return TableError("invalid-file", message)


def bad_option(message: str) -> TableError:
    return TableError("invalid-option", message)


def check_limit(what: str, value: int, limit: int) -> None:
    """Refuse `value` if it is above `limit`. `what` reads like "the number of rows"."""
    if value > limit:
        raise TableError("limit-exceeded", f"{what} is {value:,}; the limit is {limit:,}")


def some_of(items: Iterable[object], total: int, most: int = _LISTED) -> str:
    """For example "a, b and c" or "a, b and 7 more", of `total` items."""
    shown = list(map(str, islice(items, total if total <= most + 1 else most)))
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
