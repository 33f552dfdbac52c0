"""METIS graphs: line i lists the neighbours of vertex i, so each edge is at both of its ends."""

import re
from collections import Counter
from itertools import islice

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.table import Table
from matroid_server import limits
from matroid_server.readers.formats import adjacency_list
from matroid_server.readers.formats.format import Format, bad_line, check_count, starts_with, whole
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source

_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,4}))?)?", re.ASCII)
_STARTS_WITH_HEADER = starts_with(r"\d+([ \t]+\d+){1,3}[ \t]*\n")
_COMMENTS = ("%", "#")
# If this many lines are all as wide as the first, the file is taken for an edge list.
_SAMPLE_LINES = 5000


def recognises(source: Source) -> bool:
    """METIS has no signature, but its header's counts would fit an edge list only by chance."""
    if not _STARTS_WITH_HEADER(source) or adjacency_list.is_declared(source):
        return False
    lines = source.lines(_COMMENTS)
    header = _HEADER.fullmatch(next((line for _, line in lines if line), ""))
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


def read(source: Source) -> Table:
    lines = source.lines(_COMMENTS)
    number, line = next(((number, line) for number, line in lines if line), (1, ""))
    if not (header := _HEADER.fullmatch(line)):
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


FORMAT = Format(
    name="metis", title="METIS", suffixes=(".graph", ".metis"), recognises=recognises, read=read
)
