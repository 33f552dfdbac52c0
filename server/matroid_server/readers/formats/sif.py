"""Cytoscape's SIF: a vertex, a kind of interaction, and any number of other vertices."""

from matroid_common.tables.splitting import split_line
from matroid_common.tables.table import Table
from matroid_server.readers.formats.format import Format, bad_line
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source

# The kinds that Cytoscape's manual suggests, and its default.
_KINDS = frozenset({"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "interacts"})


def recognises(source: Source) -> bool:
    rows = [_words(source, line) for line in source.sample]
    kinds = {row[1] for row in rows if len(row) > 1}
    if not kinds or not kinds <= _KINDS or any(len(row) == 2 for row in rows):
        return False
    return not source.options.source and kinds.isdisjoint(row[0] for row in rows if row)


def read(source: Source) -> Table:
    edges, lone = Edges(), 0
    for number, line in source.lines(("#",)):
        words = _words(source, line)
        if len(words) == 2:
            raise bad_line(number, line, "a vertex, an interaction and another vertex")
        lone += len(words) == 1
        for other in words[2:]:
            edges.add(number, words[0], other, [("interaction", words[1])])
    source.skip("line with a lone vertex", lone)
    return edges.table()


def _words(source: Source, line: str) -> list[str]:
    """In a file with tabs, only they separate, so that names may hold spaces."""
    return list(filter(None, split_line(line, "\t" if "\t" in source.head else " ")))


FORMAT = Format(name="sif", title="SIF", suffixes=(".sif",), recognises=recognises, read=read)
