"""What a format must provide, and the checks that the line-based ones share."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from matroid_common.tables.errors import TableError, quoted, unreadable
from matroid_server.readers.source import Source


@dataclass(frozen=True, kw_only=True)
class Format:
    name: str
    title: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], object]
    """Whether the content has this format's signature."""
    read: Callable[[Source], object]
    """Returns a `Table`, a `Matrix`, or a definition as JSON values."""
    trusts_suffix: bool = True
    """False if plain edge lists also go by these suffixes."""


def starts_with(pattern: str, comments: str = "#%") -> Callable[[Source], object]:
    """A signature: `pattern` at the start of the first line that is not blank or a comment."""
    compiled = re.compile(rf"(?:\s|[{comments}].*\n)*+(?:{pattern})", re.IGNORECASE)
    return lambda source: compiled.match(source.head)


def bad_line(number: int, line: str, expected: str) -> TableError:
    return unreadable(f"line {number}: expected {expected}, found {quoted(line)}")


def whole(word: str, line: int, what: str, low: int = 0, high: int = 10**18) -> int:
    if not (word.isascii() and word.isdigit() and len(word) < 20 and low <= int(word) <= high):
        bounds = f" from {low} to {high:,}" if high < 10**18 else ""
        raise bad_line(line, word, what + bounds)
    return int(word)


def check_count(what: str, declared: int, found: int) -> None:
    if declared != found:
        cause = "; is it cut off?" if found < declared else ""
        raise unreadable(f"the file declares {declared:,} {what} and holds {found:,}{cause}")


def several_graphs(what: str) -> TableError:
    return unreadable(f"the file holds {what}; save each in a file of its own")
