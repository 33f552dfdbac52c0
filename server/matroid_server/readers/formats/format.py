"""What a format must provide, what it hands on, and the checks that several share."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from matroid_common.tables.errors import TableError, check_limit, unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import Flawed, Table, check_cells
from matroid_common.text import quoted
from matroid_server import limits

_SHOWN_CHARACTERS = 100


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


@dataclass(frozen=True)
class Matrix:
    """Columns of exact numbers: integers, or text such as "0.1" and "1/3"."""

    columns: Sequence[Sequence[int | str]]
    labels: Sequence[str] | None = None


class Edges:
    """Collects the edges of a graph format, with any attributes, into a table."""

    def __init__(self, unit: str = "line") -> None:
        self.directed = False
        self._vertices: dict[str, dict[str, str]] = {}
        self._labels: dict[str, str] = {}
        self._unit = unit
        self._places: list[int] = []
        self._ends: tuple[list[str], list[str]] = [], []
        self._attributes: dict[str, dict[int, str]] = {}

    def __len__(self) -> int:
        return len(self._places)

    def declare(self, vertex: str, label: str | None, attributes: Mapping[str, str]) -> None:
        self._vertices[vertex] = {name.lower(): cell.strip() for name, cell in attributes.items()}
        if label:
            self._labels[vertex] = label

    def add(
        self, place: int, source: str, target: str, attributes: Iterable[tuple[str, str]] = ()
    ) -> None:
        for name, value in attributes:
            cell = value if isinstance(value, Flawed) else value.strip()
            self._attributes.setdefault(name, {})[len(self)] = cell
        self._places.append(place)
        self._ends[0].append(source)
        self._ends[1].append(target)
        check_limit("the number of edges", len(self), limits.MAX_ELEMENTS)

    def table(self, defaults: Mapping[str, str] | None = None) -> Table:
        """`defaults` fill the gaps in those attributes that some edge has."""
        check_cells(len(self), 2 + len(self._attributes))
        columns = [
            [cells.get(row, (defaults or {}).get(name, "")) for row in range(len(self))]
            for name, cells in self._attributes.items()
        ]
        return Table(
            ["source", "target", *self._attributes],
            [*self._ends, *columns],
            self._places,
            unit=self._unit,
            is_graph=True,
            directed=self.directed,
            vertices=self._vertices,
            vertex_labels=self._labels,
        )


def several_values(values: Sequence[str]) -> Flawed:
    """The cell of an attribute that one edge has several values for."""
    reason = (
        "is several values for one edge, as when they change over time; save the graph with one"
    )
    return Flawed.of("; ".join(values)[:_SHOWN_CHARACTERS], reason)
