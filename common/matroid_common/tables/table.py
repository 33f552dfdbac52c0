"""A `Sheet` of rows as a file holds them, and the `Table` of columns that is found in it."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, islice, zip_longest
from typing import Literal, NoReturn, Self, overload

from matroid_common.tables import limits
from matroid_common.tables.errors import bad_option, check_limit, some_of, unreadable
from matroid_common.tables.vocabulary import ERRORS, MISSING, plain
from matroid_common.text import quoted

Row = Sequence[str]

SAMPLE_ROWS = 200
"""Enough to get past any title, and to see what each column holds."""
_LISTED_COLUMNS = 30

# A block's cells fit in a processor's cache while they are sorted into columns.
_BLOCK_CHARACTERS = 1 << 16


class Flawed(str):
    """A cell that holds no one value, such as a formula that was never worked out."""

    reason: str

    @classmethod
    def of(cls, text: str, reason: str) -> Self:
        cell = cls(text)
        cell.reason = reason
        return cell


class Absent(str):
    """A cell such as NA, without the quotes that the file's names have. R writes it so."""


class Quoted(str):
    """A cell such as "NA", whose quotes show that it is a name."""


class Packed(Sequence[str]):
    """A long column in a tenth of a list's room. Each block is some cells, joined by line ends."""

    def __init__(self, blocks: list[str], sizes: list[int]) -> None:
        self.blocks, self._sizes = blocks, sizes
        self._starts = [0, *accumulate(sizes)]
        self._open: tuple[int, list[str]] = -1, []

    def after(self, cells: Sequence[str]) -> Sequence[str]:
        """A column of `cells` and then these."""
        if any("\n" in cell for cell in cells):
            return [*cells, *self]
        if not cells:
            return self
        return Packed(["\n".join(cells), *self.blocks], [len(cells), *self._sizes])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(block.split("\n") for block in self.blocks)

    def __contains__(self, cell: object) -> bool:
        return any(f"\n{cell}\n" in f"\n{block}\n" for block in self.blocks)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: int | slice) -> str | list[str]:
        if isinstance(index, slice):
            return [self[row] for row in range(len(self))[index]]
        row = range(len(self))[index]
        block = bisect_right(self._starts, row) - 1
        if self._open[0] != block:
            self._open = block, self.blocks[block].split("\n")
        return self._open[1][row - self._starts[block]]


@dataclass(frozen=True)
class Table:
    """One row for each element. Cells are trimmed, and "" is a cell that is not there."""

    names: Sequence[str]
    """One for each column. All are "" if the file has no header."""
    columns: Sequence[Sequence[str]]
    places: Sequence[int]
    """Where each row is in the file, counted in `unit`s."""
    unit: str = "row"
    is_graph: bool = False
    """Whether the format itself says that the first two columns are the ends of edges."""
    made_from: Literal["matrix", "distances", "points"] | None = None
    """What the edges stand for, if the file does not list them. Distances are TSPLIB's matrices."""
    directed: bool = False
    """Whether the format says that the edges are arcs."""
    vertices: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Each vertex that the file declares, with its attributes by their names in lower case.

    A vertex's place is `x` and `y`, or `lon` and `lat`, unless the file has its own names for it.
    """
    vertex_labels: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = "."
    """How to read a number such as 1.234 or 1,234 when nothing else tells. None is to ask."""
    delimiter: str | None = None
    """What separates the cells, if the file is delimited text."""
    row_names: int = 0
    """How many of the first columns only name or number the rows, as pandas' and R's do."""
    lengths: frozenset[int] = frozenset()
    """How many cells the lines of delimited text have."""

    def __len__(self) -> int:
        return len(self.places)

    @property
    def is_computed(self) -> bool:
        """Whether the reader wrote the cells, and so in its own spelling and not the file's."""
        return self.made_from in ("distances", "points")

    def row(self, index: int) -> list[str]:
        return [column[index] for column in self.columns]

    def sample(self, column: int) -> list[str]:
        """The first cells of a column that have a value."""
        cells = (c for c in self.columns[column] if c not in MISSING and c not in ERRORS)
        return list(islice(cells, SAMPLE_ROWS))

    def flaw(self, column: int) -> int | None:
        """The first row whose cell in this column is `Flawed`."""
        cells = self.columns[column]
        if self.delimiter is not None or self.is_computed or Flawed not in set(map(type, cells)):
            return None
        return next(row for row, cell in enumerate(cells) if isinstance(cell, Flawed))

    def find(self, reference: str, option: str) -> int:
        """The column that an option names: exactly, in any letter case, or by number from 1."""
        exact = [i for i, name in enumerate(self.names) if name == reference.strip()]
        found = exact or [i for i, name in enumerate(self.names) if plain(name) == plain(reference)]
        # In a graph, "source" is the end, even if the edges have an attribute of that name.
        if found and reference.strip() and (len(found) == 1 or (self.is_graph and found[0] < 2)):
            return found[0]
        if reference in map(str, range(1, len(self.names) + 1)):
            return int(reference) - 1
        fault = f"{len(found)} columns have that name" if found else "there is no such column"
        raise bad_option(f"{option} {quoted(reference)}: {fault}; {self.listing()}")

    def reference(self, column: int) -> str:
        """What to type after an option for `find` to find this column."""
        name, number = self.names[column], str(column + 1)
        if name.isalnum() and self.names.count(name) == 1:
            return name
        return quoted(name) if number in self.names and name else number

    def title(self, column: int) -> str:
        name = self.names[column]
        return f"column {quoted(name) if name else column + 1}"

    def titles(self, columns: Sequence[int]) -> str:
        return some_of(map(self.title, columns), len(columns))

    def where(self, rows: Sequence[int]) -> str:
        """For example "rows 2 and 4"."""
        places = some_of(map(self.places.__getitem__, rows), len(rows))
        return f"{self.unit}{'s' * (len(rows) > 1)} {places}"

    def listing(self) -> str:
        if not any(self.names):
            return f"the file has no header, so give a number from 1 to {len(self.names)}"
        more = ", ..." if len(self.names) > _LISTED_COLUMNS else ""
        return f"the columns are {', '.join(map(quoted, self.names[:_LISTED_COLUMNS]))}{more}"

    def refuse(self, row: int, column: int, fault: str) -> NoReturn:
        cell = self.columns[column][row]
        fault = cell.reason if isinstance(cell, Flawed) else fault
        raise unreadable(f"{self.where([row])}, {self.title(column)}: {quoted(cell)} {fault}")

    def keep(self, rows: Sequence[int]) -> Self:
        return replace(
            self,
            columns=[list(map(list(column).__getitem__, rows)) for column in self.columns],
            places=list(map(self.places.__getitem__, rows)),
        )

    def without(self, rows: set[int]) -> Self:
        return self.keep([row for row in range(len(self)) if row not in rows]) if rows else self


