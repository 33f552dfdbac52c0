"""A table with a row for each allowed pair, or a bipartite graph with an edge for each."""

import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import TableError, bad_option, unreadable
from matroid_common.tables.names import note_similar_names
from matroid_common.tables.numbers import count_up, holds_numbers, spelled
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import is_identifier, meaning
from matroid_common.text import counted, quoted
from matroid_server import limits
from matroid_server.readers.assignments.sides import (
    FLAGS,
    Assignment,
    Options,
    Side,
    common_capacities,
    forbids,
)
from matroid_server.readers.interpret import incomplete
from matroid_server.readers.interpret.columns import (
    NUMBER,
    Columns,
    choose_weights,
    has_names,
    read_weights,
)
from matroid_server.readers.interpret.ends import Pair, named_ends, paired_ends
from matroid_server.readers.interpret.items import capacity_columns, is_capacity_name, quotas

_ENDS = ("source", "target")
_ORDINALS = ("first", "second")


def read_pairs(source: Source, table: Table, options: Options) -> Assignment:
    ends, are_sides = _ends(table, options)
    columns = Columns(source, table)
    for role, column in zip(_ORDINALS, ends, strict=True):
        columns.take(column, f"{role} side")
    columns.table = incomplete.filled_down(columns, table)
    columns.reserved.update(c for c, name in enumerate(table.names) if is_capacity_name(name))
    held = [None, None] if table.is_graph else capacity_columns(columns.table, ends, options)
    for role, quota in zip(_ORDINALS, held, strict=True):
        if quota is not None:
            columns.expected[columns.take(quota, f"{role} side's capacities")] = NUMBER
    _choose_weights(columns)
    weight = columns.weight
    # In a table, a missing weight forbids its pair. In a graph, the edge says that it is allowed.
    if weight is not None and not (table.is_graph and "" in table.columns[weight]):
        columns.weight = None
    table = columns.table = source.without_incomplete(
        columns.table, incomplete.incomplete_rows(columns)
    )
    columns.weight = weight
    cells = [_names(table.columns[end]) for end in ends]

    is_graph = not are_sides and (bool(table.vertices) or not set(cells[0]).isdisjoint(cells[1]))
    if is_graph:
        cells, sides = _graph_sides(source, table, cells, ends, options)
        if any(quota is not None for quota in held):
            raise unreadable("a column of capacities needs each side to keep to its own column")
    else:
        sides = []
        for side, (end, own, quota) in enumerate(zip(ends, cells, held, strict=True)):
            names = list(dict.fromkeys(own))
            capacities = common_capacities(options[side], len(names))
            if quota is not None:
                capacities = list(quotas(columns, own, quota).values())
            title = table.names[end] if has_names(table) and not table.is_graph else ""
            sides.append(Side(title or _ORDINALS[side], names, capacities, ()))

    allowed: Sequence[int] = range(len(table))
    if weight is not None:
        allowed = [r for r, c in enumerate(table.columns[weight]) if not forbids(c, source.options)]
        columns.table = table.keep(allowed) if len(allowed) < len(table) else table
    weights = read_weights(columns).get("weights")
    assert weights is None or isinstance(weights, list)
    one, two = (_with_members(*each, allowed, table) for each in zip(sides, cells, strict=True))
    source.notes[:0] = [] if table.is_graph and len(table.names) <= 3 else columns.account()
    _survey(source, one, two)
    layout = "a graph" if is_graph else "a table of pairs"
    return Assignment(layout, (one, two), weights, len(table) - len(allowed))


def _ends(table: Table, options: Options) -> tuple[Pair, bool]:
    """The columns of each pair's two members, and whether each column is known to be one side.

    Under names such as source and target, an edge may have been written either way round.
    """
    own, groups = options[0], [side.group for side in options]
    if table.is_graph:
        if any(group not in (None, *_ENDS) for group in groups):
            raise bad_option("a graph's sides come from its vertices, so --group does not apply")
        return (0, 1), False
    usual = named_ends(table) or paired_ends(table)
    found: list[int | None] = []
    for flag, group, end in zip(FLAGS, groups, _ENDS, strict=True):
        if group in _ENDS and group not in table.names:
            group = None
        given = group or getattr(own, end)
        found.append(table.find(given, f"{flag} group" if group else f"--{end}") if given else None)
    first, second = found
    if first is None or second is None:
        free = [c for c in usual or _possible_sides(table) if c not in found]
        if len(free) != found.count(None):
            raise unreadable(
                "cannot tell which two columns are the sides; give --first group=COLUMN --second "
                f"group=COLUMN, or --format adjacency-matrix for a matrix; {table.listing()}"
            )
        first = free.pop(0) if first is None else first
        second = free.pop(0) if second is None else second
    if any(group not in (None, *_ENDS) for group in groups):
        return (first, second), True
    return (first, second), has_names(table) and {first, second} != set(usual or ())


