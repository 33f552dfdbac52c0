"""A graph as a table with a row and a column for each vertex, and an entry for each edge."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

from matroid_common.tables.errors import check_limit, some_of, unreadable
from matroid_common.tables.layout import read_table
from matroid_common.tables.names import essence
from matroid_common.tables.numbers import holds_numbers, is_number, spelled
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Table
from matroid_common.tables.totals import is_total_name
from matroid_common.tables.vocabulary import (
    ERRORS,
    KNOWN,
    NO_NUMBER,
    are_automatic,
    is_end,
    meaning,
)
from matroid_common.text import counted, printable, quoted
from matroid_server import limits
from matroid_server.readers.formats.format import Edges, Format

# The rows' names are looked for among this many columns.
_SIDE_COLUMNS = 4
_MARKS = frozenset({"true", "x", "yes"})
_WITHOUT_WEIGHTS = ("unweighted", "weights_optional", "skip_incomplete")
_NO_EDGE = NO_NUMBER - _MARKS
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
# What stands in for infinity: 999, a million, or the largest integer of 16, 32 or 64 bits.
_HUGE = re.compile(r"9{2,}(\.9+)?|10{3,}|32767|65535|2147483647|4294967295|.*e\+.*")


def read(source: Source) -> Table:
    return edges_of(source, read_table(source))


def is_evident(table: Table) -> bool:
    """Whether most rows have the name of a column, or else a named table mirrors itself."""
    table, _ = _with_one_side(table)
    size, names = len(table), table.names
    if size < 2 or len(names) < 3 or not any(names):
        return False
    sample = [cell for column in table.columns[1:SAMPLE_ROWS] for cell in column[:SAMPLE_ROWS]]
    if 2 * sum(map(_is_entry, sample)) <= len(sample):
        return False
    if size < 2 * len(names):
        sides = set(table.columns[0])
        shared = sides.intersection(names[1:])
        if len(sides) == size == len(shared) == len(names) - 1:
            return True
        # Row numbers beside pandas' column numbers agree as far as they go, and mean nothing.
        if len(sides) == size < 2 * len(shared) and not all(map(str.isdigit, shared)):
            return True
    if len(names) != size:
        return False
    entries = table.columns
    if are_automatic(names) or sum(meaning(name) in KNOWN for name in names) > 1:
        return False
    rows = list(zip(*entries, strict=True))
    is_hollow = not any(_is_edge(row[i]) for i, row in enumerate(rows))
    return size > 2 and is_hollow and rows == list(map(tuple, entries))


def is_square(source: Source, table: Table) -> bool:
    """Whether the table is a square of entries, with or without names beside it."""
    if not 0 <= len(table.names) - len(table) <= 1 or any(map(is_end, table.names[:3])):
        return False
    cells = {cell for column in table.columns[-len(table) :] for cell in column[:SAMPLE_ROWS]}
    return all(_is_entry(cell) or is_no_link(source, cell) for cell in cells)


def edges_of(source: Source, table: Table) -> Table:
    """An edge for each entry that is a link. Two entries that mirror each other are one."""
    table, notes = _with_one_side(table)
    source.notes += notes
    tops, sides, entries = _parts(source, table)
    tops, entries = _without_margins(source, tops, sides, entries)
    if not entries:
        raise unreadable("an adjacency matrix must hold numbers, and this table has none")
    if sorted(tops) != sorted(sides):
        if not set(tops).isdisjoint(sides) and all(map(str.isdigit, tops)):
            sides, tops = [f"L{name}" for name in sides], [f"R{name}" for name in tops]
    grid = _Grid(table.places, tops, sides, entries)
    counts = Counter(chain(*entries))
    values = {cell: _value(cell) for cell in counts}
    absent = _no_link(source)
    present = {cell for cell, value in values.items() if value != absent and value not in _NO_EDGE}
    _check_words(source, table, entries, {cell: values[cell] for cell in counts if cell in present})
    check_limit("the number of edges", sum(counts[c] for c in present) // 2, limits.MAX_ELEMENTS)

    zeros = {cell for cell, value in values.items() if value == 0}
    is_meant = grid.meant_zeros(present - zeros)
    found = [e for e in grid.among(present) if e.cell not in zeros or is_meant(e)]
    is_symmetric = grid.is_symmetric({(u, v): values[cell] for _, u, v, cell in found})
    is_weighted = not {values[entry.cell] for entry in found} <= {1, *_MARKS}
    edges = Edges(table.unit)
    for place, u, v, cell in found:
        if not is_symmetric or grid.order[u] <= grid.order[v]:
            edges.add(place, u, v, [("weight", cell)] if is_weighted else ())

    given = printable(source.options.no_link or "0", 60)
    source.notes.append(
        "The table is an adjacency matrix: each "
        + ("number" if given.lower() == "none" else f"entry that is not {given}")
        + " is an edge"
        + (", and counts once with its mirror image" if is_symmetric else "")
        + ". --family linear reads its columns instead."
    )
    if any(e.u != e.v and not is_meant(e) for e in grid.among(zeros & present)):
        source.notes.append("The zeros that fill one half of the matrix were read as no edges.")
    if is_weighted:
        dropped = sum(map(is_meant, grid.among(zeros - present)))
        _note_doubts(source, dropped, Counter(values[e.cell] for e in found if e.u != e.v))
    return replace(edges.table(), decimal=table.decimal, made_from="matrix")


def _check_words(
    source: Source, table: Table, entries: Sequence[Sequence[str]], links: dict[str, float | str]
) -> None:
    """A mark such as x is an edge, but among weights it may as well mean that there is none."""
    needs_weights = not any(map(source.options.gives, _WITHOUT_WEIGHTS))
    has_weights = any(isinstance(value, float) and value != 1 for value in links.values())
    for cell, value in links.items():
        if isinstance(value, float) or (value in _MARKS and not has_weights):
            continue
        advice = f"it means no edge, give --no-link {quoted(cell)}"
        if value in _MARKS and not needs_weights:
            source.notes.append(
                f"{quoted(cell)} was read as an edge without a weight. If {advice}."
            )
            continue
        column = next(
            c for c, cells in enumerate(table.columns) if cells in entries and cell in cells
        )
        fault = "is no entry of an adjacency matrix" + ("" if cell in ERRORS else f"; if {advice}")
        table.refuse(table.columns[column].index(cell), column, fault)


class _Entry(NamedTuple):
    place: int
    u: str
    v: str
    cell: str


class _Grid:
    """The entries of a matrix, between the names along its top and those down its side."""

    def __init__(
        self,
        places: Sequence[int],
        tops: Sequence[str],
        sides: Sequence[str],
        columns: Sequence[Sequence[str]],
    ) -> None:
        self._rows = list(zip(places, sides, zip(*columns, strict=True), strict=True))
        self._tops, self._is_square = tops, sorted(tops) == sorted(sides)
        self.order = {name: index for index, name in enumerate(sides)}

    def among(self, wanted: set[str]) -> Iterator[_Entry]:
        for place, u, row in self._rows if wanted else ():
            pairs = zip(self._tops, row, strict=True)
            yield from (_Entry(place, u, v, cell) for v, cell in pairs if cell in wanted)

    def meant_zeros(self, links: set[str]) -> Callable[[_Entry], bool]:
        """A 0 says nothing on the diagonal, or in a half of the square that has no `links`."""

        def is_above(entry: _Entry) -> bool:
            return not self._is_square or self.order[entry.u] < self.order[entry.v]

        halves = set()
        for entry in (entry for entry in self.among(links) if entry.u != entry.v):
            halves.add(is_above(entry))
            if len(halves) == 2:
                break
        return lambda entry: entry.u != entry.v and (is_above(entry) in halves or not halves)

    def is_symmetric(self, values: dict[tuple[str, str], float | str]) -> bool:
        if self._is_square:
            return all(values.get((v, u)) == value for (u, v), value in values.items())
        mirrors = sum(values.get((v, u)) == value for (u, v), value in values.items() if u != v)
        if 2 * mirrors > len(values) // 2 > 0:
            lone = quoted(min({*self._tops} ^ {*self.order}, default=""))
            raise unreadable(
                f"the table is a symmetric adjacency matrix, but {lone} lacks its row or its column"
            )
        return False


class Links:
    """Judges the entries of a matrix that arrive one at a time, and counts the doubtful ones."""

    def __init__(self, source: Source) -> None:
        self._source, self._absent = source, _no_link(source)
        self._admitted, self._zeros = Counter[float | str](), 0
        self.are_used = False

    def admit(self, cell: str, *, is_loop: bool) -> bool:
        value, self.are_used = _value(cell), True
        if value == self._absent or (is_loop and value == 0):
            self._zeros += not is_loop
            return False
        self._admitted[value] += not is_loop
        return True

    def note_doubts(self) -> None:
        if self._admitted.keys() - {1}:
            _note_doubts(self._source, self._zeros, +self._admitted)


def is_no_link(source: Source, cell: str) -> bool:
    return _value(cell) == _no_link(source)


def _no_link(source: Source) -> float | str:
    return _value(source.options.no_link or "0")


def _note_doubts(source: Source, zeros: int, links: Counter[float | str]) -> None:
    """Off the diagonal, a 0 may be a distance, and -1 or 9999 may mean no edge."""
    if source.options.no_link is not None:
        return
    if zeros:
        source.notes.append(
            f"Read as no edge: {counted(zeros, 'entry', 'entries')} of 0 off the diagonal. If 0 is "
            "a distance or a cost, give --no-link none."
        )
    numbers = sorted(value for value in links if isinstance(value, float))
    negative = [number for number in numbers if number < 0]
    suspects = [number for number in negative if number == -1 or len(negative) == 1]
    if numbers[1:] and numbers[-1] > 2 * numbers[-2] and _HUGE.fullmatch(f"{numbers[-1]:.15g}"):
        suspects.append(numbers[-1])
    for number in suspects:
        spelling = repr(number).removesuffix(".0")
        source.notes.append(
            f"Read as edges: {counted(links[number], 'entry', 'entries')} of {spelling}. If that "
            f"means no edge, give --no-link {spelling}."
        )


def _with_one_side(table: Table) -> tuple[Table, list[str]]:
    """The table with the rows' names first and no other words about them, and notes on that."""
    width = len(table.names)
    if width < 3 or not 0 < len(table) <= 2 * width:
        return table, []
    tops = set(map(essence, table.names)) - {""}

    def shared(column: int) -> int:
        return len(tops.intersection(map(essence, table.columns[column])))

    side = max([*range(min(width, _SIDE_COLUMNS)), width - 1], key=shared)
    is_last = side == width - 1
    if 2 * shared(side) <= len(table) or (is_last and holds_numbers(table, side)):
        side, is_last = 0, False
    vertices, unused = set(table.columns[side]), [] if is_last else list(range(side))
    for column in range(side + 1, width - 1):  # addresses, say
        name, cells = table.names[column], table.columns[column]
        if (name and name in vertices) or any(map(is_number, cells)) or all(map(_is_entry, cells)):
            break
        unused.append(column)
    notes = [f"Not used: {table.titles(unused)}."] if unused else []
    if unused or side:
        kept = [side, *(c for c in range(width) if c != side and c not in unused)]
        names, columns = [table.names[c] for c in kept], [table.columns[c] for c in kept]
        table = replace(table, names=names, columns=columns, row_names=1)
    if unused and not table.columns[0][0] and not any(map(is_number, table.row(0))):
        notes.append(f"Not used: {table.where([0])}, which only describes the columns.")
        table = table.without({0})
    if (respelled := _spelled_as_rows(table)) is not None:
        notes.append("The columns' names were taken for the rows', which are spelled nearly alike.")
        table = replace(table, names=[table.names[0], *respelled])
    return table, notes


