"""Every algorithm against brute force."""

from collections import Counter
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_server.matroids import FAMILIES
from tests.support import reference
from tests.support.data import small_matroids
from tests.support.graphs import check_forests, forest_weight, graphic
from tests.support.local import KernelOracle

ALGORITHMS = {
    "basis auto": ("basis", {}),
    "basis greedy": ("basis", {"algorithm": "greedy"}),
    "basis c=3": ("basis", {"algorithm": "bounded-circumference", "circumference": 3}),
    "basis with too small a c": (
        "basis",
        {"algorithm": "bounded-circumference", "circumference": 1},
    ),
    "basis with too large a c": (
        "basis",
        {"algorithm": "bounded-circumference", "circumference": 99},
    ),
    "rank": ("rank", {}),
    "partition auto": ("partition", {}),
    "partition parallel": ("partition", {"algorithm": "parallel"}),
    "push-relabel": ("partition", {"algorithm": "push-relabel"}),
    "push-relabel untruncated": ("partition", {"algorithm": "push-relabel", "truncate": False}),
}


def check(oracle, independent, task, options, random):
    """Run one algorithm, and compare all that it claims with the list of independent sets."""
    size, bases = oracle.size, reference.bases_of(independent)
    options = options | {"seed": random.randrange(100)}
    if task == "basis":
        weights = [random.randint(-3, 3) for _ in range(size)]  # with ties and negatives
        best = random.choice([min, max])
        result = mc.max_weight_basis(oracle, weights, minimize=best is min, **options)
        assert frozenset(result.elements) in bases
        assert result.weight == best(sum(weights[e] for e in basis) for basis in bases)
    elif task == "rank":
        result = mc.rank(oracle, **options)
        assert result.rank == result.upper_bound == len(bases[0])
        assert frozenset(result.elements) in bases
    elif (parts := reference.partition_size(size, independent)) is None:
        with pytest.raises(mc.LoopError) as refusal:
            mc.partition(oracle, **options)
        assert frozenset([refusal.value.element]) not in independent
        return
    else:
        result = mc.partition(oracle, **options)
        assert result.size == len(result.parts) == parts
        assert sorted(sum(result.parts, ())) == list(range(size))
        assert set(map(frozenset, result.parts)) <= independent
        if size:
            crowd, spanning = map(frozenset, (result.witness.elements, result.witness.spanned_by))
            assert spanning in independent
            assert reference.rank_of(independent, crowd | spanning) == len(spanning)
            assert len(crowd) > (parts - 1) * len(spanning)
        else:
            assert result.witness is None
    assert result.exact
    assert mc.verify(oracle, result)


@pytest.mark.parametrize(("task", "options"), ALGORITHMS.values(), ids=ALGORITHMS)
class TestAgainstBruteForce:
    @pytest.mark.parametrize(
        "edges",
        [
            pytest.param([], id="empty"),
            pytest.param([[0, 1]], id="one element"),
            pytest.param([[0, 0], [1, 1]], id="only loops"),
            pytest.param([[300, 300]], id="one loop"),
            pytest.param([[0, 1], [0, 1]], id="two parallel edges"),
            pytest.param([[0, 1], [0, 1], [0, 1], [1, 2]], id="three parallel edges and a bridge"),
        ],
    )
    def test_corner_cases_over_http(self, remote, task, options, edges):
        definition = {"family": "graphic", "edges": edges}
        oracle = remote.host(definition, f"corner-{len(edges)}-{sum(map(sum, edges))}")
        check(oracle, reference.independent_sets(definition)[1], task, options, Random(0))

    def test_a_group_of_capacity_zero(self, task, options):
        definition = {"family": "partition", "groups": [0, 1, 0], "capacities": {"0": 1, "1": 0}}
        independent = {frozenset(), frozenset([0]), frozenset([2])}
        check(KernelOracle(definition), independent, task, options, Random(0))

    def test_random_matroids_of_every_family(self, task, options):
        random = Random(str(options))
        for family in [*FAMILIES] * 2:
            definition = reference.random_definition(random, 6, family, depth=1)
            _, independent = reference.independent_sets(definition)
            check(KernelOracle(definition), independent, task, options, random)


@pytest.mark.parametrize(
    ("size", "rank", "partition_sizes"),
    [
        (6, 3, {None: 13, 2: 17, 3: 7, 4: 1}),
        (7, 3, {None: 38, 3: 65, 4: 4, 5: 1}),
        (8, 4, {None: 108, 2: 730, 3: 95, 4: 6, 5: 1}),
    ],
)
def test_every_small_matroid(data, size, rank, partition_sizes):
    random, found = Random(size), Counter()
    for bases in small_matroids(data, size, rank):
        oracle = KernelOracle({"family": "bases", "size": size, "bases": bases})
        independent = {subset for basis in bases for subset in reference.subsets(basis)}
        found[reference.partition_size(size, independent)] += 1
        for task, options in ALGORITHMS.values():
            check(oracle, independent, task, options, random)
    assert found == partition_sizes


def lumpy_multigraph(seed):
    """Dense spots, sparse parts and parallel edges, so that every path of `auto` is taken."""
    random = Random(seed)
    graph = nx.MultiGraph(nx.powerlaw_cluster_graph(random.randint(20, 150), 3, 0.8, seed))
    for _ in range(3):
        spot = random.sample(list(graph), random.randint(2, 12))
        graph.add_edges_from(random.sample(spot, 2) for _ in range(random.randint(0, 80)))
    return graphic(graph)


@pytest.mark.parametrize("seed", range(20))
def test_larger_graphs_agree_with_networkx(seed):
    price = ["linear", "constant", "nlogn", {"power": 2}, {"fixed": 0, "per_element": 0}][seed % 5]
    definition = lumpy_multigraph(seed) | {"cost_function": price}
    oracle, edges = KernelOracle(definition), definition["edges"]
    weights = Random(seed).choices(range(-5, 50), k=oracle.size)
    assert mc.max_weight_basis(oracle, weights, seed=seed).weight == forest_weight(edges, weights)
    check_forests(edges, mc.partition(oracle, seed=seed))
    check_forests(edges, mc.partition(oracle, algorithm="parallel", seed=seed))
    if seed < 3:
        check_forests(edges, mc.partition(oracle, algorithm="push-relabel"))


@pytest.mark.parametrize(
    ("definition", "parts"),
    [
        ({"family": "uniform", "size": 3001, "rank": 3}, 1001),
        ({"family": "partition", "groups": [0] * 700 + list(range(500)), "capacities": 2}, 351),
        ({"family": "hard-partition", "m": 60}, 3),
        ({"family": "hard-partition", "m": 60, "truncated": True}, 4),
        (graphic(nx.complete_graph(41)), 21),
    ],
)
@pytest.mark.parametrize("algorithm", ["auto", "parallel"])
def test_partition_sizes_that_a_formula_gives(definition, parts, algorithm):
    oracle = KernelOracle(definition)
    result = mc.partition(oracle, algorithm=algorithm)
    assert result.size == parts
    assert mc.verify(oracle, result)
