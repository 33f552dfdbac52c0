"""Rows as the edges of a graph."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from matroid_common.tables.errors import check_limit
from matroid_common.tables.names import note_similar_names
from matroid_common.tables.source import Source
from matroid_common.tables.table import joined
from matroid_common.text import counted
from matroid_server import limits
from matroid_server.matroids import parse_definition
from matroid_server.matroids.compiled import Ints, Longs
from matroid_server.matroids.edges import NumberedEdges
from matroid_server.matroids.family import number_names
from matroid_server.readers.interpret.columns import Columns, Fields
from matroid_server.readers.interpret.ends import end_columns

FAMILIES = ("graphic", "bicircular")

# Lines that are all integers as a program writes them: 007 is not 7.
_INTEGERS = re.compile(r"(?:(?:[1-9][0-9]{0,17}+|0)(?:\n|\Z))++")


def assign_ends(columns: Columns) -> None:
    source, target = columns.ends = end_columns(columns)
    columns.take(source, "source")
    columns.take(target, "target")


def read_edges(columns: Columns) -> Fields:
    edges = _numbered(columns)
    if edges.names and isinstance(edges.names[0], str):
        note_similar_names(columns.source, map(str, edges.names))
    if not columns.options.simple and columns.table.made_from != "points":
        _survey(columns.source, edges, drop=False)
    return {"edges": edges}


def simple_rows(columns: Columns) -> list[int] | None:
    return _survey(columns.source, _numbered(columns))


def _numbered(columns: Columns) -> NumberedEdges:
    """The vertices' names are integers if all of them are written as integers are."""
    check_limit("the number of elements", len(columns.table), limits.MAX_ELEMENTS)
    ends = [_vertices(columns.table.columns[end]) for end in columns.ends or ()]
    text = "\n".join(map(joined, ends))
    values = np.fromstring(text, np.int64, sep=" ") if _INTEGERS.fullmatch(text) else ()
    names: Sequence[int | str]
    if len(values) == 2 * len(columns.table) > 0:
        names, numbers = _distinct(np.asarray(values))
    else:
        numbers, names = number_names(chain(*ends))
    return NumberedEdges(names, numbers.reshape(2, -1).T.ravel())


def _distinct(values: Longs) -> tuple[list[int], Ints]:
    """The distinct values, and the place of each value among them."""
    if values.max() > len(values):
        distinct, places = np.unique(values, return_inverse=True)
        return distinct.tolist(), places.astype(np.int32)
    used = np.bincount(values) > 0  # quicker than sorting
    return np.flatnonzero(used).tolist(), (used.cumsum(dtype=np.int32) - 1)[values]


def edge_labels(columns: Columns, ends: tuple[int, int]) -> list[str] | None:
    table, shown = columns.table, columns.table.vertex_labels
    labels = None if columns.label is None else table.columns[columns.label]
    typed = [table.columns[end] for end in ends]
    respelled = any(_vertices(cells) is not cells for cells in typed)
    if not (labels or shown or respelled) and "source" in columns.roles:
        return None
    own = [f"{shown.get(u) or u} -- {shown.get(v) or v}" for u, v in zip(*typed, strict=True)]
    return [str(a or b) for a, b in zip(labels or own, own, strict=True)]


def simplified(source: Source, definition: Fields) -> Fields:
    """A graph's JSON definition under `--simple`."""
    parse_definition(definition)
    edges: Any = definition["edges"]
    kept = _survey(source, NumberedEdges.of(edges))
    return {
        name: [value[row] for row in kept] if kept is not None and type(value) is list else value
        for name, value in definition.items()
    }


def _vertices(cells: Sequence[str]) -> Sequence[str]:
    """One spelling for each vertex: accents composed, and 7 for a column of numbers such as 7.0."""
    if cells and all(re.fullmatch(r"\d+[.,]0+", cell) for cell in cells):
        return [cell.rstrip("0")[:-1] for cell in cells]
    if unicodedata.is_normalized("NFC", joined(cells)):
        return cells
    return [unicodedata.normalize("NFC", cell) for cell in cells]


def _survey(source: Source, edges: NumberedEdges, *, drop: bool = True) -> list[int] | None:
    """Note any loops and parallel edges. Returns the rows to keep, if asked to `drop` some."""
    u, v = edges.ends.reshape(-1, 2).T.astype(np.int64)
    rows = len(u)
    proper = np.flatnonzero(u != v)
    u, v = u[proper], v[proper]
    undirected = np.minimum(u, v) << 32 | np.maximum(u, v)
    distinct, simple = (
        int(np.count_nonzero(np.diff(np.sort(keys), prepend=-1)))
        for keys in (u << 32 | v, undirected)
    )
    counts = {
        "loop": rows - len(proper),
        "repeated edge": len(proper) - distinct,
        "edge": distinct - simple,
    }
    found = ", ".join(counted(count, kind) for kind, count in counts.items() if count)
    found += " listed in both directions" if counts["edge"] else ""
    if not found:
        return None
    if not drop:
        source.notes.append(
            f"It has {found}. Each row is an element. --simple drops these, which can change the "
            "answer: of the edges between two vertices it keeps the first, not the best."
        )
        return None
    source.notes.append(
        f"It has {found}. --simple dropped {counted(rows - simple, 'row')}, and kept the first "
        "edge between each two vertices, whatever its weight."
    )
    _, first = np.unique(undirected, return_index=True)
    kept: list[int] = np.sort(proper[first]).tolist()
    return kept
