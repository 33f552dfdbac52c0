"""A matrix with one side in its rows and the other in its columns."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from matroid_common.tables.errors import bad_option, check_limit, some_of, unreadable
from matroid_common.tables.numbers import is_number, read_numbers, spelled
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.tables.totals import is_total_name
from matroid_common.tables.vocabulary import meaning, plain
from matroid_common.text import quoted
from matroid_server import limits
from matroid_server.readers.assignments.grid import Grid
from matroid_server.readers.assignments.sides import (
    FLAGS,
    Assignment,
    Options,
    Side,
    common_capacities,
    forbids,
)
from matroid_server.readers.interpret.items import is_capacity_name

# A row or column by such a name may belong to its side, but is likelier to describe the others.
_SUMMARIES = frozenset(
    {"average", "avg", "mean", "minimum", "maximum", "supply", "demand", "limit"}
)

Cell = tuple[int, int]


@dataclass(frozen=True)
class _Cells(Table):
    """Some cells of a matrix as one column, so that they are read with one decimal mark."""

    matrix: Table | None = None
    rows: Sequence[int] = ()
    sources: Sequence[int] = ()
    """The column of `matrix` that each cell is from."""

    def refuse(self, row: int, column: int, fault: str) -> NoReturn:
        assert self.matrix is not None
        self.matrix.refuse(self.rows[row], self.sources[row], fault)


def read_matrix(source: Source, grid: Grid, options: Options) -> Assignment:
    table = grid.table
    row_names, title = _row_names(grid)
    # A row with neither a name nor a number, such as one of dashes, says nothing.
    rows = [
        row
        for row, name in enumerate(row_names)
        if name or not grid.labels or not all(forbids(c, source.options) for c in table.row(row))
    ]
    columns = _without_remarks(source, table, range(grid.labels, len(table.names)))
    quota_column = _take_capacities(columns, table.names, options, 0)
    quota_row = _take_capacities(rows, row_names, options, 1)
    for side, found in enumerate((quota_column, quota_row)):
        asked = options[side].capacity_column
        is_the_others = (
            asked == options[1 - side].capacity_column
            and (quota_row, quota_column)[side] is not None
        )
        if asked and found is None and not is_the_others:
            line = ("column", "row")[side]
            raise bad_option(f"{FLAGS[side]} capacity-column: no {line} is called {quoted(asked)}")
    lines = [list(column) for column in table.columns]
    _take_totals(
        source,
        columns,
        table.names,
        [[lines[c][row] for c in columns] for row in rows[:3]],
        "column",
    )
    _take_totals(
        source, rows, row_names, [[lines[c][row] for row in rows] for c in columns[:3]], "row"
    )
    if not (rows and columns):
        raise unreadable("the matrix has names and no entries")
    check_limit("the size of the matrix", len(rows) * len(columns), limits.MAX_ELEMENTS)
    _check_names(grid, rows, columns, row_names)

    marks = {cell for c in columns for cell in lines[c] if forbids(cell, source.options)}
    firsts: list[int] = []
    seconds: list[int] = []
    numbered = list(enumerate(lines[column] for column in columns))
    for place, row in enumerate(rows):
        allowed = [other for other, cells in numbered if cells[row] not in marks]
        firsts += [place] * len(allowed)
        seconds += allowed
    if not firsts and {"", "x"} <= set(map(str.lower, marks)):
        raise unreadable("the matrix has no numbers, and x forbids a pair; write 1 to allow one")
    table = replace(table, columns=lines)
    weights = _numbers(source, table, [rows[i] for i in firsts], [columns[i] for i in seconds])

    capacities = [
        common_capacities(options[0], len(rows)),
        common_capacities(options[1], len(columns)),
    ]
    if quota_column is not None and options[0].capacity is None:
        capacities[0] = _capacities(source, table, rows, [quota_column] * len(rows))
    if quota_row is not None and options[1].capacity is None:
        capacities[1] = _capacities(source, table, [quota_row] * len(columns), columns)
    sides = (
        Side(
            title, _told_apart(source, [row_names[r] for r in rows], "row"), capacities[0], firsts
        ),
        Side(
            "column",
            _told_apart(source, [table.names[c] for c in columns], "column"),
            capacities[1],
            seconds,
        ),
    )
    source.notes.insert(0, _account(sides))
    return Assignment("a matrix", sides, weights, len(rows) * len(columns) - len(firsts))


def _row_names(grid: Grid) -> tuple[Sequence[str], str]:
    """Each row's name, and what the rows are. Words that tell the rows apart beat numbers."""
    table = grid.table
    distinct = [
        column
        for column in range(grid.labels)
        if len(set(table.columns[column]) - {""}) == len(table)
    ]
    words = [c for c in distinct if not all(map(is_number, table.sample(c)))]
    used = words[:1] or distinct[-1:] or range(grid.labels)
    names = [
        " ".join(filter(None, (table.columns[c][row] for c in used))) for row in range(len(table))
    ]
    title = table.names[used[0]] if len(used) == 1 and used[0] >= table.row_names else ""
    return names, title if title.replace(" ", "").replace("_", "").isalpha() else "row"


