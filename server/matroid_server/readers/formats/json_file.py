"""JSON: a definition, a table, or a graph as networkx, D3 or Cytoscape writes it."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from matroid_common.tables import limits
from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.layout import find_table
from matroid_common.tables.records import cell_of, read_records
from matroid_common.tables.source import Source
from matroid_common.tables.table import Sheet, Table
from matroid_common.tables.vocabulary import ENDS
from matroid_common.text import quoted
from matroid_server.matroids import decode_json
from matroid_server.readers.formats.format import Edges, Format, several_graphs, starts_with
from matroid_server.readers.formats.table import as_edges

_OBJECT_A_LINE = re.compile(r"\s*\{.*\}[ \t]*\n\s*\{")

Record = dict[str, Any]

_EDGE_LISTS = ("links", "edges")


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
    if (graph := _graph_in(source, value)) is not None:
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


def _graph_in(source: Source, value: Any) -> Table | None:
    """The edges, or None if the value is not laid out as a graph."""
    if not isinstance(value, dict):
        return None
    if isinstance(graphs := value.get("graphs"), list) and graphs:
        if len(graphs) > 1:
            raise several_graphs(f"{len(graphs):,} graphs")
        value = graphs[0] if isinstance(graphs[0], dict) else {}
    directed = value.get("directed") is True
    for wrapper in "elements", "graph":
        if isinstance(inner := value.get(wrapper), dict) and {"nodes", "edges"} <= inner.keys():
            value, directed = inner, directed or inner.get("directed") is True
    nodes = _nodes(value.get("nodes"))
    lists = [name for name in _EDGE_LISTS if isinstance(value.get(name), list)]
    if isinstance(value.get("adjacency"), list) and nodes is not None:
        return _table(list(_adjacent(value, nodes)), nodes, directed)
    if lists and (nodes is not None or all(isinstance(e, dict) for e in value[lists[0]][:1])):
        if len(lists) > 1 and all(map(value.get, lists)):
            raise unreadable("the JSON has both 'links' and 'edges'; remove one of them")
        return _table(
            [_record(edge) for name in lists for edge in value[name]], nodes or [], directed
        )
    return _neighbours(source, value)


def _nodes(nodes: object) -> list[Record] | None:
    if isinstance(nodes, dict):
        return [{"id": id, **(own if isinstance(own, dict) else {})} for id, own in nodes.items()]
    if isinstance(nodes, list):
        return [_record(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    return None


def _record(item: object) -> Record:
    """An edge's or a node's fields, with those that Cytoscape and others nest brought up."""
    if isinstance(item, list):
        own = item[2] if item[2:] and isinstance(item[2], dict) else None
        names = ("source", "target") if own is not None else ("source", "target", "weight")
        return (own or {}) | dict(zip(names, item, strict=False))
    if not isinstance(item, dict):
        raise unreadable(f"an edge must be an object or a list, not {quoted(cell_of(item))}")
    record = dict(item)
    for name in "data", "attributes", "metadata":
        if isinstance(record.get(name), dict):
            record = record.pop(name) | record
    return record


def _table(records: list[Record], nodes: list[Record], directed: bool = False) -> Table:
    edges = Edges("edge")
    edges.directed = directed
    for index, node in enumerate(nodes):
        # In D3's older files nodes have no ids, and links count them from 0.
        id, label = cell_of(node.get("id", index)), cell_of(node.get("label") or node.get("name"))
        if isinstance(node.get("position"), dict):  # Cytoscape's
            node = node["position"] | node
        own = {name: cell_of(value) for name, value in node.items()}
        edges.declare(id, None if label == id else label, own)
    ids = [cell_of(node.get("id")) for node in nodes]
    known = set(ids)
    for number, record in enumerate(records, 1):
        names = next((pair for pair in ENDS if record.keys() >= set(pair)), None)
        if names is None:
            raise unreadable(f"edge {number} lacks 'source' or 'target'")
        ends = [record.pop(name) for name in names]
        u, v = (cell_of(end.get("id") if isinstance(end, dict) else end) for end in ends)
        if all(type(end) is int and 0 <= end < len(ids) for end in ends) and {u, v}.isdisjoint(
            known
        ):
            if not any(id.isdigit() for id in ids[:1]):
                u, v = (ids[end] or str(end) for end in ends)
        edges.add(number, u, v, ((name, cell_of(cell)) for name, cell in record.items()))
    return edges.table()


def _adjacent(value: Record, nodes: list[Record]) -> Iterator[Record]:
    """networkx's `adjacency_data`, which lists an undirected edge at both ends."""
    seen = set()
    for node, others in zip(nodes, value["adjacency"], strict=False):
        for other in map(_record, others if isinstance(others, list) else [others]):
            target = other.pop("id", None)
            if value.get("directed") or cell_of(target) not in seen:
                yield other | {"source": node.get("id"), "target": target}
        seen.add(cell_of(node.get("id")))


def _neighbours(source: Source, value: Record) -> Table | None:
    """An object that gives each vertex its neighbours, as networkx's `to_dict_of_dicts` does."""
    if not all(isinstance(others, list | dict) for others in value.values()):
        return None
    arcs = [
        (vertex, cell_of(other), others[other] if isinstance(others, dict) else {})
        for vertex, others in value.items()
        for other in others
    ]
    # A table's columns are in such an object too, but there the keys inside are other ones.
    is_matrix = all(isinstance(row, dict) and row.keys() == value.keys() for row in value.values())
    if is_matrix or not arcs or 2 * sum(v in value for _, v, _ in arcs) <= len(arcs):
        return None
    counts = Counter((u, v, str(own)) for u, v, own in arcs)
    if all(counts[v, u, own] == count for (u, v, own), count in counts.items()):
        order = {vertex: index for index, vertex in enumerate(value)}
        arcs = [(u, v, own) for u, v, own in arcs if order[u] <= order[v]]
        source.notes.append("Each edge is listed at both of its ends, and counts once.")
    records = []
    for u, v, own in arcs:
        fields = own if isinstance(own, dict) else {"weight": own}
        # A multigraph has an object for each of the parallel edges.
        is_parallel = fields and all(isinstance(each, dict) for each in fields.values())
        for each in fields.values() if is_parallel else [fields]:
            records.append(each | {"source": u, "target": v})
    return _table(records, [])
