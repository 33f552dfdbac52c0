"""How a file is refused, and the wording that refusals and notes share."""

from collections.abc import Iterable
from itertools import islice

_QUOTED_CHARACTERS = 140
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


def quoted(text: str) -> str:
    """A user's text as it may appear in a message: escaped, and cut if it is long."""
    return repr(text if len(text) <= _QUOTED_CHARACTERS else text[:_QUOTED_CHARACTERS] + "...")


def counted(count: int, noun: str) -> str:
    """For example "2 rows" or "2 rows of totals": the plural goes before a preposition."""
    for preposition in " of ", " above ", " below ", " with ", " about ":
        first, found, rest = noun.partition(preposition)
        if found:
            return counted(count, first) + found + rest
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], total: int, most: int = _LISTED) -> str:
    """For example "a, b and c" or "a, b and 7 more", of `total` items."""
    shown = list(map(str, islice(items, total if total <= most + 1 else most)))
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
