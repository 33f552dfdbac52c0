"""The best basis in few requests: its answers, and how it stops and goes on."""

import math
from random import Random

import networkx as nx
import numpy as np
import pytest

import matroid_client as mc
from matroid_client.algorithms.asking import seeded
from matroid_client.algorithms.basis import parallel as blocks
from matroid_client.algorithms.basis.parallel import decide_in_parallel
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.weights import preference
from matroid_client.running.assumptions import put_to
from matroid_server.matroids import FAMILIES
from tests.client.running.test_stopping import CLIQUES, coin, is_matching
from tests.client.tasks.test_exactness import check, lumpy_multigraph
from tests.support import reference
from tests.support.data import definition_in, graph_answers, small_matroids
from tests.support.graphs import distinct_weights, forest_weight, graphic, greedy_bill, kruskal
from tests.support.local import FunctionOracle, KernelOracle

PARALLEL = {"algorithm": "parallel"}
PRICES = ["linear", "constant", "nlogn", {"power": 2}, {"fixed": 0, "per_element": 0}]
either_task = pytest.mark.parametrize("task", ["basis", "rank"])


@either_task
@pytest.mark.parametrize("edges", [[], [[0, 1]], [[0, 0], [1, 1]], [[0, 1], [0, 1], [0, 1]]])
def test_corner_cases(task, edges):
    definition = {"family": "graphic", "edges": edges}
    independent = reference.independent_sets(definition)[1]
    check(KernelOracle(definition), independent, task, PARALLEL, Random(0))


@either_task
def test_random_matroids_of_every_family_agree_with_brute_force(task):
    random = Random(task)
    for family in [*FAMILIES] * 2:
        definition = reference.random_definition(random, 7, family, depth=1)
        independent = reference.independent_sets(definition)[1]
        check(KernelOracle(definition), independent, task, PARALLEL, random)


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3), (8, 4)])
def test_every_small_matroid_agrees_with_brute_force(data, size, rank):
    random = Random(size)
    for bases in small_matroids(data, size, rank):
        oracle = KernelOracle({"family": "bases", "size": size, "bases": bases})
        independent = {subset for basis in bases for subset in reference.subsets(basis)}
        for task in "basis", "rank":
            check(oracle, independent, task, PARALLEL, random)


def test_the_public_graphs_have_their_known_ranks_and_weights(data):
    for name, known in graph_answers(data).items():
        oracle = KernelOracle(definition := definition_in(data / name))
        assert mc.rank(oracle, **PARALLEL).rank == known["rank"]
        if weights := definition.get("weights"):
            for minimize, column in (False, "max_weight"), (True, "min_weight"):
                best = mc.max_weight_basis(oracle, weights, minimize=minimize, **PARALLEL)
                assert best.weight == pytest.approx(known[column])


@pytest.mark.parametrize("seed", range(15))
def test_larger_graphs_agree_with_networkx_under_every_cost_function(seed):
    definition = lumpy_multigraph(seed) | {"cost_function": PRICES[seed % len(PRICES)]}
    oracle, edges = KernelOracle(definition), definition["edges"]
    for weights in Random(seed).choices(range(-5, 50), k=oracle.size), range(oracle.size):
        best = mc.max_weight_basis(oracle, weights, seed=seed, **PARALLEL)
        assert best.weight == forest_weight(edges, weights)


def requests_and_bill(definition, weights):
    """As multiples of √n and of greedy's bill, for a run whose answer Kruskal's confirms."""
    oracle = KernelOracle(definition)
    best = mc.max_weight_basis(oracle, weights, **PARALLEL)
    tree = kruskal(definition["edges"], weights)
    assert best.weight == sum(weights[element] for element in tree)
    bill = best.bill.cost / greedy_bill(oracle.cost_function, weights, tree)
    return best.bill.requests / math.sqrt(oracle.size), bill


