"""What `networkx.write_edgelist` writes by default: two ends and a dictionary of attributes."""

import re

from matroid_common.tables.packed import split_regular
from matroid_common.tables.splitting import split_line
from matroid_common.tables.table import Table
from matroid_server.readers.formats.format import Format, bad_line
from matroid_server.readers.formats.python_values import attributes_in, find_attributes
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source

_ONLY_WEIGHTS = re.compile(r"(?:[^\s{},;]++ [^\s{},;]++ \{'weight': [-+.\de]++\}\n)++")
_EXPECTED = (
    "two vertices and a dictionary (if names hold spaces, write the file with delimiter=';')"
)


def recognises(source: Source) -> bool:
    return any(find_attributes(line.strip()) for line in source.sample[:1])


def read(source: Source) -> Table:
    if _ONLY_WEIGHTS.fullmatch(
        source.text
    ):  # the commonest long file, without a step for each line
        bare = source.text.replace("{'weight': ", "").replace("}", "")
        if columns := split_regular(bare, 0, " ", 3):
            names, places = ("source", "target", "weight"), range(1, source.line_count + 1)
            return Table(names, columns, places, unit="line", is_graph=True, delimiter=" ")
    edges = Edges()
    for number, line in source.lines(() if source.options.comments == "none" else ("#",)):
        if line:
            tail = find_attributes(line)
            ends = _ends(line[: tail.start()], tail[1]) if tail else []
            if not tail or len(ends) != 2:
                raise bad_line(number, line, _EXPECTED)
            edges.add(number, ends[0], ends[1], attributes_in(number, tail[2]))
    return edges.table()


def _ends(text: str, delimiter: str) -> list[str]:
    if delimiter in " \t" and len(words := text.split()) == 2 and text[-1] not in ",;|":
        return words
    text = text.rstrip()
    if text.endswith((",", ";", "|")):  # as with delimiter=", "
        text, delimiter = text[:-1], text[-1]
    return split_line(text, delimiter)


FORMAT = Format(
    name="networkx", title="a networkx edge list", suffixes=(), recognises=recognises, read=read
)