def _without_remarks(source: Source, table: Table, columns: range) -> list[int]:
    """Without the last columns, if they hold nothing but words."""
    kept = list(columns)

    def is_remark(cell: str) -> bool:
        return cell[0].isalpha() and cell.lower() not in ("true", "false", "yes", "no")

    while len(kept) > 1 and not table.names[kept[-1]].isdigit() and table.flaw(kept[-1]) is None:
        cells = [cell for cell in table.columns[kept[-1]] if not forbids(cell, source.options)]
        if not cells or not all(is_remark(cell) and not is_number(cell) for cell in cells):
            break
        source.notes.append(f"Not used: {table.title(kept.pop())}, which holds no numbers.")
    return kept


def _take_capacities(
    lines: list[int], names: Sequence[str], options: Options, side: int
) -> int | None:
    """Take out the column that holds the rows' capacities, or the row that holds the columns'."""
    asked = options[side].capacity_column
    found = [
        line
        for line in lines
        if (plain(names[line]) == plain(asked) if asked else is_capacity_name(names[line]))
    ]
    if len(found) > 1:
        raise unreadable(
            f"{some_of((quoted(names[line]) for line in found), len(found))} could be the "
            f"capacities; choose with {FLAGS[side]} capacity-column=NAME"
        )
    for line in found:
        lines.remove(line)
    return found[0] if found else None


def _take_totals(
    source: Source, lines: list[int], names: Sequence[str], across: list[list[str]], kind: str
) -> None:
    """Take out the rows, or the columns, of totals. `across` are a few lines that cross them."""
    choice, order = source.options.totals, list(lines)
    suspects = [n for n in lines if is_total_name(names[n]) or meaning(names[n]) in _SUMMARIES]
    for line in suspects if choice != "keep" else ():
        place = order.index(line)
        if choice != "skip" and not all(_is_sum(cells, place) for cells in across):
            side = FLAGS[kind == "row"]
            raise unreadable(
                f"the {kind} {quoted(names[line])} may only describe the others; give "
                f"--totals skip to leave it out, --totals keep if it is to be paired, or {side} "
                f"capacity-column={quoted(names[line])} if it holds capacities"
            )
        source.notes.append(f"Left out the {kind} {quoted(names[line])} (see --totals).")
        lines.remove(line)


def _is_sum(cells: list[str], place: int) -> bool:
    """Whether one cell is the sum of the others, with either decimal mark, or is no number."""
    for mark in ".,":
        numbers = [float(spelled(cell, mark) or 0) for cell in cells]
        if math.isclose(2 * numbers[place], sum(numbers), rel_tol=1e-3):
            return True
    return not is_number(cells[place])


def _check_names(grid: Grid, rows: list[int], columns: list[int], row_names: Sequence[str]) -> None:
    """Among named rows or columns, one without a name may be totals or a slip."""
    table = grid.table
    for row in (row for row in rows if grid.labels and not row_names[row]):
        advice = "; give --footer 1 if it holds totals" if row == len(table) - 1 else ""
        raise unreadable(f"{table.where([row])} has entries and no name{advice}")
    for column in (c for c in columns if any(table.names) and not table.names[c]):
        raise unreadable(
            f"{table.title(column)} has no name, though others do; name it, quote any value that "
            "holds the delimiter, or see --header"
        )


def _numbers(source: Source, table: Table, rows: list[int], columns: list[int]) -> list[float]:
    lines = table.columns
    cells = [lines[column][row] for row, column in zip(rows, columns, strict=True)]
    flat = _Cells(
        [""],
        [cells],
        range(len(cells)),
        decimal=table.decimal,
        delimiter=table.delimiter,
        matrix=table,
        rows=rows,
        sources=columns,
    )
    numbers = read_numbers(source, flat, 0)
    for extreme in min(numbers, default=0), max(numbers, default=0):
        if abs(extreme) > limits.MAX_WEIGHT:
            flat.refuse(numbers.index(extreme), 0, "is too large; write inf to forbid a pair")
    return numbers


def _capacities(source: Source, table: Table, rows: list[int], columns: list[int]) -> list[int]:
    numbers = _numbers(source, table, rows, columns)
    for row, column, number in zip(rows, columns, numbers, strict=True):
        if not isinstance(number, int) or not 0 <= number <= limits.MAX_INTEGER:
            table.refuse(row, column, "is no capacity, which is a whole number, 0 or more")
    return list(map(int, numbers))


def _told_apart(source: Source, names: list[str], kind: str) -> list[str]:
    """Numbers from 1 where there are no names, and a number after each name that repeats."""
    if not any(names):
        return [str(number) for number in range(1, len(names) + 1)]
    counts = Counter(names)
    for name in [name for name, count in counts.items() if count > 1][:1]:
        source.notes.append(f"Each {kind} counts apart, though several are called {quoted(name)}.")
    return [
        name if counts[name] == 1 else f"{name} ({kind} {number})"
        for number, name in enumerate(names, 1)
    ]


def _account(sides: Sequence[Side]) -> str:
    rows, columns = (some_of(map(quoted, side.names), len(side.names), 3) for side in sides)
    return f"The rows are {rows}, and the columns are {columns}."