@dataclass(frozen=True)
class Sheet:
    """All the rows of a file that are neither empty nor comments, with their cells trimmed."""

    rows: list[Row]
    places: list[int]
    decimal: str | None = "."
    delimiter: str | None = None
    names: Row = ()
    """A header that was not among the rows, as when it is in a comment."""
    lines: Sequence[str] = ()
    """The first lines of delimited text as they are written, quotes and indents included."""
    bulk: Sequence[Packed] = ()
    """The columns of a long file's remaining rows, which directly follow `rows`."""

    def __len__(self) -> int:
        return len(self.rows) + (len(self.bulk[0]) if self.bulk else 0)

    def keep(self, rows: Sequence[int]) -> Self:
        """Only these of `rows`, and the bulk."""
        kept = [self.rows[row] for row in rows]
        return replace(self, rows=kept, places=[self.places[row] for row in rows])

    def unpacked(self) -> Self:
        if not self.bulk:
            return self
        rows = [*self.rows, *map(list, zip(*self.bulk, strict=True))]
        return replace(self, rows=rows, places=list(self._all_places()), bulk=())

    def table(self, names: Row) -> Table:
        """All the rows under these names. Empty columns at either side are no part of it."""
        lengths = frozenset(map(len, self.rows))
        width = max((len(names), *lengths))
        check_cells(len(self), width)
        columns: list[Sequence[str]] = list(zip_longest(*self.rows, fillvalue=""))
        columns += [[""] * len(self.rows)] * (width - len(columns))
        if self.bulk:
            packed = [rest.after(cells) for rest, cells in zip(self.bulk, columns, strict=False)]
            padding = [""] * len(self.bulk[0])
            columns = packed + [[*cells, *padding] for cells in columns[len(packed) :]]
        names = [*names, *[""] * (width - len(names))]
        used = [i for i in range(width) if names[i] or any(columns[i])]
        kept = slice(used[0], used[-1] + 1) if used else slice(0)
        return Table(
            names[kept],
            columns[kept],
            self._all_places(),
            decimal=self.decimal,
            delimiter=self.delimiter,
            lengths=lengths if self.delimiter else frozenset(),
        )

    def _all_places(self) -> Sequence[int]:
        if not self.bulk:
            return self.places
        rest = range(len(self.lines) + 1, len(self.lines) + 1 + len(self.bulk[0]))
        if self.places == list(range(rest.start - len(self.places), rest.start)):
            return range(rest.start - len(self.places), rest.stop)
        return array("i", self.places) + array("i", rest)


def filled(row: Row) -> int:
    return len(row) - row.count("")


def extent(row: Row) -> int:
    """How many cells a row has, without the empty ones at its end."""
    return len(row) if row and row[-1] else max((i + 1 for i, c in enumerate(row) if c), default=0)


def check_cells(rows: int, columns: int) -> None:
    check_limit("the number of cells in the table", rows * columns, limits.MAX_CELLS)


def joined(cells: Sequence[str]) -> str:
    """A column as one text with a cell on each line, for checks that run at the speed of C."""
    return "\n".join(cells.blocks if isinstance(cells, Packed) else cells)


def split_regular(text: str, start: int, delimiter: str, width: int) -> list[Packed]:
    """The columns of the lines from `start` on, or none unless all of those lines are regular.

    A regular line has `width` cells, and no quote, comment, bracket or empty cell.
    """
    if delimiter == " ":
        cell, gap, margin = r"""[^\s"'#%/(][^\s"]*+""", r"[ \t]++", r"[ \t]*+"
    else:
        gap, margin = re.escape(delimiter), ""
        cell = rf"""[^\s"'#%/{gap}][^\n"(\\{gap}]*+(?<!\s)"""
    regular = re.compile(rf"(?:{margin}{cell}(?:{gap}{cell}){{{width - 1}}}{margin}(?:\n|\Z))++")
    columns: list[list[str]] = [[] for _ in range(width)]
    sizes = []
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        block = text[start:end] if end < len(text) else text[start:].rstrip("\n")
        start = end
        if not block:
            break
        if not regular.fullmatch(block):
            return []
        if delimiter == " ":
            cells = block.split()
        else:
            cells = block.rstrip("\n").replace("\n", delimiter).split(delimiter)
        sizes.append(len(cells) // width)
        for index, column in enumerate(columns):
            column.append("\n".join(cells[index::width]))
    return [Packed(column, sizes) for column in columns] if sizes else []
