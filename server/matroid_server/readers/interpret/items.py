"""Rows as items, of which each group may give only so many."""

import re
import unicodedata

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import unreadable
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import meaning
from matroid_common.text import quoted
from matroid_server.readers.interpret import ends
from matroid_server.readers.interpret.columns import NUMBER, Columns, Fields, named
from matroid_server.readers.interpret.jobs import whole_numbers

_DOUBTFUL_NAMES = vocabulary.MISSING - {"NA", "N/A", "n/a", "nan", "NULL", "null"}
_CAPACITY_WORDS = frozenset({*vocabulary.CAPACITY, "capacities", "quotas"})
_PLACES = frozenset({"seats", "slots", "spots", "places", "openings", "vacancies"})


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
    if options.capacity is not None:
        columns.reserved.update(named(table, vocabulary.CAPACITY))
    elif options.capacity_column is not None:
        columns.reserved.update(named(table, vocabulary.CAPACITY))
        _take_quotas(columns, table.find(options.capacity_column, "--capacity-column"))
    elif (
        len(found := [c for c in named(table, vocabulary.CAPACITY) if c != columns.roles["group"]])
        > 1
    ):
        raise unreadable(
            f"{table.titles(found)} could be the capacity; choose with --capacity-column"
        )
    elif found:
        _take_quotas(columns, found[0])


def _take_quotas(columns: Columns, column: int) -> None:
    columns.expected[columns.take(column, "capacity")] = NUMBER


def share_capacities(first: Columns, second: Columns) -> None:
    """If two readings of a table both group it, a column of capacities binds only one of them."""
    if not ("group" in first.roles and "group" in second.roles):
        return
    groups = first.roles["group"], second.roles["group"]
    if groups[0] == groups[1]:
        return
    held = capacity_columns(first.table, groups, (first.options, second.options))
    for reading, column in zip((first, second), held, strict=True):
        if (before := reading.roles.pop("capacity", None)) is not None:
            reading.reserved.add(before)
        if column is not None:
            _take_quotas(reading, column)


def is_capacity_name(name: str) -> bool:
    """As "capacity", "project_quota" and "seats" are, and "capacity planning" is not."""
    words = vocabulary.words(re.split(r"[(\[]| (?:of|per|for) ", name)[0])
    return not _CAPACITY_WORDS.isdisjoint(words[-1:]) or " ".join(words) in _PLACES


def capacity_columns(
    table: Table, groups: tuple[int, int], options: tuple[ReadOptions, ReadOptions]
) -> list[int | None]:
    """The column of capacities, if any, for each of two ways to group a table's rows.

    A column belongs to the side that an option gives it to, or that its name mentions, or in
    whose every group it has one value.
    """
    asked = [
        None
        if side.capacity_column is None
        else table.find(side.capacity_column, "--capacity-column")
        for side in options
    ]
    held: list[int | None] = [None, None] if asked[0] == asked[1] else asked
    called = [c for c, name in enumerate(table.names) if is_capacity_name(name) and c not in groups]
    for column in called if asked[0] is None or asked[0] != asked[1] else asked[:1]:
        # A capacity of 1 says that a column is not that side's. Any other may overrule its column.
        sides = [side for side in (0, 1) if held[side] is None and options[side].capacity != 1]
        if column is None or column in held or all(options[s].capacity is not None for s in sides):
            continue
        mentioned = [s for s in (0, 1) if _mentions(table.names[column], table.names[groups[s]])]
        fitting = [s for s in (0, 1) if _is_constant(table, column, groups[s])]
        owners = mentioned or fitting
        if not owners and (
            asked[0] == column or meaning(table.names[column]) in vocabulary.CAPACITY
        ):
            owners = sides[:1]  # Reading it names the row that differs.
        if len(owners := [side for side in owners if side in sides]) == 1:
            held[owners[0]] = column
        elif owners and set(table.columns[column]) != {"1"}:
            name, (one, two) = table.reference(column), map(table.title, groups)
            raise unreadable(
                f"{table.title(column)} could be the capacities of either side; give --second "
                f"capacity-column={name} if it is for {two}, or --first capacity-column={name} "
                f"if it is for {one}"
            )
    return [None if side.capacity is not None else c for c, side in zip(held, options, strict=True)]


def _mentions(name: str, group: str) -> bool:
    return not set(vocabulary.words(name)).isdisjoint(set(vocabulary.words(group)) - {"id", "name"})


def _is_constant(table: Table, column: int, group: int) -> bool:
    pairs = {
        pair for pair in zip(table.columns[group], table.columns[column], strict=True) if all(pair)
    }
    return len(pairs) == len({name for name, _ in pairs})


def read_groups(columns: Columns) -> Fields:
    group, quota = columns.roles["group"], columns.roles.get("capacity")
    groups = [unicodedata.normalize("NFC", cell) for cell in columns.table.columns[group]]
    # `nameless_rows` has dealt with NA and the like.
    if doubtful := _DOUBTFUL_NAMES.intersection(groups):
        columns.source.notes.append(f"{quoted(min(doubtful))} was read as the name of a group.")
    return {
        "groups": groups,
        "capacities": common_capacity(columns.source)
        if quota is None
        else quotas(columns, groups, quota),
    }


def common_capacity(source: Source) -> int:
    if source.options.capacity is None:
        source.notes.append("Each group may give one item (see --capacity).")
        return 1
    return int(source.options.capacity)


def quotas(columns: Columns, groups: list[str], column: int) -> dict[str, int]:
    """Each group's capacity, in the order in which the groups first appear."""
    found: dict[str, int] = {}
    for row, quota in enumerate(whole_numbers(columns, column)):
        if quota < 0:
            columns.table.refuse(row, column, "is negative")
        if found.setdefault(groups[row], quota) != quota:
            fault = f"differs from the {found[groups[row]]} above it in its group (see --capacity)"
            columns.table.refuse(row, column, fault)
    return found
