"""A user's file as an assignment: a cost matrix, a table of pairs or a bipartite graph.

grid.py     whether a sheet is a matrix, and which of its cells are names
matrix.py   a matrix's entries, capacities and totals
pairs.py    tables of pairs, and graphs
sides.py    what they all give
"""

from copy import deepcopy
from dataclasses import replace
from urllib.parse import parse_qsl

from matroid_common.tables.delimited import read_text
from matroid_common.tables.errors import TableError, bad_option, check_limit, unreadable
from matroid_common.tables.layout import find_table
from matroid_common.tables.numbers import count_up, read_numbers
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.records import cell_of, read_records
from matroid_common.tables.source import Source
from matroid_common.tables.table import Row, Sheet, Table, check_cells
from matroid_common.tables.workbook import read_workbook
from matroid_common.text import quoted
from matroid_server import limits
from matroid_server.errors import InputError
from matroid_server.matroids import Definition, decode_json, parse_definition
from matroid_server.readers.assignments.grid import matrix_in
from matroid_server.readers.assignments.matrix import read_matrix
from matroid_server.readers.assignments.pairs import read_pairs
from matroid_server.readers.assignments.sides import (
    FORBIDDING,
    MATRIX_ADVICE,
    Assignment,
    Options,
    Side,
    common_capacities,
)
from matroid_server.readers.formats import format_of, matrix_market
from matroid_server.readers.formats.format import Edges
from matroid_server.readers.formats.table import as_edges
from matroid_server.readers.interpret.columns import Columns
from matroid_server.readers.interpret.ends import end_columns

_OF_ONE_SIDE = ("group", "capacity", "capacity_column")
_OF_PAIRS = ("group", "source", "target", "weight_column", "unweighted")
_OF_OTHER_TASKS = (
    "family",
    "simple",
    "label",
    "deadline",
    "first_day",
    "start",
    "end",
    "field",
    "points",
)
_SHEETS = ("table", "xlsx", "adjacency-matrix")
_EDGE_SUFFIXES = (".edges", ".edgelist", ".edge-list")
_JSON_GRAPHS = frozenset({"nodes", "edges", "links", "elements", "graph", "graphs", "family"})


def described(source: Source) -> dict[str, object]:
    """As JSON values, with each `Side` a list. The first note says what was read."""
    try:
        assignment = read(source)
    except TableError as refusal:
        if len(source.sheets) < 2 or source.options.sheet:
            raise
        titles = ", ".join(map(quoted, source.sheets))
        advice = f"--sheet chooses among the sheets {titles}"
        raise TableError(refusal.code, f"{refusal}; {advice}") from None
    return {
        "sides": assignment.sides,
        "weights": assignment.weights,
        "notes": [assignment.summary(), *source.all_notes()],
    }


def read(source: Source) -> Assignment:
    """`source.options` are those of the first side, and their `alongside` those of the second."""
    if not source.content or source.content.isspace():
        raise unreadable("the file is empty")
    options = _of_both_sides(source.options)
    source.options = options[0]
    assignment = _read(source, options).without_weight(source.options.no_link)
    return replace(assignment, weights=None) if source.options.unweighted else assignment


def _of_both_sides(first: ReadOptions) -> Options:
    """An option that is not about groups or capacities counts for both, whichever was given it."""
    second = first
    if first.alongside is not None:
        second = ReadOptions.parse(dict(parse_qsl(first.alongside)))
    given = {
        name: getattr(side, name)
        for side in (second, first)
        for name in ReadOptions.model_fields
        if side.gives(name) and name not in _OF_ONE_SIDE
    }
    for name in (name for name in _OF_OTHER_TASKS if name in given):
        raise bad_option(f"--{name.replace('_', '-')} does not apply to an assignment")
    return first.model_copy(update=given), second.model_copy(update=given)


def _read(source: Source, options: Options) -> Assignment:
    file_format = format_of(source)
    source.forget_skipped()
    if file_format.name == "matrix-market":
        return _sparse_matrix(source, options)
    if (sheet := _sheet(source, file_format.name)) is None:
        return read_pairs(source, _as_table(file_format.read(source)), options)
    is_matrix = file_format.name == "adjacency-matrix"
    asks_for_pairs = any(side.gives(name) for side in options for name in _OF_PAIRS[:-1])
    if is_matrix and asks_for_pairs:
        raise bad_option(f"with {MATRIX_ADVICE}, no column holds a side or the weights")
    if is_matrix or not (asks_for_pairs or source.suffix in _EDGE_SUFFIXES):
        trial = deepcopy(source)  # What it notes of a matrix is untrue of a table of pairs.
        if grid := matrix_in(trial, sheet, is_certain=is_matrix):
            vars(source).update(vars(trial))
            return read_matrix(source, grid, options)
    table = find_table(source, sheet)
    return read_pairs(source, table if any(table.names) else as_edges(source, table), options)


def _sheet(source: Source, format_name: str) -> Sheet | None:
    """The file's rows, unless its format says that it holds a graph."""
    if source.is_workbook:
        return read_workbook(source)
    if format_name in ("json", "tuples", "adjacency-matrix") and source.head.lstrip()[:1] in "[{":
        if (sheet := _json_sheet(source)) is not None or format_name != "adjacency-matrix":
            return sheet
    is_konect = source.head.startswith(("% sym", "% asym", "% bip"))
    return read_text(source) if format_name in _SHEETS and not is_konect else None


