"""A graph as a table with a row and a column for each vertex, and an entry for each edge."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from matroid_common.tables.errors import check_limit, some_of, unreadable
from matroid_common.tables.layout import read_table
from matroid_common.tables.numbers import is_number, spelled
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Table
from matroid_common.tables.totals import is_total_name
from matroid_common.tables.vocabulary import KNOWN, NO_NUMBER, are_automatic, meaning
from matroid_common.text import quoted
from matroid_server import limits
from matroid_server.readers.formats.format import Edges, Format

_MARKS = frozenset({"true", "x", "yes"})


def read(source: Source) -> Table:
    return edges_of(source, read_table(source))


def is_evident(table: Table) -> bool:
    """Whether most rows have the name of a column, or else a named table mirrors itself."""
    size, names = len(table), table.names
    if size < 2 or len(names) < 3 or not any(names):
        return False
    sample = [cell for column in table.columns[1:SAMPLE_ROWS] for cell in column[:SAMPLE_ROWS]]
    if 2 * sum(map(_is_entry, sample)) <= len(sample):
        return False
    if size < 2 * len(names):
        sides = set(table.columns[0])
        shared = sides.intersection(names[1:])
        if len(sides) == size == len(shared) == len(names) - 1:
            return True
        # Row numbers beside pandas' column numbers agree as far as they go, and mean nothing.
        if len(sides) == size < 2 * len(shared) and not all(map(str.isdigit, shared)):
            return True
    if len(names) != size:
        return False
    entries = table.columns
    if are_automatic(names) or sum(meaning(name) in KNOWN for name in names) > 1:
        return False
    rows = list(zip(*entries, strict=True))
    is_hollow = not any(_is_edge(row[i]) for i, row in enumerate(rows))
    return size > 2 and is_hollow and rows == list(map(tuple, entries))


def edges_of(source: Source, table: Table) -> Table:
    """An edge for each entry that is not 0 or empty. Two entries that mirror each other are one."""
    tops, sides, entries = _parts(source, table)
    tops, entries = _without_margins(source, tops, sides, entries)
    if not entries:
        raise unreadable("an adjacency matrix must hold numbers, and this table has none")
    is_square = sorted(tops) == sorted(sides)
    if not is_square and not set(tops).isdisjoint(sides) and all(map(str.isdigit, tops)):
        sides, tops = [f"L{name}" for name in sides], [f"R{name}" for name in tops]
    counts = Counter(chain(*entries))
    for cell in (cell for cell in counts if not _is_entry(cell)):
        column = next(
            c for c, cells in enumerate(table.columns) if cells in entries and cell in cells
        )
        table.refuse(
            table.columns[column].index(cell), column, "is no entry of an adjacency matrix"
        )
    present = set(filter(_is_edge, counts))
    check_limit(
        "the number of edges", sum(map(counts.__getitem__, present)) // 2, limits.MAX_ELEMENTS
    )
    found = [
        (place, u, v, cell)
        for place, u, row in zip(table.places, sides, zip(*entries, strict=True), strict=True)
        for v, cell in zip(tops, row, strict=True)
        if cell in present
    ]
    values = {(u, v): _spelling(cell) for _, u, v, cell in found}
    is_symmetric = is_square and all(values.get((v, u)) == x for (u, v), x in values.items())
    mirrors = (values.get((v, u)) == x for (u, v), x in values.items() if u != v)
    if not is_square and 2 * sum(mirrors) > len(values) // 2 > 0:
        raise unreadable(
            f"the table is a symmetric adjacency matrix, but {quoted(min({*tops} ^ {*sides}))} "
            "lacks its row or its column"
        )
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


def _without_margins(
    source: Source, tops: Sequence[str], sides: Sequence[str], entries: Sequence[Sequence[str]]
) -> tuple[list[str], list[Sequence[str]]]:
    """Without the columns of totals and remarks."""
    vertices = set(sides)
    margins = {
        name: None
        for name, cells in zip(tops, entries, strict=True)
        if name not in vertices
        if is_total_name(name)
        or (not any(map(is_number, cells)) and not all(map(_is_entry, cells)))
    }
    if margins:
        source.notes.append(f"Not used: {some_of(map(quoted, margins), len(margins))}.")
    kept = [column for column, name in enumerate(tops) if name not in margins]
    return [tops[column] for column in kept], [entries[column] for column in kept]


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in NO_NUMBER or cell.lower() in _MARKS


def _is_edge(cell: str) -> bool:
    if cell.lower() in _MARKS:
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
