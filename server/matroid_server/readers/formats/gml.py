"""GML. networkx refuses repeated edges and loses their order, so the lists are walked here."""

import html
import re
from collections.abc import Iterator

from matroid_common.tables.errors import unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_common.text import quoted
from matroid_server.readers.formats.format import Edges, Format, several_graphs, several_values

_TOKEN = re.compile(r'#.*|("[^"]*"|[\[\]]|[^\s\[\]"]+|")')
_SIGNATURE = re.compile(r"^\s*graph\s*\[", re.MULTILINE | re.IGNORECASE)


def read(source: Source) -> Table:
    edges = Edges("edge")
    graphs = 0
    for kind, fields in _lists(source.text):
        if kind == "graph":
            graphs += 1
            edges.directed = fields.get("directed") == "1"
        elif kind == "edge":
            ends = fields.pop("source", ""), fields.pop("target", "")
            edges.add(len(edges) + 1, *ends, fields.items())
        elif kind == "node":
            edges.declare(fields.get("id", ""), fields.get("label") or fields.get("name"), fields)
    if graphs > 1:
        raise several_graphs(f"{graphs:,} graphs")
    if not graphs:
        raise unreadable("the GML holds no graph")
    return edges.table()


def _lists(text: str) -> Iterator[tuple[str, dict[str, str]]]:
    """The plain fields of each graph, and of each list just inside one, as the list closes."""
    tokens = (found[1] for found in _TOKEN.finditer(text) if found[1])
    depth, outer, inner = 0, "", ""
    fields: dict[str, str] = {}
    outer_fields: dict[str, str] = {}
    for key in tokens:
        if key == "]" and depth:
            if outer == "graph" and depth <= 2:
                yield (inner, fields) if depth == 2 else (outer, outer_fields)
            depth -= 1
            continue
        value = next(tokens, "]")
        if (not key[0].isalpha() and key[0] != "_") or value in '"]':
            raise unreadable(f"the GML is broken or cut off at {quoted(f'{key} {value}')}")
        if value == "[":
            depth += 1
            if depth == 1:
                outer = key.lower()
            elif depth == 2:
                inner, fields = key.lower(), {}
        elif depth == 1:
            outer_fields[key.lower()] = value
        elif depth == 3 and inner == "node" and key in ("x", "y"):  # in its list `graphics`
            fields.setdefault(key, value.strip('"'))
        elif depth == 2:
            name = key.lower() if key.lower() in ("id", "source", "target", "label") else key
            cell = html.unescape(value.strip('"')).strip()
            if inner == "node" and name == "pos" and name in fields:  # networkx's list
                cell = f"({fields[name]}, {cell})"
            is_list = inner == "edge" and fields.get(name, cell) != cell
            fields[name] = several_values([fields[name], cell]) if is_list else cell
    if depth:
        raise unreadable("the GML ends inside a list; is it cut off?")


FORMAT = Format(
    name="gml",
    title="GML",
    suffixes=(".gml",),
    recognises=lambda source: _SIGNATURE.search(source.head),
    read=read,
)