def _json_sheet(source: Source) -> Sheet | None:
    try:
        value = decode_json(source.text)
    except InputError:  # Its own format reads it, or says what is wrong with it.
        return None
    if isinstance(value, dict) and not _JSON_GRAPHS.isdisjoint(value):
        return None
    rows: list[Row]
    members = list(value.values()) if isinstance(value, dict) else []
    is_nested = bool(members) and all(isinstance(own, dict) for own in members)
    # pandas writes a frame column by column, with its rows' numbers as the inner keys.
    if isinstance(value, dict) and is_nested and not all(count_up(list(own)) for own in members):
        if any(isinstance(entry, dict) for own in value.values() for entry in own.values()):
            return None  # It is a graph, with attributes for each edge.
        names = list(dict.fromkeys(name for own in value.values() for name in own))
        check_cells(len(value), len(names))
        rows = [["", *names]]
        rows += [[name, *(cell_of(own.get(n)) for n in names)] for name, own in value.items()]
    elif isinstance(found := read_records(value), Table):
        rows = [found.names, *zip(*found.columns, strict=True)]
    else:
        return found
    source.options = source.options.model_copy(update={"header": "1"})
    return Sheet(rows, list(range(1, len(rows) + 1)))


def _as_table(content: object) -> Table:
    """The edges that a graph format gave, or that a definition of a graph lists."""
    if isinstance(content, Table):
        return content
    definition = parse_definition(content)
    if not isinstance(content, dict) or "edges" not in content:
        raise unreadable(
            f"a definition of the family {definition.family} is no assignment; give a matrix, a "
            "table of pairs or a bipartite graph"
        )
    edges = Edges("edge")
    for index, (u, v) in enumerate(content["edges"]):
        weight = [("weight", cell_of(definition.weights[index]))] if definition.weights else []
        edges.add(index + 1, str(u), str(v), weight)
    return edges.table()


def _sparse_matrix(source: Source, options: Options) -> Assignment:
    """Matrix Market. A listed entry is a pair even if it is 0, and so is its mirror image."""
    body = matrix_market.read_body(source)
    check_limit("the number of rows and columns", body.rows + body.columns, limits.MAX_ELEMENTS)
    entries = [e for e in body.entries() if (e[3] or "").lower() not in FORBIDDING - {""}]
    rows, columns = [entry[1] for entry in entries], [entry[2] for entry in entries]
    weights = None
    if any(cells := [entry[3] or "" for entry in entries]):
        lines = [entry[0] for entry in entries]
        weights = read_numbers(source, Table(["weight"], [cells], lines, unit="line"), 0)
    for pair in range(len(entries)) if body.mirror else ():
        if rows[pair] != columns[pair]:
            rows.append(columns[pair])
            columns.append(rows[pair])
            if weights:
                weights.append(body.mirror * weights[pair])
    one, two = (
        Side(
            title,
            list(map(str, range(1, n + 1))),
            common_capacities(own, n),
            [m - 1 for m in members],
        )
        for title, n, own, members in (
            ("row", body.rows, options[0], rows),
            ("column", body.columns, options[1], columns),
        )
    )
    return Assignment("a matrix", (one, two), weights, max(0, body.rows * body.columns - len(rows)))


def check_not_misread(source: Source, content: object, definition: Definition) -> None:
    """Refuse to group by sources and by targets where that changes the assignment in the file.

    As a graph, a matrix loses its zeros and its mirror half, and an undirected edge has its ends
    in whichever order they were written. `content` is what the file's format gave.
    """
    own, other = source.options, dict(parse_qsl(source.options.alongside or ""))
    if ((own.group or "").lower(), other.get("group", "").lower()) != ("source", "target"):
        return
    are_named = (own.source or "source" in other) and (own.target or "target" in other)
    if are_named or not isinstance(content, Table) or content.directed:
        return
    ignored = dict.fromkeys(("alongside", *_OF_ONE_SIDE, *_OF_OTHER_TASKS))
    if content.made_from == "matrix" and format_of(source).name in (*_SHEETS, "json"):
        ignored["format"] = "adjacency-matrix"
    try:
        meant = read(Source(source.content, own.model_copy(update=ignored)))
    except TableError:
        return
    use_assign = "'matroid assign FILE' or mc.assign reads it as an assignment"
    if meant.layout == "a matrix" and not content.is_graph:
        raise unreadable(
            f"the table looks like a matrix; {use_assign}, or give --source 1 --target 2 if each "
            "row is an edge"
        )
    if meant.layout == "a matrix" and not _has_the_pairs(definition, meant):
        raise unreadable(
            f"as a graph, this matrix has {definition.size:,} edges for its {len(meant):,} pairs, "
            f"since zeros and mirror images are no edges and ids may be; {use_assign}"
        )
    if meant.layout != "a graph":
        return
    one, two = end_columns(Columns(source, content))
    if both := set(content.columns[one]).intersection(content.columns[two]):
        raise unreadable(
            f"the graph has two sides, but {quoted(min(both))} is the source of one edge and the "
            f"target of another; {use_assign}, or give --source {content.reference(one)} "
            f"--target {content.reference(two)} if the edges have directions"
        )


def _has_the_pairs(definition: Definition, meant: Assignment) -> bool:
    """Whether a graph has a matrix's pairs. In one of only 0 and 1, the 1s are the pairs."""
    if definition.weights is None and meant.weights and {0, 1} >= set(meant.weights):
        return definition.size == sum(meant.weights)
    if definition.weights is None or meant.weights is None:
        return definition.size == len(meant)
    return sorted(definition.weights) == sorted(meant.weights)
