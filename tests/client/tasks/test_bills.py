"""Bills are deterministic given a seed, so their limits are tested."""

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.analysis.experiments.instances import clique_and_path
from tests.support.data import definition_in
from tests.support.graphs import distinct_weights, graphic, greedy_bill, shuffled_groups
from tests.support.local import KernelOracle


def saving(oracle, weights=None, **options):
    weights = weights or distinct_weights(oracle.size)
    result = mc.max_weight_basis(oracle, weights, **options)
    return greedy_bill(oracle.cost_function, weights, result.elements) / result.bill.cost


def test_greedy_asks_once_for_each_element():
    oracle = KernelOracle({"family": "uniform", "size": 10, "rank": 3})
    bill = mc.max_weight_basis(oracle, algorithm="greedy").bill
    assert bill == mc.Bill(cost=1 + 2 + 3 + 7 * 4, queries=10, requests=10)
    assert saving(KernelOracle(graphic(nx.karate_club_graph())), algorithm="greedy") == 1


@pytest.mark.parametrize(
    "price", ["linear", "constant", {"power": 2}, {"fixed": 50, "per_element": 1}], ids=str
)
@pytest.mark.parametrize(
    "definition",
    [
        graphic(nx.gnm_random_graph(200, 500, 1)),
        graphic(nx.gnm_random_graph(60, 900, 2)),
        {"family": "uniform", "size": 500, "rank": 0},
        {"family": "uniform", "size": 600, "rank": 5},
        {"family": "uniform", "size": 600, "rank": 300},
        {"family": "hard-rank", "m": 200},
        {"family": "scheduling", "deadlines": [d // 3 for d in distinct_weights(600, 5)]},
    ],
    ids=lambda definition: definition["family"],
)
def test_auto_never_pays_a_tenth_more_than_greedy(definition, price):
    oracle = KernelOracle(definition | {"cost_function": price})
    assert 1 / saving(oracle) <= 1.1
    assert 1 / saving(oracle, [1] * oracle.size) <= 1.1


@pytest.mark.parametrize("price", ["linear", "constant"])
def test_the_bound_holds_where_every_guess_is_wrong(price):
    """Acceptances and rejections alternate, so each offer in bulk fails and the slack runs out."""
    pairs = {"family": "partition", "groups": [e // 2 for e in range(100)], "capacities": 1}
    oracle = KernelOracle(pairs | {"cost_function": price})
    assert 1.05 < 1 / saving(oracle, [1] * oracle.size) <= 1.1


def test_auto_beats_algorithm_1_where_that_is_at_its_best():
    oracle = KernelOracle(shuffled_groups(20_000))
    paper = saving(oracle, algorithm="bounded-circumference", circumference=2)
    assert saving(oracle) >= paper > 4


@pytest.mark.parametrize(
    ("name", "basis", "rank", "partition"),
    [
        ("anna.col", 51_036, 53_268, 67_126),
        ("USAir97.net", 423_264, 451_097, 994_484),
        ("netscience.gml", 501_422, 483_005, 451_341),
        ("out.opsahl-powergrid", 8_100_923, 7_400_215, 2_537_922),
    ],
)
def test_auto_pays_what_it_did_in_the_first_release(data, name, basis, rank, partition):
    """Resume files of version 1 rely on its queries never changing."""
    oracle = KernelOracle(definition_in(data / name, simple=True))
    assert mc.max_weight_basis(oracle, distinct_weights(oracle.size)).bill.cost == basis
    assert mc.rank(oracle).bill.cost == rank
    assert mc.partition(oracle).bill.cost == partition


def test_the_truncation_keeps_the_bill_from_growing_with_the_number_of_parts():
    def bill(parts, truncate):
        oracle = KernelOracle(clique_and_path(160, 0, parts))
        result = mc.partition(oracle, algorithm="push-relabel", truncate=truncate)
        assert result.size == parts
        return result.bill.cost

    assert bill(8, truncate=True) < bill(2, truncate=True)
    assert bill(8, truncate=False) > 4 * bill(2, truncate=False)


@pytest.mark.parametrize("solve", [mc.rank, mc.partition])
def test_the_seed_alone_decides_the_bill(solve):
    oracle = KernelOracle(graphic(nx.les_miserables_graph()))
    first, again, other = (solve(oracle, seed=seed).bill for seed in (1, 1, 2))
    assert first == again != other
