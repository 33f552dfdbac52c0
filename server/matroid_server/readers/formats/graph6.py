"""graph6: the upper triangle of the adjacency matrix, six bits to a character.

networkx would visit every pair of vertices in Python, and would give the edges in another order.
"""

import re

import numpy as np

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.table import SAMPLE_ROWS, Table
from matroid_server import limits
from matroid_server.readers.formats.format import Format, check_count, several_graphs
from matroid_server.readers.source import Source

_HEADER = ">>graph6<<"
_GRAPH = re.compile(r"[?-~]+")
ZERO, _WIDE = ord("?"), 63


def recognises(source: Source) -> bool:
    text = source.text.strip()
    if text.startswith(_HEADER):
        return True
    if source.suffix in (".json", ".csv") or not re.fullmatch(r"[?-~\n]+", text):
        return False
    return all(map(_has_its_length, text.split(maxsplit=SAMPLE_ROWS)[:SAMPLE_ROWS]))


def _has_its_length(text: str) -> bool:
    vertices, start = vertex_count(text)
    return len(text) - start == _characters(vertices)


def read(source: Source) -> Table:
    graphs = source.text.replace(_HEADER, "").split(maxsplit=1)
    if len(graphs) > 1:
        raise several_graphs("several graphs, one on each line")
    if not _GRAPH.fullmatch(text := "".join(graphs)):
        raise unreadable("the file has characters that graph6 does not use")
    vertices, start = vertex_count(text)
    check_count("characters of edges", _characters(vertices), len(text) - start)
    sixes = np.frombuffer(text.encode(), np.uint8, offset=start) - np.uint8(ZERO)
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


def vertex_count(text: str) -> tuple[int, int]:
    """The number of vertices, and how many characters say so."""
    digits = [ord(character) - ZERO for character in text[:8]]
    first, end = (0, 1) if digits[0] != _WIDE else (2, 8) if digits[1:2] == [_WIDE] else (1, 4)
    return sum(digit << 6 * i for i, digit in enumerate(reversed(digits[first:end]))), end


def _characters(vertices: int) -> int:
    return -(-vertices * (vertices - 1) // 12)


FORMAT = Format(
    name="graph6", title="graph6", suffixes=(".g6", ".graph6"), recognises=recognises, read=read
)
