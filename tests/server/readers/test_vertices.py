"""What graph files say about their vertices and directions, for assignments and drawings."""

import json

import networkx as nx
import pytest

from matroid_common.tables.source import Source
from matroid_server.readers import ReadOptions
from matroid_server.readers.formats import format_of

WRITERS = {
    "graphml": nx.generate_graphml,
    "gexf": nx.generate_gexf,
    "gml": nx.generate_gml,
    "pajek": nx.generate_pajek,
    "json": lambda graph: [json.dumps(nx.node_link_data(graph, edges="links"))],
}


def table_in(text, **options):
    source = Source(text.encode(), ReadOptions(**options))
    return format_of(source).read(source)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_every_vertex_keeps_its_attributes(name, kind):
    graph = kind()
    for vertex, x in ("a", 1.5), ("b", 2.5), ("lone", 3.5):
        graph.add_node(vertex, x=x, y=-x)
    graph.add_edge("a", "b")
    table = table_in("\n".join(WRITERS[name](graph)))
    places = [(own["x"], own["y"]) for own in table.vertices.values()]
    assert places == [("1.5", "-1.5"), ("2.5", "-2.5"), ("3.5", "-3.5")]
    assert table.columns[0][0] in table.vertices
    assert table.directed == graph.is_directed()


@pytest.mark.parametrize(
    "text",
    [
        "graph [ node [ id 1 graphics [ x 4 y 5 ] ] edge [ source 1 target 1 ] ]",
        '<gexf xmlns:viz="v"><node id="1"><viz:position x="4" y="5"/></node></gexf>',
        '<graphml><node id="1"><data key="d"><Geometry x="4" y="5"/></data></node></graphml>',
        '{"elements":{"nodes":[{"data":{"id":1},"position":{"x":4,"y":5}}],"edges":[]}}',
    ],
)
def test_a_drawing_gives_the_place_of_a_vertex(text):
    assert table_in(text).vertices["1"].items() >= {("x", "4"), ("y", "5")}