ORDERLY = {
    "triangles": [(2 * i + u, 2 * i + v) for i in range(700) for u, v in [(0, 1), (1, 2), (0, 2)]],
    "doubled path": [(i // 2, i // 2 + 1) for i in range(2000)],
    "grid": graphic(nx.grid_2d_graph(30, 30))["edges"],
    "ladder": graphic(nx.grid_2d_graph(600, 2))["edges"],
    "cliques": graphic(nx.connected_caveman_graph(100, 7))["edges"],
    "adjacency lists": graphic(nx.gnm_random_graph(300, 3000, seed=1))["edges"],
}


@pytest.mark.parametrize("name", ORDERLY)
def test_orderly_input_takes_few_requests_whatever_the_weights(name):
    definition, size = {"family": "graphic", "edges": ORDERLY[name]}, len(ORDERLY[name])
    for weights in range(size, 0, -1), [1] * size, [-(e // 200) for e in range(size)]:
        requests, bill = requests_and_bill(definition, weights)
        assert requests <= 8
        assert bill <= 1.6


@pytest.mark.parametrize("price", ["constant", "nlogn", {"fixed": 1000, "per_element": 1}])
def test_triangles_in_a_row_take_few_requests_at_other_prices(price):
    definition = {"family": "graphic", "edges": ORDERLY["triangles"], "cost_function": price}
    requests, bill = requests_and_bill(definition, range(2100, 0, -1))
    assert requests <= 8
    assert bill <= 2.2


@pytest.mark.parametrize("name", ORDERLY)
def test_shuffled_rows_with_random_weights_cost_about_what_greedy_does(name):
    edges = Random(0).sample(ORDERLY[name], len(ORDERLY[name]))
    definition = {"family": "graphic", "edges": edges}
    requests, bill = requests_and_bill(definition, distinct_weights(len(edges)))
    assert requests <= 2.6
    assert bill <= 1.35


def test_related_rows_that_lie_together_lower_the_bill():
    definition = {"family": "graphic", "edges": ORDERLY["cliques"]}
    assert requests_and_bill(definition, distinct_weights(len(ORDERLY["cliques"])))[1] < 0.6


def test_large_blocks_with_and_without_circuits_leave_the_right_basis(monkeypatch):
    monkeypatch.setattr(blocks, "LARGE_BLOCK", 10)
    edges = ORDERLY["cliques"] + [(-vertex, -vertex - 1) for vertex in range(1000)]
    definition = {"family": "graphic", "edges": edges}
    assert requests_and_bill(definition, [1] * len(edges))[1] < 1


def test_the_seed_fixes_the_choice_among_equal_weights():
    oracle = KernelOracle(graphic(nx.complete_graph(12)))
    first, again, other = (mc.max_weight_basis(oracle, seed=s, **PARALLEL) for s in (1, 1, 2))
    assert first == again
    assert first.elements != other.elements


def test_integers_that_are_equal_as_floats_do_not_tie():
    oracle = KernelOracle({"family": "uniform", "size": 30, "rank": 3})
    best = mc.max_weight_basis(oracle, [2**70 + e for e in range(30)], **PARALLEL)
    assert best.elements == (27, 28, 29)


@pytest.mark.parametrize("solve", [mc.max_weight_basis, mc.rank])
def test_a_budgeted_run_proves_what_it_claims_and_resumes_for_the_same_total(solve, tmp_path):
    oracle, unbroken = KernelOracle(CLIQUES), solve(KernelOracle(CLIQUES), **PARALLEL)
    options = PARALLEL | {"resume": tmp_path / "job"}
    for share in 0, 0.01, 0.3, 0.9:
        budget = int(share * unbroken.bill.cost)
        stopped = solve(oracle, budget=budget, **options)
        assert (stopped.exact, stopped.stopped) == (False, "budget")
        assert oracle.bill.cost == stopped.bill.cost <= budget
        assert mc.verify(KernelOracle(CLIQUES), stopped)
    assert solve(oracle, budget=unbroken.bill.cost, **options) == unbroken
    assert oracle.bill == unbroken.bill


@pytest.mark.parametrize(("first", "second"), [("auto", "parallel"), ("parallel", "auto")])
def test_a_run_goes_on_from_what_another_algorithm_proved(first, second, tmp_path):
    oracle = KernelOracle(CLIQUES)
    weights = Random(0).choices(range(5), k=oracle.size)
    whole = mc.max_weight_basis(oracle, weights, algorithm=first)
    options = {"weights": weights, "resume": tmp_path / "job"}
    half = mc.max_weight_basis(oracle, algorithm=first, budget=whole.bill.cost // 2, **options)
    best = mc.max_weight_basis(oracle, algorithm=second, **options)
    assert best.weight == forest_weight(CLIQUES["edges"], weights)
    assert set(half.elements) <= set(best.elements)


def test_a_tolerance_stops_early_with_bounds_that_hold():
    oracle = KernelOracle(graphic(nx.les_miserables_graph()))
    rough = mc.rank(oracle, tolerance=1, **PARALLEL)
    assert rough.stopped == "tolerance"
    assert rough.lower_bound <= 76 <= rough.upper_bound <= 2 * rough.lower_bound
    assert mc.verify(oracle, rough)


def test_it_finishes_a_state_in_which_scattered_elements_are_decided():
    oracle = KernelOracle(CLIQUES)
    weights = distinct_weights(oracle.size)
    best = np.array(mc.max_weight_basis(oracle, weights, algorithm="greedy").elements, np.int32)
    state = BasisState(preference(weights, minimize=False))
    state.accept(best[::3])
    state.reject(np.setdiff1d(state.order, best)[::2])
    put_to(oracle, decide_in_parallel(state, oracle.cost_function, seeded(0)))
    assert sorted(state.basis) == best.tolist()


def test_an_oracle_that_is_not_a_matroid_ends_or_is_reported():
    checks = [is_matching, lambda s: sum(s) < 90, lambda s: len(s) % 2, lambda s: False]
    checks += [lambda s, i=i: len(s) < 2 or coin(s, i, i / 20) for i in range(20)]
    reported = []
    for independent in checks:
        try:
            # A run that went round in circles would end at the budget.
            oracle = FunctionOracle(150, independent)
            assert mc.max_weight_basis(oracle, range(150), budget=10**7, **PARALLEL).exact
        except mc.NotAMatroid as error:
            reported.append(error.violation)
    assert any(violation and violation.axiom == "subset" for violation in reported)