def _possible_sides(table: Table) -> list[int]:
    """The columns that may hold a side. There are two, unless the table is in doubt."""
    amounts = {*vocabulary.WEIGHT, *vocabulary.AMOUNT, *vocabulary.MEASURE}
    free = [
        column
        for column, name in enumerate(table.names)
        if any(table.columns[column])
        and meaning(name) not in amounts
        and not is_capacity_name(name)
    ]
    words = {column for column in free if not holds_numbers(table, column)}
    nouns = {*vocabulary.NOUNS, *vocabulary.LABEL}

    def is_a_kind(column: int) -> bool:
        return not nouns.isdisjoint(vocabulary.words(table.names[column]))

    def is_serial(column: int) -> bool:
        name = table.names[column]
        is_numbered = column == 0 and len(table.names) > 3 and count_up(table.columns[0])
        return (
            column < table.row_names
            or is_numbered
            or (is_identifier(name) and not is_a_kind(column))
        )

    # Each test drops the columns that fail it, so long as two are left.
    for test in (
        lambda c: not is_serial(c),
        lambda c: meaning(table.names[c]) not in vocabulary.CATEGORY - nouns,
        lambda c: c in words or is_a_kind(c),
        words.__contains__,
    ):
        if len(kept := list(filter(test, free))) >= 2:
            free = kept
    return free[:2] if len(words.intersection(free)) < 2 and words <= set(free[:2]) else free


def _choose_weights(columns: Columns) -> None:
    """Neither its name nor marks of forbidden pairs keep a column from being the weights."""
    table, options = columns.table, columns.options
    free = [c for c in range(table.row_names, len(table.names)) if c not in columns.taken]
    cells = list(table.columns)
    for column in free:
        if marks := {cell for cell in set(cells[column]) if cell and forbids(cell, options)}:
            cells[column] = ["NA" if cell in marks else cell for cell in cells[column]]
    columns.table = replace(table, columns=cells)
    choose_weights(columns)
    if columns.weight is None and not options.unweighted and not table.is_graph:
        numeric = [
            column
            for column in free
            if column > 0 and not is_identifier(table.names[column])
            if any(cell[0].isdigit() for cell in columns.table.sample(column))
            if len(free) == 1 or holds_numbers(columns.table, column)
        ]
        if len(numeric) > 1:
            raise unreadable(
                f"{table.titles(numeric)} could be the weights; choose with --weight-column, "
                "or give --unweighted"
            )
        columns.weight = numeric[0] if numeric else None


def _names(cells: Sequence[str]) -> list[str]:
    """One spelling for each name: accents composed, and 7 for NumPy's 7.000e+00."""
    distinct = set(cells)
    wholes = {cell: _whole(cell) for cell in distinct if "." in cell}
    if len(wholes) == len(distinct) and None not in wholes.values():
        return [str(wholes[cell]) for cell in cells]
    spelling = {cell: unicodedata.normalize("NFC", cell) for cell in distinct}
    return [spelling[cell] for cell in cells]


def _whole(cell: str) -> int | None:
    number = float(spelled(cell, ".") or "nan")
    return int(number) if number.is_integer() and abs(number) < 2**53 else None


def _with_members(side: Side, cells: Sequence[str], allowed: Sequence[int], table: Table) -> Side:
    place = {name: index for index, name in enumerate(side.names)}
    shown = [table.vertex_labels.get(name) or name for name in side.names]
    counts = Counter(shown)
    return side._replace(
        names=[
            s if counts[s] == 1 else f"{s} ({n})" for s, n in zip(shown, side.names, strict=True)
        ],
        members=[place[cells[row]] for row in allowed],
    )


def _survey(source: Source, one: Side, two: Side) -> None:
    for side in one, two:
        note_similar_names(source, side.names)
    if repeats := len(one.members) - len(set(zip(one.members, two.members, strict=True))):
        source.notes.append(
            f"It has {counted(repeats, 'row')} for a pair that is already listed. Each row is an "
            "offer of its own."
        )


