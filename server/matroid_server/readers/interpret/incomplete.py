"""Rows in which a needed cell is missing or cannot be read."""

from dataclasses import replace
from itertools import accumulate

from matroid_common.tables.errors import unreadable
from matroid_common.tables.names import incomplete_advice, nameless_rows
from matroid_common.tables.numbers import are_plain_numbers, is_value
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import ERRORS, MISSING
from matroid_common.text import counted, quoted
from matroid_server.readers.interpret.columns import NUMBER, Columns, Expected, unless_optional

_NO_WEIGHTS = NUMBER._replace(advice="write plain numbers, or give --unweighted to do without")


def filled_down(columns: Columns, table: Table) -> Table:
    """Under `--fill-down`, the table with each needed name or date carried into the gaps below."""
    if not columns.options.fill_down:
        return table
    cells = list(table.columns)
    for column in {*columns.roles.values(), *(columns.ends or ())}:
        if gaps := cells[column].count(""):
            cells[column] = list(accumulate(cells[column], _own_or_above))
            count = counted(gaps - cells[column].count(""), "empty cell")
            columns.source.notes.append(f"Filled {count} of {table.title(column)} from above.")
    return replace(table, columns=cells)


def _own_or_above(above: str, cell: str) -> str:
    return cell or above


def incomplete_rows(columns: Columns) -> set[int]:
    """The rows to leave out. Without `--skip-incomplete`, any such row is refused."""
    lacking: set[int] = set()
    for column in sorted({*columns.roles.values(), *(columns.ends or ())}):
        lacking.update(_checked(columns, column, columns.expected.get(column)))
    if (weight := columns.weight) is not None:
        _check_first_row(columns, weight)
        with unless_optional(columns):
            lacking.update(_checked(columns, weight, _NO_WEIGHTS))
    return lacking


def _checked(columns: Columns, column: int, expected: Expected | None) -> list[int]:
    table, cells = columns.table, columns.table.columns[column]
    if table.is_computed:
        return []
    if (flaw := table.flaw(column)) is not None:
        table.refuse(flaw, column, "")
    if expected is None:
        rows = nameless_rows(columns.source, table, column)
    elif expected.test is NUMBER.test and are_plain_numbers(cells):
        rows = []
    else:
        bad = {cell for cell in set(cells) if not expected.test(cell)}
        rows = [row for row, cell in enumerate(cells) if cell in bad] if bad else []
    if not rows:
        return []
    if columns.options.skip_incomplete and len(rows) < len(table):
        return rows
    unread = [row for row in rows if cells[row] not in MISSING]
    if unread and expected:
        # Skipping is no cure if the column is in a spelling that is not understood.
        is_a_spelling = 2 * len(unread) > len(table) and any(map(str.isdigit, cells[unread[0]]))
        skip = incomplete_advice(table, unread[0], column)
        advice = expected.advice if is_a_spelling or len(rows) == len(table) else skip
        table.refuse(unread[0], column, "; ".join(filter(None, (expected.fault, advice))))
    found = quoted(cells[rows[0]]) if cells[rows[0]] else "nothing"
    advice = "; --skip-incomplete leaves such rows out" if len(rows) < len(table) else ""
    if column == columns.weight and not advice:
        advice = "; give --unweighted to do without"
    if expected is None and cells[rows[0]] in MISSING - ERRORS - {""} and table.delimiter:
        advice += "; if it is a name, put it in quotes"
    elif expected is None and advice and not cells[rows[0]] and _were_merged(columns, column):
        advice = (
            "; give --fill-down if an empty cell means the same as above, as merged cells do, or "
            "--skip-incomplete to leave such rows out"
        )
    raise unreadable(
        f"{table.where(rows)} {'has' if len(rows) == 1 else 'have'} no value in "
        f"{table.title(column)} (found {found}){advice}"
    )


def _were_merged(columns: Columns, column: int) -> bool:
    """Whether each name is written once, at the top of its rows, as in a saved pivot table."""
    cells = columns.table.columns[column]
    names = list(filter(None, cells))
    is_second_end = columns.ends is not None and column == columns.ends[1]
    return bool(cells[0]) and len(set(names)) == len(names) and not is_second_end


def _check_first_row(columns: Columns, column: int) -> None:
    """A word atop the weights may be their name, and then the row is no element for any task."""
    table, options = columns.table, columns.options
    if any(table.names) or options.header or options.skip_incomplete or len(table) < 2:
        return
    first = table.columns[column][0]
    if first not in MISSING and first[0].isalpha() and not any(map(is_value, table.row(0))):
        if all(map(is_value, table.sample(column)[1:])):
            table.refuse(
                0,
                column,
                "is not a finite number; give --header yes if that row names the columns, or "
                "--header no if it is data",
            )
