"""graph6 and sparse6, which hold six bits in a character.

graph6 is the upper triangle of the adjacency matrix, and sparse6 steps through the vertices.
networkx would visit every declared vertex or pair in Python, and lose the order of the edges.
"""

import re

import numpy as np

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Table
from matroid_server import limits
from matroid_server.readers.formats.format import Edges, Format, check_count, several_graphs

_HEADER = ">>graph6<<"
_GRAPH = re.compile(r"[?-~]+")
_ZERO, _WIDE = ord("?"), 63

_SPARSE_HEADER = ">>sparse6<<"
_SPARSE_GRAPH = re.compile(r":[?-~]+")


def _is_graph6(source: Source) -> bool:
    text = source.text.strip()
    if text.startswith(_HEADER):
        return True
    if source.suffix in (".json", ".csv") or not re.fullmatch(r"[?-~\n]+", text):
        return False
    return all(map(_has_its_length, text.split(maxsplit=SAMPLE_ROWS)[:SAMPLE_ROWS]))


def _has_its_length(text: str) -> bool:
    vertices, start = _vertex_count(text)
    return len(text) - start == _characters(vertices)


def _read_graph6(source: Source) -> Table:
    graphs = source.text.replace(_HEADER, "").split(maxsplit=1)
    if len(graphs) > 1:
        raise several_graphs("several graphs, one on each line")
    if not _GRAPH.fullmatch(text := "".join(graphs)):
        raise unreadable("the file has characters that graph6 does not use")
    vertices, start = _vertex_count(text)
    check_count("characters of edges", _characters(vertices), len(text) - start)
    sixes = np.frombuffer(text.encode(), np.uint8, offset=start) - np.uint8(_ZERO)
    check_limit("the number of edges", int(np.bitwise_count(sixes).sum()), limits.MAX_ELEMENTS)
    used = np.flatnonzero(sixes)
    which, bit = np.nonzero(np.unpackbits(sixes[used, None], axis=1)[:, 2:])
    pairs = 6 * used[which] + bit
    pairs = pairs[pairs < vertices * (vertices - 1) // 2]
    # Pairs come in the order 01, 02, 12, 03, so vertex v's begin at v(v - 1)/2.
    starts = np.arange(vertices).cumsum() - np.arange(vertices)
    high = starts.searchsorted(pairs, side="right") - 1
    ends = [list(map(str, end.tolist())) for end in (pairs - starts[high], high)]
    return Table(("source", "target"), ends, range(1, len(pairs) + 1), unit="edge", is_graph=True)


def _vertex_count(text: str) -> tuple[int, int]:
    """The number of vertices, and how many characters say so."""
    digits = [ord(character) - _ZERO for character in text[:8]]
    first, end = (0, 1) if digits[0] != _WIDE else (2, 8) if digits[1:2] == [_WIDE] else (1, 4)
    return sum(digit << 6 * i for i, digit in enumerate(reversed(digits[first:end]))), end


def _characters(vertices: int) -> int:
    return -(-vertices * (vertices - 1) // 12)


GRAPH6 = Format(
    name="graph6",
    title="graph6",
    suffixes=(".g6", ".graph6"),
    recognises=_is_graph6,
    read=_read_graph6,
)


def _is_sparse6(source: Source) -> bool:
    return source.head.lstrip().startswith(_SPARSE_HEADER) or (
        bool(source.sample) and all(_SPARSE_GRAPH.fullmatch(line.strip()) for line in source.sample)
    )


def _read_sparse6(source: Source) -> Table:
    graphs = source.text.replace(_SPARSE_HEADER, "").split(maxsplit=1)
    if len(graphs) > 1:
        raise several_graphs("several graphs, one on each line")
    if not _SPARSE_GRAPH.fullmatch(text := "".join(graphs)):
        raise unreadable("sparse6 begins with a colon, and then has only the characters ? to ~")
    vertices, start = _vertex_count(text[1:])
    width = max(1, (vertices - 1).bit_length())
    sixes = np.frombuffer(text[1 + start :].encode(), np.uint8) - np.uint8(_ZERO)
    steps = 6 * len(sixes) // (1 + width)
    # An edge takes one step, or two if it first jumps to its vertex.
    check_limit("the number of edges", steps // 2 - 1, limits.MAX_ELEMENTS)
    bits = np.unpackbits(sixes[:, None], axis=1)[:, 2:].ravel()[: steps * (1 + width)]
    bits = bits.reshape(steps, 1 + width)
    others = np.zeros(steps, np.int64)
    for place in range(1, 1 + width):
        others = 2 * others + bits[:, place]
    edges, vertex = Edges("edge"), 0
    for advance, other in zip(bits[:, 0].tolist(), others.tolist(), strict=True):
        vertex += advance
        if max(vertex, other) >= vertices:  # The rest is padding.
            break
        if other > vertex:
            vertex = other
        else:
            edges.add(len(edges) + 1, str(other), str(vertex))
    return edges.table()


SPARSE6 = Format(
    name="sparse6",
    title="sparse6",
    suffixes=(".s6", ".sparse6"),
    recognises=_is_sparse6,
    read=_read_sparse6,
)