def _graph_sides(
    source: Source, table: Table, cells: list[list[str]], ends: Pair, options: Options
) -> tuple[list[list[str]], list[Side]]:
    """Each edge's end on the first side and on the second, and the two sides."""
    vertices = {unicodedata.normalize("NFC", name): own for name, own in table.vertices.items()}
    edges = list(zip(*cells, strict=True))
    declared = _declared_sides(vertices, edges)
    side_of, free_parts = _two_colouring(vertices, edges, declared)
    for row, (u, v) in enumerate(edges):
        if side_of[u] == side_of[v]:
            raise _no_two_sides(table, row, ends, is_declared=u in declared and v in declared)
    sides = []
    for side, own in enumerate(options):
        names = [name for name in side_of if side_of[name] == side]
        sides.append(Side(_ORDINALS[side], names, _capacities(vertices, names, own), ()))
    if free_parts > 1 and options[0].capacity != options[1].capacity:
        raise unreadable(
            f"the graph is in {free_parts:,} parts, and nothing says which side of each is the "
            "first; give each vertex the attribute bipartite, 0 or 1"
        )
    if free_parts and sides[0].names:
        source.notes.append(
            f"The sides come from colouring the graph in two, and {quoted(sides[0].names[0])} is "
            "on the first."
            + (
                ""
                if table.is_graph
                else f" If each column is a side, give {_by_column(table, ends)}."
            )
        )
    turned = [(v, u) if side_of[u] else (u, v) for u, v in edges]
    return [[edge[side] for edge in turned] for side in (0, 1)], sides


def _declared_sides(
    vertices: Mapping[str, Mapping[str, str]], edges: list[tuple[str, ...]]
) -> dict[str, int]:
    """By networkx's attribute `bipartite`, or by igraph's `type` if that does part every edge."""
    for attribute in "bipartite", "type":
        given = {name: own[attribute] for name, own in vertices.items() if own.get(attribute)}
        kinds = sorted(set(given.values()))
        if attribute == "bipartite" and len(kinds) > 2:
            raise unreadable(f"the attribute bipartite has {len(kinds):,} values, for two sides")
        parts_all = len(kinds) == 2 and all(given.get(u) != given.get(v) for u, v in edges)
        if given and (attribute == "bipartite" or parts_all):
            is_second = len(kinds) == 1 and kinds[0].lower() in ("1", "true")
            return {name: kinds.index(kind) + is_second for name, kind in given.items()}
    return {}


def _two_colouring(
    vertices: Mapping[str, object], edges: list[tuple[str, ...]], declared: dict[str, int]
) -> tuple[dict[str, int], int]:
    """Each vertex's side, in the file's order, and how many components could be turned round.

    Each component is coloured by breadth-first search, from its declared vertices if it has any.
    """
    neighbours: dict[str, list[str]] = {name: [] for name in vertices}
    for u, v in edges:
        neighbours.setdefault(u, []).append(v)
        neighbours.setdefault(v, []).append(u)
    side_of, free_parts = dict(declared), 0

    def spread(queue: list[str]) -> None:
        for vertex in queue:
            for other in neighbours[vertex]:
                if other not in side_of:
                    side_of[other] = 1 - side_of[vertex]
                    queue.append(other)

    spread(list(declared))
    for vertex, others in neighbours.items():
        if vertex not in side_of:
            side_of[vertex] = 0
            free_parts += bool(others)
            spread([vertex])
    return {vertex: side_of[vertex] for vertex in neighbours}, free_parts


def _no_two_sides(table: Table, row: int, ends: Pair, *, is_declared: bool) -> TableError:
    u, v = (table.columns[end][row] for end in ends)
    edge = " -- ".join(quoted(table.vertex_labels.get(end) or end) for end in (u, v))
    cause = "closes a cycle of odd length"
    if is_declared or u == v:
        cause = "joins a vertex to itself" if u == v else "joins two vertices of one side"
    advice = "" if table.is_graph else f"; if each column is a side, give {_by_column(table, ends)}"
    return unreadable(f"the graph has no two sides: {table.where([row])}, {edge}, {cause}{advice}")


def _by_column(table: Table, ends: Pair) -> str:
    """The options that make each column a side. Numbers do so even for source and target."""
    return " ".join(f"{flag} group={end + 1}" for flag, end in zip(FLAGS, ends, strict=True))


def _capacities(
    vertices: Mapping[str, Mapping[str, str]], names: list[str], options: ReadOptions
) -> list[int]:
    """The given capacity, or else each vertex's attribute, or else 1."""
    if options.capacity is not None:
        return common_capacities(options, len(names))
    attribute = (options.capacity_column or "capacity").lower()
    if options.capacity_column and not any(attribute in own for own in vertices.values()):
        raise bad_option(f"--capacity-column: no vertex has the attribute {quoted(attribute)}")
    capacities = []
    for name in names:
        cell = vertices.get(name, {}).get(attribute) or "1"
        if (number := _whole(cell)) is None or not 0 <= number <= limits.MAX_INTEGER:
            raise unreadable(
                f"the capacity of {quoted(name)} is {quoted(cell)}, not a whole number, 0 or more"
            )
        capacities.append(number)
    return capacities
