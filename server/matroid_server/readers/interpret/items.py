"""Rows as items, of which each group may give only so many."""

import unicodedata

from matroid_common.tables import vocabulary
from matroid_common.tables.source import Source
from matroid_common.text import quoted
from matroid_server.readers.interpret import ends
from matroid_server.readers.interpret.columns import NUMBER, Columns, Fields, named
from matroid_server.readers.interpret.jobs import whole_numbers


def assign_groups(columns: Columns) -> None:
    options, table = columns.options, columns.table
    word = (options.group or "").lower()
    end = ("source", "target").index(word) if word in ("source", "target") else None
    by_end = end is not None and not named(table, [word])
    if by_end or table.is_graph or any(map(options.gives, ("source", "target", "simple"))):
        columns.ends = ends.end_columns(columns)
    if end is not None and columns.ends and (by_end or table.is_graph or options.gives(word)):
        columns.take(columns.ends[end], "group")
    else:
        columns.required("group", vocabulary.GROUP, options.group)
    columns.reserved.update(ends.named_ends(table) or ())
    if options.capacity is None:
        if (quota := columns.optional("capacity", vocabulary.CAPACITY, None)) is not None:
            columns.expected[quota] = NUMBER
    else:
        columns.reserved.update(named(table, vocabulary.CAPACITY))


def read_groups(columns: Columns) -> Fields:
    group, quota = columns.roles["group"], columns.roles.get("capacity")
    groups = [unicodedata.normalize("NFC", cell) for cell in columns.table.columns[group]]
    if doubtful := vocabulary.MISSING.intersection(groups):
        columns.source.notes.append(f"{quoted(min(doubtful))} was read as the name of a group.")
    return {
        "groups": groups,
        "capacities": common_capacity(columns.source)
        if quota is None
        else _quotas(columns, groups, quota),
    }


def common_capacity(source: Source) -> int:
    if source.options.capacity is None:
        source.notes.append("Each group may give one item (see --capacity).")
        return 1
    return int(source.options.capacity)


def _quotas(columns: Columns, groups: list[str], column: int) -> dict[str, int]:
    quotas: dict[str, int] = {}
    for row, quota in enumerate(whole_numbers(columns, column)):
        if quota < 0:
            columns.table.refuse(row, column, "is negative")
        if quotas.setdefault(groups[row], quota) != quota:
            fault = f"differs from the {quotas[groups[row]]} above it in its group (see --capacity)"
            columns.table.refuse(row, column, fault)
    return quotas