def _spelled_as_rows(table: Table) -> list[str] | None:
    """The columns' names, if they are the rows' in another case or the like.

    Rows A and B may also be another side than columns a and b, but then the diagonal has edges.
    """
    rows = {essence(name): row for row, name in enumerate(table.columns[0])}
    tops = list(map(essence, table.names[1:]))
    if sorted(tops) != sorted(rows) or len(rows) < len(table):
        return None
    names = [table.columns[0][rows[top]] for top in tops]
    diagonal = {cells[rows[top]] for top, cells in zip(tops, table.columns[1:], strict=True)}
    is_hollow = all(not _is_edge(cell) or cell == "-1" for cell in diagonal)
    return names if is_hollow and names != list(table.names[1:]) else None


def _parts(
    source: Source, table: Table
) -> tuple[Sequence[str], Sequence[str], Sequence[Sequence[str]]]:
    """The names along the top and down the side, and the columns of entries."""
    if not table.names:
        raise unreadable("the matrix has no columns")
    has_side = table.row_names or not all(map(is_number, table.sample(0)))
    has_side = has_side or (any(table.names) and set(table.names[1:]) == set(table.columns[0]))
    first = int(bool(has_side) and source.options.row_names != "no")
    tops, entries = table.names[first:], table.columns[first:]
    sides = table.columns[0] if first else None
    if not entries or (len(entries) != len(table) and not (sides and all(tops))):
        raise unreadable(
            f"an adjacency matrix must be square, or have names on both sides, and this has "
            f"{len(table):,} rows and {len(entries):,} columns; see --header and --row-names"
        )
    numbers = [str(number) for number in range(1, len(table) + 1)]
    # R numbers the rows of a matrix whose columns it calls V1, V2 and so on.
    if len(entries) == len(table) and all(tops) and sides and all(map(str.isdigit, sides)):
        sides = sides if set(sides) == set(tops) else None
    if not all(tops):
        tops = sides or numbers
    return tops, sides or tops, entries


