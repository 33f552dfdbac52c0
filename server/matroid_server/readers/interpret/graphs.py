"""Rows as the edges of a graph."""

import operator
import re
import unicodedata
from collections.abc import Sequence
from itertools import chain

import numpy as np

from matroid_server.matroids import parse_definition
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.family import number_names
from matroid_server.readers import vocabulary
from matroid_server.readers.interpret.columns import Columns, Fields, named
from matroid_server.readers.shapes import Table
from matroid_server.readers.source import Source, counted, unreadable

FAMILIES = ("graphic", "bicircular")


def named_ends(table: Table) -> tuple[int, int] | None:
    for words in vocabulary.ENDS:
        sources, targets = (named(table, [word]) for word in words)
        if sources and targets:
            return sources[0], targets[0]
    return None


def assign_ends(columns: Columns) -> None:
    source, target = columns.ends = end_columns(columns)
    columns.take(source, "source")
    columns.take(target, "target")


def read_edges(columns: Columns) -> Fields:
    vertices, rows = _end_names(columns), len(columns.table)
    if not columns.options.simple:
        _survey(columns.source, number_names(vertices)[0].reshape(2, -1))
    return {"edges": list(zip(vertices[:rows], vertices[rows:], strict=True))}


def simple_rows(columns: Columns) -> list[int] | None:
    return _survey(columns.source, number_names(_end_names(columns))[0].reshape(2, -1))


def _end_names(columns: Columns) -> Sequence[int | str]:
    return _as_numbers(
        [v for end in columns.ends or () for v in _vertices(columns.table.columns[end])]
    )


def edge_labels(columns: Columns, ends: tuple[int, int]) -> list[str] | None:
    labels, shown = columns.labels(any_text=False), columns.table.vertex_labels
    typed = [columns.table.columns[end] for end in ends]
    respelled = any(map(operator.is_not, typed, map(_vertices, typed)))
    if not (labels or shown or respelled) and "source" in columns.roles:
        return None
    own = [f"{shown.get(u) or u} -- {shown.get(v) or v}" for u, v in zip(*typed, strict=True)]
    return [a or b for a, b in zip(labels or own, own, strict=True)]


def simplified(source: Source, definition: Fields) -> Fields:
    """A graph's JSON definition under `--simple`."""
    parse_definition(definition)
    edges = definition["edges"]
    assert isinstance(edges, list)
    kept = _survey(source, number_names(chain.from_iterable(edges))[0].reshape(-1, 2).T)
    return {
        name: [value[row] for row in kept] if kept is not None and type(value) is list else value
        for name, value in definition.items()
    }


def end_columns(columns: Columns) -> tuple[int, int]:
    table, options = columns.table, columns.options
    if len(table.names) < 2:
        raise unreadable(
            "an edge needs two columns, and the file has one; see --delimiter and --format"
        )
    usual = named_ends(table)
    if usual is None and (starts := named(table, ["start"])) and (ends := named(table, ["end"])):
        usual = starts[0], ends[0]
    # pandas and R write their row numbers first, under an empty name.
    first = int(len(table.names) > 2 and not table.names[0] and any(table.names))
    source, target = usual or (first, first + 1)
    if options.source is not None:
        source = table.find(options.source, "--source")
    if options.target is not None:
        target = table.find(options.target, "--target")
    return source, target


def _vertices(cells: Sequence[str]) -> Sequence[str]:
    """One spelling for each vertex: accents composed, and 7 for a column of numbers such as 7.0."""
    if cells and all(re.fullmatch(r"\d+[.,]0+", cell) for cell in cells):
        return [cell.rstrip("0")[:-1] for cell in cells]
    if unicodedata.is_normalized("NFC", " ".join(cells)):
        return cells
    return [unicodedata.normalize("NFC", cell) for cell in cells]


def _as_numbers(names: list[str]) -> Sequence[int | str]:
    """The same names as integers, if all are written as integers are: 007 is not 7."""
    text = " ".join(names)
    if not re.fullmatch(r"(?:(?:[1-9][0-9]{0,17}|0)(?: |\Z))*+", text) or text.count(" ") >= len(
        names
    ):
        return names
    numbers: list[int] = np.fromstring(text, np.int64, sep=" ").tolist()
    return numbers


def _survey(source: Source, pairs: Ints) -> list[int] | None:
    """Note any loops and parallel edges. Returns the rows to keep, if `--simple` drops some."""
    u, v = pairs.astype(np.int64)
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
    if not source.options.simple:
        source.notes.append(f"It has {found}. Each row is an element; --simple drops these.")
        return None
    source.notes.append(f"It has {found}. --simple dropped {rows - simple:,} rows.")
    _, first = np.unique(undirected, return_index=True)
    kept: list[int] = np.sort(proper[first]).tolist()
    return kept
