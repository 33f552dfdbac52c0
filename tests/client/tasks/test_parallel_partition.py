"""`partition` in few requests. Small matroids are in test_exactness.py."""

import zlib
from functools import partial
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.graphs import check_forests, graphic
from tests.support.local import FunctionOracle, KernelOracle

parallel = partial(mc.partition, algorithm="parallel")
CLIQUES = graphic(nx.disjoint_union_all(map(nx.complete_graph, range(3, 15))))


@pytest.mark.parametrize("seed", range(30))
def test_groups_need_as_many_parts_as_the_fullest_one_does(seed):
    """Groups of many sizes make it dissolve too many sets, and so add some back."""
    random = Random(seed)
    sizes = [int(random.paretovariate(1) * 3) % 200 + 1 for _ in range(random.randint(2, 40))]
    capacity = random.randint(1, 3)
    groups = [group for group, size in enumerate(sizes) for _ in range(size)]
    oracle = KernelOracle({"family": "partition", "groups": groups, "capacities": capacity})
    result = parallel(oracle, seed=seed)
    assert result.size == -(-max(sizes) // capacity)
    assert mc.verify(oracle, result)


@pytest.mark.parametrize(
    "graph",
    [
        pytest.param(nx.grid_2d_graph(20, 20), id="grid"),
        pytest.param(nx.windmill_graph(200, 3), id="triangles"),
        pytest.param(nx.ring_of_cliques(12, 9), id="cliques"),
        pytest.param(nx.barabasi_albert_graph(150, 4, seed=0), id="no room to spare"),
    ],
)
def test_orderly_graphs_take_far_fewer_requests_than_with_auto(graph):
    definition = graphic(graph)
    auto, ours = mc.partition(KernelOracle(definition)), parallel(KernelOracle(definition))
    check_forests(definition["edges"], ours)
    assert 4 * ours.bill.requests <= auto.bill.requests
    assert ours.bill.cost <= 6 * auto.bill.cost


class Watched(KernelOracle):
    most_queries = 0

    def send(self, batch):
        self.most_queries = max(self.most_queries, len(batch))
        return super().send(batch)


def in_groups(count, capacity):
    groups = Random(0).choices(range(count), k=6000)
    return {"family": "partition", "groups": groups, "capacities": capacity}


MANY_SMALL_PARTS = {
    "rank 3": {"family": "uniform", "size": 6000, "rank": 3},
    "5 groups": in_groups(5, capacity=2),
    "20 groups": in_groups(20, capacity=1),
}


@pytest.mark.parametrize("name", MANY_SMALL_PARTS)
def test_many_small_parts_cost_a_few_times_what_auto_pays(name):
    oracle = Watched(MANY_SMALL_PARTS[name])
    ours, auto = parallel(oracle), mc.partition(KernelOracle(MANY_SMALL_PARTS[name]))
    assert ours.size == auto.size
    assert ours.bill.cost <= 6 * auto.bill.cost
    assert oracle.most_queries <= 2 * oracle.size


def test_many_small_bases_are_packed_with_no_request_far_larger_than_the_input():
    groups = [0] * 1000 + [1] * 500 + [2] * 4500
    oracle = Watched({"family": "partition", "groups": groups, "capacities": 1})
    assert mc.pack(oracle).size == 500
    assert oracle.most_queries <= 2 * oracle.size


def test_an_oracle_that_takes_single_queries_gives_the_same_parts_and_bill():
    groups = [element % 7 // 2 for element in range(70)]
    kernel = parallel(KernelOracle({"family": "partition", "groups": groups, "capacities": 1}))
    check = mc.FunctionOracle(70, lambda q: len({groups[e] for e in q}) == len(q), concurrency=4)
    single = parallel(check)
    assert (single.size, single.parts) == (20, kernel.parts)
    # A function is a matroid only by assumption, so its parts are asked about once more.
    assert single.bill.cost == kernel.bill.cost + 70


def test_a_budgeted_run_proves_what_it_claims_and_resumes_for_the_same_total(tmp_path):
    oracle, unbroken = KernelOracle(CLIQUES), parallel(KernelOracle(CLIQUES))
    for share in 0, 0.01, 0.05, 0.3, 0.6:
        budget = int(share * unbroken.bill.cost)
        stopped = parallel(oracle, budget=budget, resume=tmp_path / "job")
        assert (stopped.exact, stopped.stopped) == (False, "budget")
        assert oracle.bill.cost == stopped.bill.cost <= budget
        assert mc.verify(KernelOracle(CLIQUES), stopped)
    assert parallel(oracle, resume=tmp_path / "job") == unbroken
    assert oracle.bill == unbroken.bill


@pytest.mark.parametrize(("first", "second"), [("auto", "parallel"), ("parallel", "auto")])
def test_it_goes_on_from_another_algorithm_and_another_from_it(first, second, tmp_path):
    oracle = KernelOracle(CLIQUES)
    budget = mc.partition(KernelOracle(CLIQUES), algorithm=first).bill.cost // 2
    stopped = mc.partition(oracle, algorithm=first, budget=budget, resume=tmp_path / "job")
    assert stopped.parts
    assert not stopped.exact
    result = mc.partition(oracle, algorithm=second, resume=tmp_path / "job")
    check_forests(CLIQUES["edges"], result)
    assert (result.size, result.bill) == (7, oracle.bill)


def test_a_tolerance_stops_it_early_with_bounds_that_hold():
    oracle = KernelOracle(graphic(nx.complete_graph(60)))
    result = parallel(oracle, tolerance=1)
    assert result.stopped == "tolerance"
    assert result.lower_bound <= 30 <= result.size <= 2 * result.lower_bound
    assert mc.verify(oracle, result)


@pytest.mark.parametrize("seed", range(60))
def test_it_ends_on_an_oracle_that_is_not_a_matroid(seed):
    """Any parts that it returns were called independent."""
    chance, largest = (0.5, 0.8, 0.95)[seed % 3], 2 + seed % 7

    def independent(subset):
        coin = zlib.crc32(repr((seed, sorted(subset))).encode()) / 2**32
        return len(subset) <= 1 or (len(subset) <= largest and coin < chance)

    try:
        result = parallel(FunctionOracle(30, independent), seed=seed, budget=10**7)
    except mc.NotAMatroid:
        return
    assert result.exact
    assert sorted(sum(result.parts, ())) == list(range(30))
    assert all(independent(frozenset(part)) for part in result.parts)
