"""A graph's ends as columns, and one file read twice."""

import io
import json
from urllib.parse import urlencode

import networkx as nx
import pytest

from matroid_client.http.twice import host_twice
from matroid_server.readers import ReadOptions, read
from tests.support.graph_files import WRITERS

EDGES = [(1, 2, 5), (2, 1, 6), (3, 3, 7), (3, 2, 8)]


def both(content, first, second):
    content = content.encode() if isinstance(content, str) else content
    return [
        read(content, ReadOptions(**own, alongside=urlencode(other))).definition
        for own, other in ((first, second), (second, first))
    ]


@pytest.mark.parametrize("filename", WRITERS)
@pytest.mark.parametrize(("simple", "rows"), [(False, [0, 1, 2, 3]), (True, [0, 3])])
def test_the_target_of_any_graph_file_is_a_column(filename, simple, rows):
    forest, heads = both(WRITERS[filename](3, EDGES), {"simple": simple}, {"group": "target"})
    kept = [EDGES[row] for row in rows]
    assert json.loads(heads.canonical())["groups"] == [str(v) for _, v, _ in kept]
    assert heads.labels == forest.labels == [f"{u} -- {v}" for u, v, _ in kept]
    assert heads.weights == forest.weights == [w for *_, w in kept]


def test_a_row_that_one_reading_skips_is_skipped_in_both(tmp_path):
    (file := tmp_path / "offers.csv").write_text("worker,job,pay\n1,7,30\n,7,40\n2,,50\n2,8,60\n")
    readings = ({"group": group, "skip_incomplete": True} for group in ("worker", "job"))
    with host_twice(file, *readings) as oracles:
        for oracle in oracles:
            assert list(oracle.labels) == ["1 -- 7", "2 -- 8"]
            assert list(oracle.weights) == [30, 60]


@pytest.mark.parametrize(
    "write", [nx.write_gml, nx.write_graphml, nx.write_gexf, nx.write_edgelist]
)
def test_an_edge_attribute_of_any_graph_file_is_a_column(write):
    graph, file = nx.path_graph("abcd", nx.DiGraph), io.BytesIO()
    nx.set_edge_attributes(graph, {("a", "b"): 7, ("c", "d"): 8}, "owner")
    write(graph, file)
    forest, owners = both(file.getvalue(), {}, {"group": "owner", "skip_incomplete": True})
    assert json.loads(owners.canonical())["groups"] == ["7", "8"]
    assert forest.labels == owners.labels == ["a -- b", "c -- d"]
    assert forest.weights is owners.weights is None


def test_a_networkx_graph_is_read_twice_as_a_file_is():
    graph = nx.DiGraph(
        [(1, 2, {"line": "x"}), (2, 3), (3, 2, {"line": "y"}), (4, 1, {"line": "x"})]
    )
    second = {"group": "line", "skip_incomplete": True}
    with host_twice(graph, {"group": "target"}, second) as (heads, lines):
        assert list(heads.labels) == list(lines.labels) == ["1 -- 2", "3 -- 2", "4 -- 1"]
        assert [heads.is_independent(pair) for pair in ([0, 1], [0, 2])] == [False, True]
        assert [lines.is_independent(pair) for pair in ([0, 1], [0, 2])] == [True, False]
