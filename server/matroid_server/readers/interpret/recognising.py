"""Which family a table holds, when no option says."""

import re

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import TableError, unreadable
from matroid_common.tables.numbers import holds_numbers, is_value
from matroid_common.tables.table import Table
from matroid_server.readers.interpret import ends, jobs
from matroid_server.readers.interpret.columns import named
from matroid_server.readers.interpret.lookalikes import holds_times

# Beside a column with one of these names, a start and an end are times however they are written.
_JOBS = ("job", "task", "project", "shift", "meeting", "activity", "event")
# A quarter, a half-year, a week or a term.
_PERIOD = re.compile(r"[QHWT]\d\d?")


class UnknownTable(TableError):
    """Nothing says what the table holds, so it may be the wrong sheet of a workbook."""


def evident_family(table: Table) -> str:
    if table.is_graph or ends.named_ends(table):
        return "graphic"
    starts, finishes, deadlines, groups = (
        named(table, words)
        for words in (vocabulary.START, vocabulary.END, vocabulary.DEADLINE, vocabulary.GROUP)
    )
    if starts and (finishes or deadlines):
        are_places = (
            finishes and not named(table, _JOBS) and _are_places(table, starts[0], finishes[0])
        )
        return "graphic" if are_places else "convex-transversal"
    if deadlines and groups:
        raise unreadable(
            "the table has deadlines and groups; give --family scheduling or --family partition"
        )
    if deadlines or groups:
        return "scheduling" if deadlines else "partition"
    if ends.paired_ends(table):
        return "graphic"
    if jobs.timed_columns(table):
        return "convex-transversal"
    if len(table.names) < 2:
        raise UnknownTable("invalid-file", ends.ONE_COLUMN)
    if not ends.are_evident(table):
        has_sides = not holds_numbers(table, 0) and all(holds_numbers(table, c) for c in (1, -1))
        graph = "--format adjacency-matrix for a graph of rows and columns, " if has_sides else ""
        raise UnknownTable(
            "invalid-file",
            "cannot tell what the table holds; give --source and --target for edges, --group for "
            f"items, --deadline or --start and --end for jobs, {graph}or --family linear for a "
            f"matrix; {table.listing()}",
        )
    return "graphic"


def _are_places(table: Table, start: int, end: int) -> bool:
    """Whether a start and an end are vertices, and not times in a spelling that is not read."""
    starts = set(table.columns[start])
    if not any(starts) or any(map(is_value, starts)) or holds_times(table, start):
        return False
    has_labels = named(table, (*vocabulary.LABEL, "id"))
    if has_labels and (
        starts.isdisjoint(table.columns[end]) or all(map(_PERIOD.fullmatch, starts))
    ):
        table.refuse(
            0,
            start,
            f"is not a slot or a date; for jobs, {jobs.SLOT_ADVICE}; if the rows are edges, give "
            "--family graphic",
        )
    return True
