"""Gammoids, on graphs too large to try every set of paths."""

import re
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_server import limits
from matroid_server.errors import InputError
from matroid_server.matroids import parse_definition
from matroid_server.matroids.compiled import scratch
from tests.server.matroids.test_prefixes import with_prefixes, written_out
from tests.support.reference import disjoint_paths


def gammoid(arcs, sinks, vertices):
    return {"family": "gammoid", "arcs": arcs, "sinks": sinks, "vertices": vertices}


@pytest.mark.parametrize("seed", range(4))
def test_nullities_agree_with_a_maximum_flow(seed):
    random = Random(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6).to_directed())
    arcs, sinks = random.sample(list(grid.edges), 85), random.sample(range(36), 8)
    groups = []
    for _ in range(3):
        order, prefixes = random.sample(range(36), 36), sorted(random.choices([0, 3, 5, 7], k=24))
        extras = [random.sample(order[7:], random.choice([0, 1, 1, 1, 3])) for _ in prefixes]
        groups.append((order[:7], list(zip(prefixes, extras, strict=True))))

    matroid = parse_definition(gammoid(arcs, sinks, list(range(36)))).build()
    expected = [len(query) - disjoint_paths(arcs, sinks, query) for query in written_out(groups)]
    assert matroid.nullities(with_prefixes(groups)).tolist() == expected
    assert not scratch(0).any()


def test_a_path_gives_up_vertices_to_let_another_through():
    # The shortest way from a is a, p, q, r, x. Then b needs r, so a must leave q for the long way.
    arcs = [tuple(arc) for arc in ["ap", "pq", "qr", "rx", "br", "ps", "st", "tu", "uy", "cq"]]
    matroid = parse_definition(gammoid(arcs, ["x", "y"], ["a", "b", "c", "q"])).build()
    assert [matroid.nullity(query) for query in ([0, 1], [0, 2], [0, 3], [1, 2])] == [0, 0, 0, 1]


def test_a_sink_is_its_own_path_and_a_repeated_vertex_is_parallel():
    matroid = parse_definition(gammoid([], [1, "x"], ["1", 1, "x", "alone"])).build()
    assert [matroid.nullity(query) for query in ([0, 2], [0, 1], [3])] == [0, 1, 1]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"arcs": [["a", "b", "c"]]}, "arcs[0] must be a list of 2"),
        ({"arcs": {"a": ["x"]}}, "arcs must be a list, not an object"),
        ({"sinks": "x"}, 'sinks must be a list, not "x"'),
        ({"vertices": ["a", 1.5]}, "vertices[1] must be valid text or a 64-bit integer"),
        ({"arcs": [["a", "x"]] * 4}, "the length of arcs"),
    ],
)
def test_a_refusal_names_the_field(change, cause, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ELEMENTS", 3)
    with pytest.raises(InputError, match=re.escape(cause)):
        parse_definition(gammoid([["a", "x"]], ["x"], ["a"]) | change)


def test_a_name_that_no_path_can_use_is_pointed_out():
    arcs = [["a", "x"], [1, "x"]]
    assert parse_definition(gammoid(arcs, ["x", "both"], ["a", "1", "both"])).notes == []
    mistyped = {"family": "dual", "of": gammoid(arcs, ["X"], ["A", 1, "b", "c"])}
    assert parse_definition(mistyped).notes == [
        '"A" (and 2 more) is in vertices, but in no arc and not in sinks, so no path can use it',
        '"X" is in sinks, but in no arc and not in vertices, so no path can use it',
    ]


def test_a_gammoid_is_hosted_and_solved(remote):
    arcs = [("a", "hub"), ("b", "hub"), ("c", "y"), ("hub", "x"), ("hub", "y")]
    oracle = remote.host(gammoid(arcs, ["x", "y"], ["a", "b", "c"]) | {"weights": [2, 3, 1]}, "hub")
    assert sorted(mc.max_weight_basis(oracle).labels) == ["b", "c"]
