"""DIMACS graphs: shortest paths (.gr), colouring (.col), cliques (.clq), and PACE's bare pairs."""

from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.table import Table
from matroid_server import limits
from matroid_server.readers.formats.format import Format, bad_line, check_count, starts_with, whole
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source

# Lines about vertices and drawings, which say nothing of the edges.
_OTHER_LINES = ("n", "d", "v", "x")


def read(source: Source) -> Table:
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


FORMAT = Format(
    name="dimacs",
    title="DIMACS",
    suffixes=(".gr", ".col", ".clq", ".dimacs"),
    recognises=starts_with(r"p[ \t]+[a-z]{2,}[ \t]+\d+[ \t]+\d+", comments="c#%"),
    read=read,
)