def _without_margins(
    source: Source, tops: Sequence[str], sides: Sequence[str], entries: Sequence[Sequence[str]]
) -> tuple[list[str], list[Sequence[str]]]:
    """Without the columns of totals and remarks."""
    vertices = set(sides)
    margins = {
        name: None
        for name, cells in zip(tops, entries, strict=True)
        if name not in vertices
        if is_total_name(name)
        or not (
            any(map(is_number, cells)) or all(_is_entry(c) or is_no_link(source, c) for c in cells)
        )
    }
    if margins:
        source.notes.append(f"Not used: {some_of(map(quoted, margins), len(margins))}.")
    kept = [column for column, name in enumerate(tops) if name not in margins]
    return [tops[column] for column in kept], [entries[column] for column in kept]


def _is_entry(cell: str) -> bool:
    value = _value(cell)
    return isinstance(value, float) or value in NO_NUMBER or value in _MARKS


def _is_edge(cell: str) -> bool:
    return _value(cell) != 0 and cell.lower() not in _NO_EDGE


def _value(cell: str) -> float | str:
    """A number, or else the word in lower case."""
    if _PLAIN.fullmatch(cell):
        return float(cell)
    digits = cell.removesuffix("%").rstrip()
    text = spelled(digits, ".") or spelled(digits, ",")
    return cell.lower() if text is None else float(text) / (1 if digits == cell else 100)


FORMAT = Format(
    name="adjacency-matrix",
    title="an adjacency matrix",
    suffixes=(".adjacency",),
    recognises=lambda source: False,
    read=read,
)
