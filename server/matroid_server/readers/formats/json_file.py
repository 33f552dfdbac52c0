"""JSON: a definition, a graph or a table."""

import re

from matroid_common.tables import limits
from matroid_common.tables.errors import check_limit
from matroid_common.tables.layout import find_table
from matroid_common.tables.records import read_records
from matroid_common.tables.table import Sheet
from matroid_server.matroids import decode_json
from matroid_server.readers.formats.format import Format, starts_with
from matroid_server.readers.formats.json_graphs import graph_in
from matroid_server.readers.formats.table import as_edges
from matroid_server.readers.source import Source

_OBJECT_A_LINE = re.compile(r"\s*\{.*\}[ \t]*\n\s*\{")


def read(source: Source) -> object:
    text = source.text
    check_limit("the number of lists and objects", sum(map(text.count, "[{")), limits.MAX_BRACKETS)
    check_limit("the number of values", text.count(","), limits.MAX_CELLS)
    if _OBJECT_A_LINE.match(text):
        text = f"[{','.join(line for _, line in source.lines() if line)}]"
    value = decode_json(text)
    if (
        isinstance(value, dict)
        and "family" in value
        and not isinstance(value["family"], dict | list)
    ):
        return value
    if (graph := graph_in(source, value)) is not None:
        return graph
    table = read_records(value)
    if isinstance(table, Sheet):
        table = find_table(source, table)
    # Anything else is a definition that lacks its family, and is refused as one.
    if table is None or (isinstance(value, dict) and len(table.names) < 2):
        return value
    if isinstance(value, dict) and {"edges", "groups", "deadlines", "intervals"} & value.keys():
        return value
    return as_edges(source, table)


FORMAT = Format(
    name="json",
    title="JSON",
    suffixes=(".json", ".jsonl", ".cyjs"),
    recognises=starts_with(r"\{|\[\s*[\[{\]]", comments="#%/"),
    read=read,
)
