"""Tables in delimited text or a workbook, with the habits of SNAP, KONECT and contest inputs."""

import re
from dataclasses import replace

from matroid_common.tables.layout import read_table
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_server.readers.formats import adjacency_matrix, points
from matroid_server.readers.formats.format import Format

_KONECT = re.compile(r"%\s*(sym|asym|bip)\s+([\w-]+)\s*\n")
_LONGEST_COUNT = 18  # digits


def read(source: Source) -> Table:
    table = read_table(source)
    konect = None if source.is_workbook else _KONECT.match(source.head)
    if konect and not any(table.names):
        return _as_konect(table, konect[1])
    return as_edges(source, table)


def as_edges(source: Source, table: Table) -> Table:
    """The table with a row for each element, if it was a graph in another layout."""
    options = source.options
    if options.family == "linear" or (options.field and not options.points):
        return table
    if options.points:
        return points.edges_between(source, table)
    is_told = options.no_link is not None and adjacency_matrix.is_square(source, table)
    if not (options.source or options.target) and (is_told or adjacency_matrix.is_evident(table)):
        return adjacency_matrix.edges_of(source, table)
    return table if any(table.names) or options.header else _without_counts(source, table)


def _without_counts(source: Source, table: Table) -> Table:
    """A first line of "vertices edges", or of either number alone, is no edge."""
    if len(table) < 3 or len(table.names) < 2:
        return table
    first = list(filter(None, table.row(0)))
    if len(first) > 3 or not all(cell.isascii() and cell.isdigit() for cell in first):
        return table
    rows, is_short = str(len(table) - 1), len(first) < len(list(filter(None, table.row(1))))
    if rows not in first[-1:] and not (is_short and (len(first) == 1 or rows in first)):
        return table
    vertices = {cell for end in table.columns[:2] for cell in end[1:]}
    numbers = [int(v) for v in vertices if v.isascii() and v.isdigit() and len(v) <= _LONGEST_COUNT]
    highest = max(numbers, default=0)
    if len(first[0]) > _LONGEST_COUNT or (
        len(first) == 3 and not (is_short and first[0] == first[1])
    ):
        return table
    size = int(first[0])
    if is_short:
        is_counts = rows in first or size in (len(vertices), highest, highest + 1)
    elif first[0] in vertices:  # The vertices may count from 1, and must then all be there.
        is_counts = size == highest == len(vertices) and rows not in vertices
    else:
        is_counts = size == len(vertices) > highest or (
            size == highest + 1 and rows not in vertices
        )
    if is_counts:
        what = "line of counts"
        source.skip_rows(what, table.places[:1], first, "; --header no reads it as an edge")
        lengths = table.lengths - {len(first)} if is_short else table.lengths
        return replace(table.without({0}), lengths=lengths)
    if not is_short and size >= highest:
        source.notes.append(
            "The first row was read as an edge. If it counts the vertices and edges, give "
            "--header yes."
        )
    return table


def _as_konect(table: Table, kind: str) -> Table:
    """KONECT's columns are fixed, and it numbers each side of a bipartite graph from 1."""
    if not 2 <= len(table.columns) <= 4:
        return table
    columns = list(table.columns)
    if kind == "bip":
        columns[:2] = (
            [v and side + v for v in end] for side, end in zip("LR", columns, strict=False)
        )
    names = ("source", "target", "weight", "time")[: len(columns)]
    return replace(table, names=names, columns=columns, is_graph=True, directed=kind == "asym")


TEXT = Format(
    name="table",
    title="delimited text",
    suffixes=(".csv", ".tsv", ".txt", ".edges", ".edgelist", ".edge-list"),
    recognises=lambda source: False,
    read=read,
)
WORKBOOK = Format(
    name="xlsx",
    title="an Excel workbook",
    suffixes=(".xlsx", ".xlsm"),
    recognises=lambda source: source.is_workbook,
    read=read,
    trusts_suffix=False,
)
