"""Matrix Market. SciPy would round its decimals and double the entries of a symmetric matrix."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_server import limits
from matroid_server.matroids.values import rational
from matroid_server.readers.formats.adjacency_matrix import Links
from matroid_server.readers.formats.format import (
    Edges,
    Format,
    Matrix,
    bad_line,
    check_count,
    whole,
)

_BANNER = re.compile(r"^[ \t]*%+[ \t]*MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+]?\d)")
_MIRRORS = {"symmetric": 1, "hermitian": 1, "skew-symmetric": -1}


@dataclass(frozen=True)
class _Body:
    rows: int
    columns: int
    dense: bool
    mirror: int
    """What an entry is multiplied by on the other side of the diagonal. 0 if it is not there."""
    declared: int
    lines: Iterator[tuple[int, str]]

    def entries(self) -> Iterator[tuple[int, int, int, str | None]]:
        """The line, row, column and value of each entry. A pattern has no values."""
        places = (
            (row, column)
            for column in range(1, self.columns + 1)
            for row in range(column + (self.mirror < 0) if self.mirror else 1, self.rows + 1)
        )
        found = 0
        for found, (number, line) in enumerate(self.lines, 1):
            words = line.split()
            if found > self.declared or len(words) not in ((1,) if self.dense else (2, 3)):
                expected = (
                    f"only {self.declared:,} entries" if found > self.declared else "an entry"
                )
                raise bad_line(number, line, expected)
            if self.dense:
                yield number, *next(places), line
            else:
                row = whole(words[0], number, "a row", 1, self.rows)
                column = whole(words[1], number, "a column", 1, self.columns)
                yield number, row, column, words[2] if words[2:] else None
        check_count("entries", self.declared, found)


def read(source: Source) -> Table | Matrix:
    body, options = read_body(source), source.options
    if options.family == "linear" or options.field or body.rows != body.columns:
        return _matrix(body)
    edges = Edges()
    links = Links(source)
    for number, row, column, value in body.entries():
        value = value and _FORTRAN_EXPONENT.sub("e", value)
        is_judged = value and (body.dense or options.no_link is not None)
        if not is_judged or links.admit(value or "", is_loop=row == column):
            edges.add(number, str(row), str(column), [("weight", value)] if value else ())
    links.note_doubts()
    source.notes.append("A square matrix is read as a graph; --family linear reads its columns.")
    return replace(edges.table(), made_from="matrix" if links.are_used else None)


def read_body(source: Source) -> _Body:
    banner = _BANNER.search(source.head)
    kind = banner[1].lower().split() if banner else []
    if "complex" in kind:
        raise unreadable("the matrix is complex; entries must be real")
    dense, mirror = "array" in kind, sum(_MIRRORS.get(word, 0) for word in kind[-1:])
    lines = ((number, line) for number, line in source.lines(("%", "#")) if line)
    number, line = next(lines, (1, ""))
    if len(line.split()) != 3 - dense:
        raise bad_line(number, line, "'ROWS COLUMNS'" if dense else "'ROWS COLUMNS ENTRIES'")
    rows, columns, *count = (whole(word, number, "a size") for word in line.split())
    if mirror and rows != columns:
        raise bad_line(number, line, "a square size for a symmetric matrix")
    declared = count[0] if count else rows * (rows + mirror) // 2 if mirror else rows * columns
    check_limit("the declared number of entries", declared, limits.MAX_ELEMENTS)
    return _Body(rows, columns, dense, mirror, declared, lines)


def _matrix(body: _Body) -> Matrix:
    cells = max(body.rows, 1) * body.columns
    check_limit("the size of the matrix", cells, limits.MAX_MATRIX_CELLS)
    sums: dict[tuple[int, int], int | Fraction] = {}
    for number, row, column, value in body.entries():
        exact = rational(_FORTRAN_EXPONENT.sub("e", value or "1"), f"the entry on line {number}")
        sums[row, column] = sums.get((row, column), 0) + exact
        if body.mirror and row != column:
            sums[column, row] = sums.get((column, row), 0) + body.mirror * exact
    columns: list[list[int | str]] = [[0] * body.rows for _ in range(body.columns)]
    for (row, column), total in sums.items():
        columns[column - 1][row - 1] = total if isinstance(total, int) else str(total)
    return Matrix(columns)


FORMAT = Format(
    name="matrix-market",
    title="Matrix Market",
    suffixes=(".mtx", ".mm"),
    recognises=lambda source: _BANNER.search(source.head),
    read=read,
)
