"""Seeded inputs, and answers for them that come from elsewhere."""

import networkx as nx
import numpy as np

# Cliques of 3 to 12 in a row. No library's random stream is in it, as stored files depend on it.
CLIQUES = {
    "family": "graphic",
    "edges": [[k * k + i, k * k + j] for k in range(3, 13) for j in range(k) for i in range(j)],
}


def graphic(graph, **more):
    edges = [list(edge) for edge in nx.convert_node_labels_to_integers(graph).edges()]
    return {"family": "graphic", "edges": edges, **more}


def distinct_weights(size, seed=0):
    return np.random.RandomState(seed).permutation(size).tolist()


def shuffled_groups(size, seed=0):
    groups = [place // 4 for place in distinct_weights(size, seed + 1)]
    return {"family": "partition", "groups": groups, "capacities": 1}


def greedy_bill(price, weights, basis):
    """What greedy pays: f(1 + the number of basis elements that come before), for each element."""
    chosen = np.isin(np.argsort(-np.array(weights), kind="stable"), basis)
    return price.total((chosen.cumsum() - chosen + 1).astype(np.int32))


def kruskal(edges, weights):
    """The heaviest forest, with ties going to the lower number."""
    components, forest = nx.utils.UnionFind(), []
    for element in sorted(range(len(edges)), key=lambda element: -weights[element]):
        u, v = edges[element]
        if components[u] != components[v]:
            components.union(u, v)
            forest.append(element)
    return forest


def forest_weight(edges, weights):
    graph = nx.MultiGraph((u, v, {"weight": w}) for (u, v), w in zip(edges, weights, strict=True))
    return nx.maximum_spanning_tree(graph).size("weight")


def check_forests(edges, result):
    """The parts are forests that cover every edge once, and the witness forbids fewer."""

    def rank(elements):
        graph = nx.MultiGraph(edges[element] for element in elements)
        return len(graph) - nx.number_connected_components(graph)

    assert sorted(sum(result.parts, ())) == list(range(len(edges)))
    assert all(rank(part) == len(part) for part in result.parts)
    assert len(result.witness.elements) > (result.size - 1) * rank(result.witness.elements)
