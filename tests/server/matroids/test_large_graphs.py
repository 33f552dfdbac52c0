"""The graph kernel on bases of many chunks, and on small bases in a large graph."""

import networkx as nx
import numpy as np
import pytest

from matroid_server.matroids import Batch, parse_definition
from matroid_server.matroids.compiled import scratch

EDGES = np.random.RandomState(0).randint(0, 3000, (4000, 2)).tolist()


@pytest.mark.parametrize("family", ["graphic", "bicircular"])
@pytest.mark.parametrize("size", [40, 255, 256, 257, 4000])
def test_nullities_agree_with_networkx_and_leave_the_scratch_clear(family, size):
    edges = [[0, 0], [0, 0], *EDGES]
    matroid = parse_definition({"family": family, "edges": edges}).build()
    graph = nx.MultiGraph(edges[:size])
    cycles = [
        sum(degree for _, degree in graph.degree(component)) // 2 - len(component) + 1
        for component in nx.connected_components(graph)
    ]
    expected = sum(max(0, count - (family == "bicircular")) for count in cycles)
    assert matroid.nullities(Batch.single(np.arange(size))).tolist() == [expected]
    assert not scratch(0).any()
