"""Rows as jobs that each take one slot. With dates, a slot is a day."""

from collections.abc import Sequence

from matroid_server import limits
from matroid_server.errors import quoted
from matroid_server.readers import vocabulary
from matroid_server.readers.dates import date_order, day_number, is_date
from matroid_server.readers.interpret.columns import Columns, Fields
from matroid_server.readers.numbers import is_number, read_numbers
from matroid_server.readers.source import bad_option


def are_slots(cells: Sequence[str]) -> bool:
    return not cells or any(is_number(cell) or is_date(cell) for cell in cells)


def assign_deadlines(columns: Columns) -> None:
    columns.required("deadline", vocabulary.DEADLINE, columns.options.deadline)


def read_deadlines(columns: Columns) -> Fields:
    column = columns.roles["deadline"]
    order, given = _date_order(columns, [column]), columns.options.first_day
    if order is None:
        deadlines = whole_numbers(columns, column)
    elif given is None:
        fault = "is a date, so give --first-day, the first day on which a job can be done"
        columns.table.refuse(0, column, fault)
    elif (first := day_number(given, order)) is None:
        raise bad_option(f"--first-day {quoted(given)} is not a date such as 2025-01-31")
    else:
        deadlines = [day - first + 1 for day in _days(columns, column, order)]
    if late := sum(deadline < 1 for deadline in deadlines):
        columns.source.notes.append(f"Due before the first slot, and so never chosen: {late:,}.")
    return {"deadlines": [max(0, deadline) for deadline in deadlines]}


def assign_intervals(columns: Columns) -> None:
    options = columns.options
    columns.required("start", vocabulary.START, options.start)
    columns.required("end", vocabulary.END + vocabulary.DEADLINE, options.end or options.deadline)


def read_intervals(columns: Columns) -> Fields:
    start, end = columns.roles["start"], columns.roles["end"]
    order = _date_order(columns, [start, end])
    firsts, lasts = (
        whole_numbers(columns, column) if order is None else _days(columns, column, order)
        for column in (start, end)
    )
    intervals = list(zip(firsts, lasts, strict=True))
    for row, (first, last) in enumerate(intervals):
        if last < first:
            began = quoted(columns.table.columns[start][row])
            columns.table.refuse(row, end, f"is before the start, {began}")
    return {"intervals": intervals}


def whole_numbers(columns: Columns, column: int) -> list[int]:
    numbers = read_numbers(columns.source, columns.table, column)
    for row, number in enumerate(numbers):
        if not isinstance(number, int) or abs(number) > limits.MAX_INTEGER:
            columns.table.refuse(row, column, "is not a whole number of at most 18 digits")
    return list(map(int, numbers))


def _date_order(columns: Columns, which: list[int]) -> str | None:
    """How to read these columns as dates, or None if they hold numbers."""
    cells = [cell for column in which for cell in columns.table.columns[column]]
    # Some numbers are also dates, as 20210304 is.
    if all(map(str.isdigit, cells)) and not (cells and all(map(is_date, cells))):
        return None
    if not any(map(is_date, cells)):
        return None
    columns.source.notes.append("Dates were read as one slot a day.")
    return date_order(columns.source, columns.table, which)


def _days(columns: Columns, column: int, order: str) -> list[int]:
    return [
        day_number(cell, order) or columns.table.refuse(row, column, f"is not a date ({order})")
        for row, cell in enumerate(columns.table.columns[column])
    ]
