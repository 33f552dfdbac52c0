"""The graphs of the DIMACS challenges.

DIMACS's own format (.gr, .col, .clq, and PACE's bare pairs) has a line for each edge. In METIS's,
line i lists the neighbours of vertex i, so each edge is at both of its ends.
"""

import re
from collections import Counter
from itertools import islice

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_server import limits
from matroid_server.readers.formats import adjacency_list
from matroid_server.readers.formats.format import (
    Edges,
    Format,
    bad_line,
    check_count,
    starts_with,
    whole,
)

# Lines about vertices and drawings, which say nothing of the edges.
_OTHER_LINES = ("n", "d", "v", "x")

_METIS_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?", re.ASCII)
_STARTS_WITH_METIS_HEADER = starts_with(r"\d+([ \t]+\d+){1,3}[ \t]*\n")
_COMMENTS = ("%", "#")
# If this many lines are all as wide as the first, the file is taken for an edge list.
_SAMPLE_LINES = 5000


def _read_dimacs(source: Source) -> Table:
    edges = Edges()
    vertices = declared = None
    others = 0
    for number, line in source.lines(("c", "C", "#", "%")):
        kind, *words = line.lower().split() or [_OTHER_LINES[0]]
        if kind.isdigit():
            kind, words = "e", [kind, *words]
        if kind == "p" and vertices is None and len(words) >= 3:
            vertices, declared = (whole(word, number, "a count") for word in words[1:3])
            check_limit("the declared number of edges", declared, 2 * limits.MAX_ELEMENTS)
        elif kind in ("a", "e") and vertices is not None and len(words) >= 2:
            u, v = (str(whole(word, number, "a vertex", 1, vertices)) for word in words[:2])
            edges.directed |= kind == "a"
            # A minimum-cost flow has two capacities before its cost.
            edges.add(number, u, v, [("weight", words[-1])] if words[2:] else ())
        elif kind in _OTHER_LINES:
            others += bool(line)
        else:
            expected = (
                "'p FORMAT VERTICES EDGES'" if vertices is None else "an edge such as 'e 1 2'"
            )
            raise bad_line(number, line, expected)
    if declared is None:
        raise unreadable("a DIMACS file must have a line 'p FORMAT VERTICES EDGES'")
    # Published files count an edge once or twice, whichever way they list it.
    if declared != 2 * len(edges) and declared > len(edges):
        check_count("edges", declared, len(edges))
    if len(edges) not in (declared, 2 * declared, declared / 2):
        source.notes.append(
            f"The file declares {declared:,} edges, and all {len(edges):,} were read."
        )
    source.skip("line about vertices", others)
    return edges.table()


DIMACS = Format(
    name="dimacs",
    title="DIMACS",
    suffixes=(".gr", ".col", ".clq", ".dimacs"),
    recognises=starts_with(r"p[ \t]+[a-z]{2,}[ \t]+\d+[ \t]+\d+", comments="c#%"),
    read=_read_dimacs,
)


def _is_metis(source: Source) -> bool:
    """METIS has no signature, but its header's counts would fit an edge list only by chance."""
    if not _STARTS_WITH_METIS_HEADER(source) or adjacency_list.is_declared(source):
        return False
    if source.options.points:
        return False
    lines = source.lines(_COMMENTS)
    header = _METIS_HEADER.fullmatch(next((line for _, line in lines if line), ""))
    if (
        not header
        or source.suffix in (".csv", ".tsv")
        or not 0 < int(header[1]) <= source.line_count
    ):
        return False
    widths = (len(line.split()) for _, line in lines)
    sample = list(islice(widths, _SAMPLE_LINES))
    if set(sample) - {0} == {len(header[0].split())}:
        return False
    before, stride = _layout(header)
    return sum(sample) + sum(widths) == before * int(header[1]) + 2 * stride * int(header[2])


def _read_metis(source: Source) -> Table:
    lines = source.lines(_COMMENTS)
    number, line = next(((number, line) for number, line in lines if line), (1, ""))
    if not (header := _METIS_HEADER.fullmatch(line)):
        raise bad_line(number, line, "a METIS header, 'VERTICES EDGES' (see --format)")
    vertices, declared = int(header[1]), int(header[2])
    check_limit("the declared number of edges", declared, limits.MAX_ELEMENTS)
    before, stride = _layout(header)
    edges = Edges()
    unanswered: Counter[tuple[int, int]] = Counter()
    for vertex, (number, line) in enumerate(lines, 1):
        words = line.split()[before:]
        if len(words) % stride or (words and vertex > vertices):
            expected = (
                "pairs of a neighbour and a weight" if vertex <= vertices else "no more vertices"
            )
            raise bad_line(number, line, f"{expected} (see --format)")
        for i in range(0, len(words), stride):
            other = whole(words[i], number, "a vertex", 1, vertices)
            if unanswered[other, vertex]:
                unanswered[other, vertex] -= 1
            else:
                unanswered[vertex, other] += 1
                weight = [("weight", words[i + 1])] if stride == 2 else []
                edges.add(number, str(vertex), str(other), weight)
    check_count("edges", declared, len(edges))
    for (vertex, other), count in unanswered.items():
        if count and vertex != other:
            raise unreadable(f"vertex {vertex} lists {other}, but {other} does not list {vertex}")
    return edges.table()


def _layout(header: re.Match[str]) -> tuple[int, int]:
    """How many numbers about the vertex start a line, and how many each neighbour takes."""
    sizes, vertex_weights, edge_weights = map(int, (header[3] or "").zfill(3))
    return sizes + vertex_weights * int(header[4] or 1), 1 + edge_weights


METIS = Format(
    name="metis",
    title="METIS",
    suffixes=(".graph", ".metis"),
    recognises=_is_metis,
    read=_read_metis,
)
