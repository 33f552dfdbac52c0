"""GraphML. networkx loses the order of the edges, so the elements are walked here."""

from xml.etree.ElementTree import Element

from matroid_common.tables.errors import unreadable
from matroid_common.tables.table import Table
from matroid_server.readers.formats import xml
from matroid_server.readers.formats.format import Format, several_graphs
from matroid_server.readers.shapes import Edges
from matroid_server.readers.source import Source


def read(source: Source) -> Table:
    edges = Edges("edge")
    names: dict[str, str] = {}
    defaults: dict[str, str] = {}

    def data(element: Element) -> dict[str, str]:
        keys = ((item.get("key", ""), item.text or "") for item in element.findall("data"))
        return {names.get(key, key): text for key, text in keys}

    tags = "key", "node", "edge", "hyperedge", "graphml"
    for element in xml.elements(source, tags, "graphml"):
        id = element.get("id", "")
        if element.tag == "key":
            names[id] = element.get("attr.name", id)
            default = element.findtext("default")
            if default is not None and element.get("for", "all") in ("edge", "all"):
                defaults[names[id]] = default.strip()
        elif element.tag == "node":
            own = {name.lower(): text.strip() for name, text in data(element).items()}
            # yEd keeps a node's label inside its drawing.
            if label := own.get("label") or own.get("name") or element.findtext(".//NodeLabel"):
                edges.vertex_labels[id] = label
        elif element.tag == "edge":
            ends = element.get("source", ""), element.get("target", "")
            edges.add(len(edges) + 1, *ends, (defaults | data(element)).items())
        elif element.tag == "hyperedge":
            raise unreadable("the graph has hyperedges, and an element must have two ends")
        elif (graphs := len(element.findall("graph"))) > 1:  # Those inside nodes are its parts.
            raise several_graphs(f"{graphs:,} graphs")
    return edges.table()


FORMAT = Format(
    name="graphml",
    title="GraphML",
    suffixes=(".graphml",),
    recognises=xml.has_root("graphml"),
    read=read,
)
