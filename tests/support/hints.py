"""Hints whose content comes from elsewhere than the product's own runs."""

import networkx as nx

import matroid_client as mc
from matroid_client.hints.knowledge import Model
from matroid_server.matroids import parse_definition
from matroid_server.matroids.family import TOP_LEVEL_FIELDS
from matroid_server.matroids.structure import structure_of


def model_of(definition, labels=None):
    """What `read_hint` gives, without its private server. With no labels it matches by number."""
    bare = {field: value for field, value in definition.items() if field not in TOP_LEVEL_FIELDS}
    numbers = tuple(map(str, range(parse_definition(bare).size)))
    return Model(bare, structure_of(bare), labels or numbers)


def table(size, basis, circuits):
    return mc.CircuitsResult(
        matroid="table",
        exact=True,
        bill=mc.Bill(),
        size=size,
        rank=len(basis),
        elements=tuple(basis),
        labels=tuple(map(str, basis)),
        circuits=tuple(map(tuple, circuits)),
        loops=(),
        coloops=(),
        components=(),
        ground_labels=tuple(map(str, range(size))),
    )


def table_by_brute_force(matroids):
    """The table of a direct sum, given each summand's size and independent sets."""
    start, members, circuits = 0, [], []
    for size, independent in matroids:
        basis = max(independent, key=lambda chosen: (len(chosen), sorted(chosen)))
        members += [start + member for member in sorted(basis)]
        for e in sorted(set(range(size)) - basis):
            rest = [member for member in sorted(basis) if basis - {member} | {e} in independent]
            circuits.append([start + member for member in (e, *rest)])
        start += size
    return table(start, members, circuits)


def table_by_networkx(edges):
    """The table of a simple graph, from the paths in a spanning forest."""
    forest = nx.minimum_spanning_tree(nx.Graph((u, v, {"e": e}) for e, (u, v) in enumerate(edges)))
    circuits = [
        [
            e,
            *(
                forest.edges[step]["e"]
                for step in nx.utils.pairwise(nx.shortest_path(forest, u, v))
            ),
        ]
        for e, (u, v) in enumerate(edges)
        if not forest.has_edge(u, v)
    ]
    return table(len(edges), [e for *_, e in forest.edges(data="e")], circuits)
