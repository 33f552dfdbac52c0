"""Rows as items, of which each group may give only so many."""

import unicodedata

from matroid_server.errors import quoted
from matroid_server.readers import vocabulary
from matroid_server.readers.interpret import graphs
from matroid_server.readers.interpret.columns import Columns, Fields, named
from matroid_server.readers.interpret.jobs import whole_numbers


def assign_groups(columns: Columns) -> None:
    options, table = columns.options, columns.table
    end = (
        ("source", "target").index(options.group) if options.group in ("source", "target") else None
    )
    by_end = end is not None and not named(table, [options.group or ""])
    if by_end or table.is_graph or any(map(options.gives, ("source", "target", "simple"))):
        columns.ends = graphs.end_columns(columns)
    if end is not None and columns.ends:
        columns.take(columns.ends[end], "group")
    else:
        columns.required("group", vocabulary.GROUP, options.group)
    columns.reserved.update(graphs.named_ends(table) or ())
    if options.capacity is None:
        columns.optional("capacity", vocabulary.CAPACITY, None)
    else:
        columns.reserved.update(named(table, vocabulary.CAPACITY))


def read_groups(columns: Columns) -> Fields:
    group, quota = columns.roles["group"], columns.roles.get("capacity")
    groups = [unicodedata.normalize("NFC", cell) for cell in columns.table.columns[group]]
    if doubtful := vocabulary.MISSING.intersection(groups):
        columns.source.notes.append(f"{quoted(min(doubtful))} was read as the name of a group.")
    return {
        "groups": groups,
        "capacities": _capacity(columns) if quota is None else _quotas(columns, groups, quota),
    }


def _capacity(columns: Columns) -> int:
    if columns.options.capacity is None:
        columns.source.notes.append("Each group may give one item (see --capacity).")
        return 1
    return columns.options.capacity


def _quotas(columns: Columns, groups: list[str], column: int) -> dict[str, int]:
    quotas: dict[str, int] = {}
    for row, quota in enumerate(whole_numbers(columns, column)):
        if quota < 0:
            columns.table.refuse(row, column, "is negative")
        if quotas.setdefault(groups[row], quota) != quota:
            fault = f"differs from the {quotas[groups[row]]} above it in its group (see --capacity)"
            columns.table.refuse(row, column, fault)
    columns.source.notes.append(f"Capacities are from {columns.table.title(column)}.")
    return quotas
