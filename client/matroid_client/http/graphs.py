"""A networkx graph as a definition. Its edges are the elements, in the order of `graph.edges`."""

from collections.abc import Hashable, Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, Protocol, TypeGuard, runtime_checkable

from matroid_client.errors import InvalidInput

_Edge = tuple[Hashable, Hashable, Mapping[object, object]]

_ENDS = ("source", "target")
_APPLIED_HERE = frozenset(
    {"weight_column", "unweighted", "weights_optional", "label", "skip_incomplete", "simple"}
)


@runtime_checkable
class Graph(Protocol):
    """What is needed of a networkx graph, so that the client need not import networkx."""

    @property
    def edges(self) -> Any: ...

    @property
    def nodes(self) -> Any: ...

    def is_directed(self) -> bool: ...

    def is_multigraph(self) -> bool: ...


def graph_definition(
    graph: Graph, options: Mapping[str, object], alongside: Mapping[str, object] | None = None
) -> tuple[dict[str, object], dict[str, object]]:
    """The definition, and the reading options that are left for the server.

    `alongside` are the options of another reading, whose edges and labels this one must share.
    """
    other = alongside or {}
    both = {**other, **options}
    edges: list[_Edge] = list(graph.edges(data=True))
    skip, label = bool(both.get("skip_incomplete")), both.get("label")
    weight, other_weight = (_weight_attribute(edges, own, both) for own in (options, other))
    groups = [own.get("group") for own in (options, other) if own.get("group") not in _ENDS]
    for attribute in weight, label, *groups, other_weight if alongside is not None else None:
        if attribute is not None:
            edges = _having(attribute, edges, skip)
    if both.get("simple"):
        edges = _simple(edges)

    # Vertices go by number, since any hashable is a vertex and two of them may print alike.
    number: dict[Hashable, int] = {}
    pairs = [[number.setdefault(end, len(number)) for end in edge[:2]] for edge in edges]
    left = {name: value for name, value in options.items() if name not in _APPLIED_HERE}
    definition: dict[str, object]
    if (group := left.pop("group", None)) is None:
        definition = {"family": left.pop("family", "graphic"), "edges": pairs}
    else:
        members = (
            [pair[_ENDS.index(group)] for pair in pairs]
            if group in _ENDS
            else [str(attributes[group]) for *_, attributes in edges]
        )
        capacity = left.pop("capacity", 1)
        definition = {"family": "partition", "groups": members, "capacities": capacity}
    definition["labels"] = [_name(e) if label is None else str(e[2][label]) for e in edges]
    if weight is not None:
        definition["weights"] = [_weight(edge, weight) for edge in edges]
    return definition, left


def check_sides(graph: Graph, first: Mapping[str, object], second: Mapping[str, object]) -> None:
    """Refuse to take an undirected graph's sides from the order of each edge's ends."""
    if {first.get("group"), second.get("group")} != set(_ENDS) or graph.is_directed():
        return
    import networkx  # Whoever has a graph has it.

    both = {edge[0] for edge in graph.edges} & {edge[1] for edge in graph.edges}
    if both and networkx.is_bipartite(graph):
        raise InvalidInput(
            f"the graph has two sides, but {min(map(repr, both))} is the source of one edge and "
            "the target of another; mc.assign finds the sides, and a DiGraph keeps directions"
        )


def node_link(graph: Graph) -> dict[str, object]:
    """The graph as the JSON that networkx writes, with its vertices by number and their names."""

    def plain(attributes: Mapping[object, object]) -> dict[str, object]:
        return {
            str(name): str(value)
            for name, value in attributes.items()
            if value is not None and name not in ("id", "label", "name", *_ENDS)
        }

    number = {vertex: index for index, vertex in enumerate(graph.nodes)}
    return {
        "directed": graph.is_directed(),
        "nodes": [
            plain(own) | {"id": number[vertex], "label": str(vertex)}
            for vertex, own in graph.nodes(data=True)
        ],
        "links": [
            plain(own) | {"source": number[u], "target": number[v]}
            for u, v, own in graph.edges(data=True)
        ],
    }


def plain_number(value: Real | Decimal) -> float:
    """The int or float that JSON can hold."""
    return int(value) if isinstance(value, Integral) else float(value)


def _weight_attribute(
    edges: list[_Edge], own: Mapping[str, object], both: Mapping[str, object]
) -> object:
    if own.get("unweighted"):
        return None
    if (given := both.get("weight_column")) is not None:
        return given
    values = [attributes.get("weight") for *_, attributes in edges]
    if own.get("weights_optional") and not both.get("skip_incomplete"):
        return "weight" if values and all(map(_is_number, values)) else None
    return "weight" if any(value is not None for value in values) else None


def _is_number(value: object) -> TypeGuard[Real | Decimal]:
    return isinstance(value, Real | Decimal) and not isinstance(value, bool)


def _having(attribute: object, edges: list[_Edge], skip: bool) -> list[_Edge]:
    lacking = [edge for edge in edges if edge[2].get(attribute) is None]
    if edges and len(lacking) == len(edges):
        raise InvalidInput(f"no edge has the attribute {attribute!r}")
    if lacking and not skip:
        raise InvalidInput(
            f"the edge {_name(lacking[0])!r} has no {attribute!r}, though others do; "
            "pass skip_incomplete=True to leave such edges out"
        )
    return [edge for edge in edges if edge[2].get(attribute) is not None]


def _simple(edges: list[_Edge]) -> list[_Edge]:
    first: dict[frozenset[Hashable], _Edge] = {}
    for edge in edges:
        first.setdefault(frozenset(edge[:2]), edge)
    return [edge for ends, edge in first.items() if len(ends) == 2]


def _weight(edge: _Edge, attribute: object) -> float:
    value = edge[2][attribute]
    if not _is_number(value):
        raise InvalidInput(f"the weight of the edge {_name(edge)!r} is {value!r}, not a number")
    return plain_number(value)


def _name(edge: _Edge) -> str:
    return f"{edge[0]} -- {edge[1]}"
