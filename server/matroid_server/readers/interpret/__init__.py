"""What a file's content means: which family it holds, and the fields of that definition."""

from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import parse_qsl

from matroid_server.errors import quoted
from matroid_server.readers import vocabulary
from matroid_server.readers.interpret import graphs, items, jobs, matrices
from matroid_server.readers.interpret.columns import Columns, Fields, named
from matroid_server.readers.options import ReadOptions
from matroid_server.readers.shapes import Matrix, Table
from matroid_server.readers.source import Source, bad_option, unreadable


class _Family(NamedTuple):
    assign: Callable[[Columns], None]
    read: Callable[[Columns], Fields]
    options: tuple[str, ...]
    """The options that ask for this family, and that most others have no use for."""


_EDGE_OPTIONS = ("source", "target", "simple")
_FAMILIES = {
    "partition": _Family(items.assign_groups, items.read_groups, ("group", "capacity")),
    "graphic": _Family(graphs.assign_ends, graphs.read_edges, _EDGE_OPTIONS),
    "bicircular": _Family(graphs.assign_ends, graphs.read_edges, _EDGE_OPTIONS),
    "convex-transversal": _Family(
        jobs.assign_intervals, jobs.read_intervals, ("start", "end", "deadline")
    ),
    "scheduling": _Family(jobs.assign_deadlines, jobs.read_deadlines, ("deadline", "first_day")),
    "linear": _Family(lambda columns: None, matrices.read_table, ("field",)),
}
_FAMILY_OPTIONS = tuple(dict.fromkeys(o for family in _FAMILIES.values() for o in family.options))


def interpret(source: Source, content: object) -> tuple[object, str]:
    """The definition as JSON values, and where in the file its weights are."""
    if isinstance(content, Matrix):
        _refuse_options(source, "a matrix", _FAMILIES["linear"].options)
        return {"family": "linear", **matrices.fields(source, content)}, ""
    if not isinstance(content, Table):
        return _adjusted(source, content), "the definition"
    family, own = _assigned(source, content)
    if family == "linear":
        return {"family": family, **matrices.read_table(own)}, ""
    readings = [own]
    if source.options.alongside is not None:
        second = Source(b"", ReadOptions.parse(dict(parse_qsl(source.options.alongside))))
        other = _assigned(second, content)[1]
        readings.append(other)
        for one, two in (own, other), (other, own):
            one.reserved.update(two.roles.values())
            one.ends = one.ends or two.ends
            shared = {o: getattr(two.options, o) for o in _ROW_OPTIONS if two.options.gives(o)}
            if not one.options.unweighted:
                mine = {o: getattr(one.options, o) for o in _ROW_OPTIONS if one.options.gives(o)}
                one.options = one.options.model_copy(update=shared | mine)
    own.leave_out(set().union(*(reading.incomplete_rows() for reading in readings)))
    for reading in readings:
        reading.table = own.table
        if reading.options.simple and (kept := graphs.simple_rows(reading)) is not None:
            own.table = own.table.keep(kept)
    fields = _FAMILIES[family].read(own)
    groups = sorted({r.roles["group"] for r in readings if "group" in r.roles})
    ends = own.ends or ((groups[0], groups[1]) if len(groups) == 2 else None)
    labels = graphs.edge_labels(own, ends) if ends else own.labels(any_text=True)
    return {"family": family, **fields, "labels": labels, **own.weights()}, own.weight_title


def _assigned(source: Source, table: Table) -> tuple[str, Columns]:
    family = source.options.family or _asked_for(source) or _evident(table)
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


_ROW_OPTIONS = ("weight_column", "label")


def _given(source: Source, option: str) -> bool:
    value = getattr(source.options, option)
    return value is not None and value is not False


def _refuse_options(source: Source, what: str, allowed: tuple[str, ...]) -> None:
    for option in (*_FAMILY_OPTIONS, *_ROW_OPTIONS):
        if _given(source, option) and option not in allowed:
            raise bad_option(f"--{option.replace('_', '-')} does not apply to {what}")


def _asked_for(source: Source) -> str | None:
    given = {option for option in _FAMILY_OPTIONS if _given(source, option)}
    if given == {"deadline"}:
        return "scheduling"
    return next((name for name, family in _FAMILIES.items() if given & set(family.options)), None)


def _evident(table: Table) -> str:
    if table.is_graph or graphs.named_ends(table):
        return "graphic"
    has = {
        words: bool(named(table, words))
        for words in (vocabulary.START, vocabulary.END, vocabulary.DEADLINE, vocabulary.GROUP)
    }
    if has[vocabulary.START] and (has[vocabulary.END] or has[vocabulary.DEADLINE]):
        starts = table.columns[named(table, vocabulary.START)[0]]
        return "convex-transversal" if jobs.are_slots(starts) else "graphic"
    if has[vocabulary.DEADLINE] and has[vocabulary.GROUP]:
        raise unreadable(
            "the table has deadlines and groups; give --family scheduling or --family partition"
        )
    if has[vocabulary.DEADLINE] or has[vocabulary.GROUP]:
        return "scheduling" if has[vocabulary.DEADLINE] else "partition"
    described = named(table, vocabulary.LABEL + vocabulary.WEIGHT + vocabulary.AMOUNT)
    if any(table.names) and (len(table.names) > 3 or min(described, default=2) < 2):
        raise unreadable(
            "cannot tell what the table holds; give --source and --target for edges, --group for "
            "items, --deadline or --start and --end for jobs, or --family linear for a matrix; "
            + table.listing()
        )
    return "graphic"


def _adjusted(source: Source, definition: object) -> object:
    """A JSON definition, with those options applied that make sense for one."""
    if not isinstance(definition, dict):
        return definition
    options, family = source.options, definition.get("family")
    is_graph = family in graphs.FAMILIES
    _refuse_options(source, "this JSON definition", ("simple",) if is_graph else ())
    if options.family not in (None, family, *(graphs.FAMILIES if is_graph else ())):
        raise bad_option(f"--family {quoted(options.family or '')} is not the definition's family")
    if options.family:
        definition["family"] = options.family
    if options.unweighted:
        definition.pop("weights", None)
    return graphs.simplified(source, definition) if options.simple else definition
