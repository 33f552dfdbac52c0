"""What a file's content means: which family it holds, and the fields of that definition."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import TableError, bad_option, unreadable
from matroid_common.tables.names import note_similar_names
from matroid_common.tables.numbers import holds_numbers, is_value
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.text import quoted
from matroid_server.matroids import parse_definition
from matroid_server.readers.formats.format import Matrix
from matroid_server.readers.interpret import ends, graphs, incomplete, items, jobs, matrices
from matroid_server.readers.interpret.columns import (
    Columns,
    Fields,
    choose_weights,
    named,
    read_weights,
)
from matroid_server.readers.interpret.lookalikes import check_points, holds_times

_EDGE_OPTIONS = ("source", "target", "simple")
_ROW_OPTIONS = ("weight_column", "label")

# Beside a column with one of these names, a start and an end are times however they are written.
_JOBS = ("job", "task", "project", "shift", "meeting", "activity", "event")
# A quarter, a half-year, a week or a term.
_PERIOD = re.compile(r"[QHWT]\d\d?")


class Meaning(NamedTuple):
    definition: object
    """As JSON values."""
    weights: str = ""
    """Where in the file the weights are."""
    account: tuple[str, ...] = ()
    """Notes on the use of each column."""


class UnknownTable(TableError):
    """Nothing says what the table holds, so it may be the wrong sheet of a workbook."""


class _Family(NamedTuple):
    assign: Callable[[Columns], None]
    read: Callable[[Columns], Fields]
    options: tuple[str, ...]
    """The options that ask for this family, and that most others have no use for."""


_FAMILIES = {
    "partition": _Family(
        items.assign_groups, items.read_groups, ("group", "capacity", "capacity_column")
    ),
    "graphic": _Family(graphs.assign_ends, graphs.read_edges, _EDGE_OPTIONS),
    "bicircular": _Family(graphs.assign_ends, graphs.read_edges, _EDGE_OPTIONS),
    "convex-transversal": _Family(
        jobs.assign_intervals, jobs.read_intervals, ("start", "end", "deadline")
    ),
    "scheduling": _Family(jobs.assign_deadlines, jobs.read_deadlines, ("deadline", "first_day")),
    "linear": _Family(lambda columns: None, matrices.read_table, ("field",)),
}


_FAMILY_OPTIONS = tuple(dict.fromkeys(o for family in _FAMILIES.values() for o in family.options))


def interpret(source: Source, content: object) -> Meaning:
    made_from = content.made_from if isinstance(content, Table) else None
    if source.options.points and made_from != "points":
        raise bad_option("--points applies only to a table that has a row for each point")
    if source.options.no_link is not None and made_from not in ("matrix", "distances"):
        raise bad_option(
            "--no-link applies only to a matrix that is read as a graph; if this table is one, "
            "give --format adjacency-matrix"
        )
    if isinstance(content, Matrix):
        _refuse_options(source, "a matrix", _FAMILIES["linear"].options)
        return Meaning({"family": "linear", **matrices.fields(source, content)})
    other = None
    if source.options.alongside is not None:
        other = Source(b"", ReadOptions.parse(dict(parse_qsl(source.options.alongside))))
    if not isinstance(content, Table):
        return Meaning(_adjusted(source, content, other), "the definition")
    family, own = _assigned(source, content)
    if family == "linear":
        return Meaning({"family": family, **matrices.read_table(own)})
    readings = [own] if other is None else _in_step(own, _assigned(other, content)[1])
    _choose_rows(readings)
    fields = _FAMILIES[family].read(own)
    if "group" in own.roles:
        note_similar_names(source, own.table.columns[own.roles["group"]])
    groups = sorted({r.roles["group"] for r in readings if "group" in r.roles})
    pair = own.ends or ((groups[0], groups[1]) if len(groups) == 2 else None)
    own.choose_labels(any_text=pair is None)
    if pair:
        fields["labels"] = graphs.edge_labels(own, pair)
    elif own.label is not None:
        fields["labels"] = list(map(str, own.table.columns[own.label]))
    fields |= read_weights(own)
    title = "" if own.weight is None else own.table.title(own.weight)
    return Meaning({"family": family, **fields}, title, tuple(own.account()))


def _assigned(source: Source, table: Table) -> tuple[str, Columns]:
    family = source.options.family or _asked_for(source) or evident_family(table)
    if family not in _FAMILIES:
        raise bad_option(
            f"--family {quoted(family)}: a file can be read as {', '.join(_FAMILIES)}; "
            "other families take a JSON definition"
        )
    allowed = (*_FAMILIES[family].options, *_ROW_OPTIONS)
    if family == "partition" and len(table.names) > 1:
        allowed += _EDGE_OPTIONS
    _refuse_options(source, f"the family {family}", allowed)
    columns = Columns(source, table)
    _FAMILIES[family].assign(columns)
    return family, columns


def _in_step(own: Columns, other: Columns) -> list[Columns]:
    """Two readings of one table, each of which now knows what the other uses its columns for."""
    items.share_capacities(own, other)
    for one, two in (own, other), (other, own):
        one.shared.update(two.roles.values())
        one.reserved.update(two.reserved)
        one.ends = one.ends or two.ends
        shared = ("label",) if one.options.unweighted else _ROW_OPTIONS
        update = {o: getattr(two.options, o) for o in shared if not one.options.gives(o)}
        update["skip_incomplete"] = one.options.skip_incomplete or two.options.skip_incomplete
        one.options = one.options.model_copy(update=update)
    return [own, other]


def _choose_rows(readings: list[Columns]) -> None:
    """Leave the first reading with the rows that no reading leaves out."""
    own = readings[0]
    for reading in readings:
        own.table = incomplete.filled_down(reading, own.table)
    for reading in readings:
        reading.table = own.table
        choose_weights(reading)
    lacking = set().union(*map(incomplete.incomplete_rows, readings))
    own.table = own.source.without_incomplete(own.table, lacking)
    for reading in readings:
        reading.table = own.table
        if reading.options.simple and (kept := graphs.simple_rows(reading)) is not None:
            own.table = own.table.keep(kept)


def _refuse_options(source: Source, what: str, allowed: tuple[str, ...]) -> None:
    for option in (*_FAMILY_OPTIONS, *_ROW_OPTIONS):
        if source.options.gives(option) and option not in allowed:
            raise bad_option(f"--{option.replace('_', '-')} does not apply to {what}")


def _asked_for(source: Source) -> str | None:
    given = set(filter(source.options.gives, _FAMILY_OPTIONS))
    if given == {"deadline"}:
        return "scheduling"
    return next((name for name, family in _FAMILIES.items() if given & set(family.options)), None)


def _adjusted(source: Source, definition: object, other: Source | None) -> object:
    """A JSON definition, with those options applied that make sense for one."""
    if not isinstance(definition, dict):
        return definition
    options, family = source.options, definition.get("family")
    is_graph = family in graphs.FAMILIES
    by_end = is_graph and options.group in ("source", "target")
    allowed = ("simple", "group", "capacity") if by_end else ("simple",) if is_graph else ()
    _refuse_options(source, "this JSON definition", allowed)
    families = ("partition",) if by_end else graphs.FAMILIES if is_graph else (family,)
    if options.family not in (None, *families):
        raise bad_option(f"--family {quoted(options.family or '')} is not the definition's family")
    if options.family and not by_end:
        definition["family"] = options.family
    if options.unweighted:
        definition.pop("weights", None)
    if options.simple or (is_graph and other and other.options.simple):
        definition = graphs.simplified(source, definition)
    if by_end:
        labels, end = parse_definition(definition).labels, options.group == "target"
        edges: Any = definition.pop("edges")
        groups = [str(edge[end]) for edge in edges]
        capacity = items.common_capacity(source)
        definition |= {"family": "partition", "groups": groups, "capacities": capacity}
        definition["labels"] = labels
    return definition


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
        check_points(table)
        has_sides = not holds_numbers(table, 0) and all(holds_numbers(table, c) for c in (1, -1))
        graph = "--format adjacency-matrix for a graph of rows and columns, " if has_sides else ""
        raise UnknownTable(
            "invalid-file",
            "cannot tell what the table holds; give --source and --target for edges, --group for "
            f"items, --deadline or --start and --end for jobs, --points for coordinates, {graph}"
            f"or --family linear for a matrix; {table.listing()}",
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
