"""What networkx says of the structure of a simple graph."""

import networkx as nx


def check_by_networkx(table, edges):
    """Coloops are bridges, components are biconnected components, and circuits are cycles."""
    graph = nx.Graph((u, v, {"element": e}) for e, (u, v) in enumerate(edges))

    def numbers(pairs):
        return frozenset(graph.edges[pair]["element"] for pair in pairs)

    assert set(table.coloops) == numbers(nx.bridges(graph))
    blocks = nx.biconnected_component_edges(graph)
    assert set(map(frozenset, table.components)) == set(map(numbers, blocks))
    assert table.rank == len(graph) - nx.number_connected_components(graph)
    assert nx.is_forest(nx.Graph([edges[element] for element in table.elements]))
    for circuit in table.circuits:
        # A forest and one more edge hold one cycle, so even degrees make a set that cycle.
        ends = sorted(end for element in circuit for end in edges[element])
        assert ends[::2] == ends[1::2]
