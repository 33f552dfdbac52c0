"""Every file format, and how a file's is recognised."""

from matroid_common.tables.errors import bad_option
from matroid_common.tables.source import Source
from matroid_common.text import quoted
from matroid_server.readers.formats import (
    adjacency_list,
    adjacency_matrix,
    arrows,
    dimacs,
    gml,
    graph6,
    json_file,
    matrix_market,
    pajek,
    points,
    printed,
    table,
    unread,
    xml,
)
from matroid_server.readers.formats.format import Format

# In the order in which their signatures are tried.
FORMATS = (
    table.WORKBOOK,
    points.TSPLIB,
    graph6.GRAPH6,
    graph6.SPARSE6,
    printed.TUPLES,
    json_file.FORMAT,
    xml.GRAPHML,
    xml.GEXF,
    matrix_market.FORMAT,
    pajek.FORMAT,
    gml.FORMAT,
    dimacs.DIMACS,
    printed.NETWORKX,
    dimacs.METIS,
    arrows.FORMAT,
    adjacency_list.SIF,
    adjacency_list.ADJACENCY_LIST,
    adjacency_matrix.FORMAT,
    table.TEXT,
)


def format_of(source: Source) -> Format:
    """The format that the option names, or else the content shows, or else the name suggests."""
    if (asked := source.options.format) is not None:
        for known in FORMATS:
            if asked == known.name or f".{asked}" in known.suffixes:
                return known
        names = ", ".join(known.name for known in FORMATS)
        raise bad_option(f"--format {quoted(asked)} is unknown; the formats are {names}")
    if source.is_workbook:
        return table.WORKBOOK
    unread.refuse_by_content(source)
    for known in FORMATS:
        if known.recognises(source):
            return known
    unread.refuse_by_suffix(source)
    return next((f for f in FORMATS if source.suffix in f.suffixes and f.trusts_suffix), table.TEXT)
