"""sparse6: a stream of bits that steps through the vertices, six bits to a character.

networkx would make every vertex that the header declares, and would lose the order of the edges.
"""

import re

import numpy as np

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.table import Table
from matroid_server import limits
from matroid_server.readers.formats.format import Format, several_graphs
from matroid_server.readers.formats.graph6 import ZERO, vertex_count
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source

_HEADER = ">>sparse6<<"
_GRAPH = re.compile(r":[?-~]+")


def recognises(source: Source) -> bool:
    return source.head.lstrip().startswith(_HEADER) or (
        bool(source.sample) and all(_GRAPH.fullmatch(line.strip()) for line in source.sample)
    )


def read(source: Source) -> Table:
    graphs = source.text.replace(_HEADER, "").split(maxsplit=1)
    if len(graphs) > 1:
        raise several_graphs("several graphs, one on each line")
    if not _GRAPH.fullmatch(text := "".join(graphs)):
        raise unreadable("sparse6 begins with a colon, and then has only the characters ? to ~")
    vertices, start = vertex_count(text[1:])
    width = max(1, (vertices - 1).bit_length())
    sixes = np.frombuffer(text[1 + start :].encode(), np.uint8) - np.uint8(ZERO)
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


FORMAT = Format(
    name="sparse6", title="sparse6", suffixes=(".s6", ".sparse6"), recognises=recognises, read=read
)
