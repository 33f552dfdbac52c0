"""GraphML and GEXF, with no entity resolved and nothing fetched.

networkx would lose the order of the edges, and refuses Gephi's oldest files.
"""

import io
import re
from collections.abc import Callable, Collection, Iterator
from xml.etree.ElementTree import Element, ParseError

from matroid_common.tables import limits
from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import Table
from matroid_server.readers.formats.format import Edges, Format, several_graphs, several_values


def _has_root(name: str) -> Callable[[Source], object]:
    root = re.compile(rf"<(\w+:)?{name}[\s>]")
    return lambda source: source.head.lstrip().startswith("<") and root.search(source.head)


def _elements(source: Source, tags: Collection[str], root: str) -> Iterator[Element]:
    """Each element with one of `tags`, once it is complete. Tags lose their namespaces."""
    from defusedxml import DefusedXmlException  # Few files need it.
    from defusedxml.ElementTree import iterparse

    check_limit("the number of tags", source.text.count("<"), limits.MAX_BRACKETS)
    text = source.text.lstrip()
    if text.startswith("<?xml"):  # It may name an encoding that the text is no longer in.
        text = text.partition("?>")[2]
    try:
        for _, element in iterparse(io.StringIO(text)):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()
    except DefusedXmlException:
        raise unreadable("the XML declares entities, which are not resolved here") from None
    except ParseError as error:
        raise unreadable(f"the XML is broken or cut off: {error}") from None
    if element.tag != root:
        raise unreadable(f"the XML's outermost element is not <{root}>")


def _read_graphml(source: Source) -> Table:
    edges = Edges("edge")
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}
    node_defaults: dict[str, str] = {}

    def data(element: Element) -> dict[str, str]:
        keys = ((item.get("key", ""), item.text or "") for item in element.findall("data"))
        return {names.get(key, key): text for key, text in keys}

    tags = "key", "node", "edge", "hyperedge", "graphml"
    for element in _elements(source, tags, "graphml"):
        id = element.get("id", "")
        if element.tag == "key":
            names[id] = element.get("attr.name", id)
            default = element.findtext("default")
            if default is not None and element.get("for", "all") in ("edge", "all"):
                defaults[names[id]] = default.strip()
            if default is not None and element.get("for", "all") in ("node", "all"):
                node_defaults[names[id]] = default
        elif element.tag == "node":
            own = {name.lower(): text.strip() for name, text in data(element).items()}
            # yEd keeps a node's label and place inside its drawing.
            label = own.get("label") or own.get("name") or element.findtext(".//NodeLabel")
            edges.declare(id, label, node_defaults | _place(element, ".//Geometry") | own)
        elif element.tag == "edge":
            ends = element.get("source", ""), element.get("target", "")
            edges.add(len(edges) + 1, *ends, (defaults | data(element)).items())
            edges.directed |= element.get("directed") == "true"
        elif element.tag == "hyperedge":
            raise unreadable("the graph has hyperedges, and an element must have two ends")
        elif (graphs := len(element.findall("graph"))) > 1:  # Those inside nodes are its parts.
            raise several_graphs(f"{graphs:,} graphs")
        else:
            edges.directed |= element.find("graph[@edgedefault='directed']") is not None
    return edges.table()


def _place(node: Element, path: str) -> dict[str, str]:
    return {
        axis: found.attrib[axis]
        for found in node.findall(path)[:1]
        for axis in "xy"
        if axis in found.attrib
    }


GRAPHML = Format(
    name="graphml",
    title="GraphML",
    suffixes=(".graphml",),
    recognises=_has_root("graphml"),
    read=_read_graphml,
)


def _read_gexf(source: Source) -> Table:
    edges = Edges("edge")
    titles: dict[str, dict[str, str]] = {"edge": {}, "node": {}}
    defaults: dict[str, dict[str, str]] = {"edge": {}, "node": {}}

    def attributes(element: Element) -> dict[str, str]:
        values: dict[str, dict[str, None]] = {}
        for value in element.iterfind("attvalues/attvalue"):
            key = value.get("for") or value.get("id", "")
            values.setdefault(titles[element.tag].get(key, key), {})[value.get("value", "")] = None
        return {
            name: several_values([first, *others]) if others else first
            for name, (first, *others) in values.items()
        }

    for element in _elements(source, ("attributes", "node", "edge", "gexf"), "gexf"):
        if element.tag == "gexf":
            if (graphs := len(element.findall("graph"))) > 1:
                raise several_graphs(f"{graphs:,} graphs")
            edges.directed |= element.find("graph[@defaultedgetype='directed']") is not None
        elif element.tag == "edge":
            own: dict[str, str] = {
                name: element.attrib[name] for name in ("weight", "label") if name in element.attrib
            }
            own |= attributes(element)
            own.pop("networkx_key", None)
            ends = element.get("source", ""), element.get("target", "")
            edges.add(len(edges) + 1, *ends, (defaults["edge"] | own).items())
            edges.directed |= element.get("type") == "directed"
        elif element.tag == "node":
            id, label = element.get("id", ""), element.get("label")
            own = defaults["node"] | _place(element, "position") | attributes(element)
            edges.declare(id, None if label == id else label, own)
        elif (kind := element.get("class")) in titles:
            for attribute in element.findall("attribute"):
                id = attribute.get("id", "")
                # A weight that changes over time is an attribute with this id, and any title.
                titles[kind][id] = id if id == "weight" else attribute.get("title", id)
                if (default := attribute.findtext("default")) is not None:
                    defaults[kind][titles[kind][id]] = default
    return edges.table({"weight": "1"})  # Gephi leaves out a weight of 1.


GEXF = Format(
    name="gexf", title="GEXF", suffixes=(".gexf",), recognises=_has_root("gexf"), read=_read_gexf
)
