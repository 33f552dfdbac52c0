"""A graph as a table with a row and a column for each vertex, and an entry for each edge."""

from collections.abc import Sequence
from dataclasses import replace

from matroid_server.readers.formats.format import Format
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source
from matroid_tables.errors import unreadable
from matroid_tables.layout import read_table
from matroid_tables.numbers import is_number, spelled
from matroid_tables.table import SAMPLE_ROWS, Flawed, Table
from matroid_tables.vocabulary import KNOWN, NO_NUMBER, are_automatic, meaning

_MARKS = frozenset({"true", "x", "yes"})


def read(source: Source) -> Table:
    return edges_of(source, read_table(source))


def is_evident(table: Table) -> bool:
    """Whether the rows have the columns' names, or else a named table mirrors itself."""
    size, names = len(table), table.names
    if size < 2 or len(names) not in (size, size + 1) or not any(names):
        return False
    entries = table.columns[-size:]
    sample = {cell for column in entries[:SAMPLE_ROWS] for cell in column[:SAMPLE_ROWS]}
    if not all(is_number(c) or c.lower() in NO_NUMBER or c.lower() in _MARKS for c in sample):
        return False
    if len(names) > size:
        return len(set(names[1:])) == size and set(names[1:]) == set(table.columns[0])
    if are_automatic(names) or sum(meaning(name) in KNOWN for name in names) > 1:
        return False
    rows = list(zip(*entries, strict=True))
    is_hollow = not any(_is_edge(row[i]) for i, row in enumerate(rows))
    return size > 2 and is_hollow and rows == list(map(tuple, entries))


def edges_of(source: Source, table: Table) -> Table:
    """An edge for each entry that is not 0 or empty. Two entries that mirror each other are one."""
    tops, sides, entries = _parts(source, table)
    is_square = sorted(tops) == sorted(sides)
    if not is_square and not set(tops).isdisjoint(sides) and all(map(str.isdigit, tops)):
        sides, tops = [f"L{name}" for name in sides], [f"R{name}" for name in tops]
    present = {cell for column in entries for cell in set(column) if _is_edge(cell)}
    found = [
        (place, u, v, cell)
        for place, u, row in zip(table.places, sides, zip(*entries, strict=True), strict=True)
        for v, cell in zip(tops, row, strict=True)
        if cell in present
    ]
    values = {(u, v): _spelling(cell) for _, u, v, cell in found}
    is_symmetric = is_square and all(values.get((v, u)) == x for (u, v), x in values.items())
    is_weighted = not {"1", *_MARKS} >= set(values.values())
    order = {name: index for index, name in enumerate(sides)}
    edges = Edges(table.unit)
    for place, u, v, cell in found:
        if not is_symmetric or order[u] <= order[v]:
            edges.add(place, u, v, [("weight", cell)] if is_weighted else ())
    mirrored = ", and counts once with its mirror image" if is_symmetric else ""
    source.notes.append(
        f"The table is an adjacency matrix: each entry that is not 0 is an edge{mirrored}. "
        "--family linear reads its columns instead."
    )
    return replace(edges.table(), decimal=table.decimal)


def _parts(
    source: Source, table: Table
) -> tuple[Sequence[str], Sequence[str], Sequence[Sequence[str]]]:
    """The names along the top and down the side, and the columns of entries."""
    if not table.names:
        raise unreadable("the matrix has no columns")
    has_side = table.row_names or not all(map(is_number, table.sample(0)))
    has_side = has_side or (any(table.names) and set(table.names[1:]) == set(table.columns[0]))
    first = int(bool(has_side) and source.options.row_names != "no")
    tops, entries = table.names[first:], table.columns[first:]
    sides = table.columns[0] if first else None
    if not entries or (len(entries) != len(table) and not (sides and all(tops))):
        raise unreadable(
            f"an adjacency matrix must be square, or have names on both sides, and this has "
            f"{len(table):,} rows and {len(entries):,} columns; see --header and --row-names"
        )
    numbers = [str(number) for number in range(1, len(table) + 1)]
    # R numbers the rows of a matrix whose columns it calls V1, V2 and so on.
    if len(entries) == len(table) and all(tops) and sides and all(map(str.isdigit, sides)):
        sides = sides if set(sides) == set(tops) else None
    if not all(tops):
        tops = sides or numbers
    return tops, sides or tops, entries


def _is_edge(cell: str) -> bool:
    if isinstance(cell, Flawed) or cell.lower() in _MARKS:
        return True
    return cell.lower() not in NO_NUMBER and _spelling(cell).lstrip("-").partition("e")[0] != "0"


def _spelling(cell: str) -> str:
    return (spelled(cell, ".") or spelled(cell, ",") or cell.lower()).removesuffix("e+00")


FORMAT = Format(
    name="adjacency-matrix",
    title="an adjacency matrix",
    suffixes=(".adjacency",),
    recognises=lambda source: False,
    read=read,
)
