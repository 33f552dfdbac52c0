"""GEXF of any version. networkx refuses Gephi's oldest and loses the order of the edges."""

from matroid_common.tables.table import Table
from matroid_server.readers.formats import xml
from matroid_server.readers.formats.format import Format, several_graphs
from matroid_server.readers.shapes import Edges, several_values
from matroid_server.readers.source import Source


def read(source: Source) -> Table:
    edges = Edges("edge")
    titles: dict[str, str] = {}
    defaults: dict[str, str] = {}
    for element in xml.elements(source, ("attributes", "node", "edge", "gexf"), "gexf"):
        if element.tag == "gexf":
            if (graphs := len(element.findall("graph"))) > 1:
                raise several_graphs(f"{graphs:,} graphs")
        elif element.tag == "edge":
            own: dict[str, str] = {
                name: element.attrib[name] for name in ("weight", "label") if name in element.attrib
            }
            values: dict[str, dict[str, None]] = {}
            for value in element.iterfind("attvalues/attvalue"):
                key = value.get("for") or value.get("id", "")
                values.setdefault(titles.get(key, key), {})[value.get("value", "")] = None
            for name, (first, *others) in values.items():
                own[name] = several_values([first, *others]) if others else first
            own.pop("networkx_key", None)
            ends = element.get("source", ""), element.get("target", "")
            edges.add(len(edges) + 1, *ends, (defaults | own).items())
        elif element.tag == "node":
            if (label := element.get("label")) not in (None, element.get("id")):
                edges.vertex_labels[element.get("id", "")] = label or ""
        elif element.get("class") == "edge":
            for attribute in element.findall("attribute"):
                id = attribute.get("id", "")
                # A weight that changes over time is an attribute with this id, and any title.
                titles[id] = id if id == "weight" else attribute.get("title", id)
                if (default := attribute.findtext("default")) is not None:
                    defaults[titles[id]] = default
    return edges.table({"weight": "1"})  # Gephi leaves out a weight of 1.


FORMAT = Format(
    name="gexf", title="GEXF", suffixes=(".gexf",), recognises=xml.has_root("gexf"), read=read
)
