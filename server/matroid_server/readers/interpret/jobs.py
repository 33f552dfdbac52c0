"""Rows as jobs that each take one slot. With dates, a slot is a day."""

from matroid_common.tables import vocabulary
from matroid_common.tables.dates import date_order, day_number, has_time_of_day, is_date
from matroid_common.tables.errors import bad_option
from matroid_common.tables.numbers import is_number, read_numbers
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import TIME
from matroid_common.text import quoted
from matroid_server import limits
from matroid_server.readers.interpret.columns import Columns, Expected, Fields, named, paired

SLOT_ADVICE = "write slots as whole numbers, or days as in 2025-01-31"

_DATE = Expected(is_date, "is not a date", SLOT_ADVICE)
_SLOT = Expected(is_number, "is not a slot or a date", SLOT_ADVICE)


def timed_columns(table: Table) -> tuple[int, int] | None:
    """Two columns such as start_day and end_day."""
    spans = [(a, b) for stem, a, b in paired(table) if TIME.intersection(stem.split())]
    return spans[0] if len(spans) == 1 else None


def assign_deadlines(columns: Columns) -> None:
    column = columns.required("deadline", vocabulary.DEADLINE, columns.options.deadline)
    _expect_slots(columns, [column])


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
    options, table = columns.options, columns.table
    start, end = options.start, options.end or options.deadline
    if not (start or end or named(table, vocabulary.START)) and (span := timed_columns(table)):
        start, end = (table.names[column] for column in span)
    first = columns.required("start", vocabulary.START, start)
    last = columns.required("end", vocabulary.END + vocabulary.DEADLINE, end)
    _expect_slots(columns, [first, last])


def _expect_slots(columns: Columns, which: list[int]) -> None:
    columns.expected.update(dict.fromkeys(which, _DATE if _are_dates(columns, which) else _SLOT))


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


def _are_dates(columns: Columns, which: list[int]) -> bool:
    cells = {cell for column in which for cell in columns.table.columns[column]}
    # Some numbers are also dates, as 20210304 is.
    if any(is_date(cell) for cell in cells if not cell.isdigit()):
        return True
    numbers = list(filter(str.isdigit, cells))
    return bool(numbers) and all(map(is_date, numbers))


def _date_order(columns: Columns, which: list[int]) -> str | None:
    """How to read these columns as dates, or None if they hold numbers."""
    table = columns.table
    if not _are_dates(columns, which):
        return None
    timed = any(has_time_of_day(cell) for column in which for cell in table.columns[column])
    ignored = ", and their times of day were ignored" if timed else ""
    columns.source.notes.append(f"Dates were read as one slot a day{ignored}.")
    return date_order(columns.source, table, which)


def _days(columns: Columns, column: int, order: str) -> list[int]:
    return [
        day_number(cell, order) or columns.table.refuse(row, column, f"is not a date ({order})")
        for row, cell in enumerate(columns.table.columns[column])
    ]
