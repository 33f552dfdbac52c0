"""What hints save, and how a hinted run stops, resumes and is verified."""

from dataclasses import replace
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.analysis.experiments.instances import groups_of_ten, partly_wrong
from tests.support.graphs import distinct_weights, forest_weight, graphic, greedy_bill
from tests.support.hints import model_of, table_by_networkx
from tests.support.local import KernelOracle

GRAPH = graphic(nx.powerlaw_cluster_graph(400, 3, 0.7, seed=1))
Random(0).shuffle(EDGES := GRAPH["edges"])
WEIGHTS = distinct_weights(len(EDGES))
BEST = forest_weight(EDGES, WEIGHTS)
TABLE = table_by_networkx(EDGES)
UNRELATED = Random(1).sample(EDGES, len(EDGES))


def saving(result, oracle, weights=WEIGHTS, basis=None):
    return greedy_bill(oracle.cost_function, weights, basis or result.elements) / result.bill.cost


def solved(hint, oracle=None, **options):
    result = mc.max_weight_basis(oracle or KernelOracle(GRAPH), WEIGHTS, hint=hint, **options)
    assert (result.exact, result.weight) == (True, BEST)
    return result


@pytest.mark.parametrize("hint", [TABLE, model_of(GRAPH)], ids=["table", "model"])
def test_a_right_hint_costs_a_few_elements_for_each_and_a_few_requests(hint):
    result = solved(hint)
    assert result.bill.cost < 5 * len(EDGES)
    assert result.bill.requests <= 5
    assert result.hint == mc.HintReport(len(EDGES), len(EDGES) - 399, len(EDGES) - 399)


def test_a_saved_result_is_the_next_hint_and_is_cheap_to_verify():
    oracle, weights = KernelOracle(GRAPH), distinct_weights(len(EDGES), 1)
    first = mc.from_json(mc.to_json(solved(TABLE)))
    second = mc.max_weight_basis(oracle, weights, hint=first)
    assert second.weight == forest_weight(EDGES, weights)
    assert second.bill.cost < 5 * len(EDGES)
    verdict = mc.verify(oracle, second)
    assert verdict
    assert verdict.bill.cost < 6 * len(EDGES)


@pytest.mark.parametrize(("share", "least"), [(0.01, 15), (0.1, 3.2)])
def test_a_model_that_is_partly_wrong_still_saves(share, least):
    result = solved(model_of(partly_wrong(GRAPH, share, 2)))
    assert saving(result, KernelOracle(GRAPH)) > least
    assert 0 < result.hint.held < result.hint.proposals


def test_an_edge_whose_label_has_changed_is_looked_for_near_its_old_ends():
    grid = graphic(nx.grid_2d_graph(25, 25))
    wrong, weights = partly_wrong(grid, 0.05, 2), distinct_weights(1200)

    class Labelled(KernelOracle):
        labels = tuple(f"{u} -- {v}" for u, v in grid["edges"])

    model = model_of(wrong, [f"{u} -- {v}" for u, v in wrong["edges"]])
    result = mc.max_weight_basis(Labelled(grid), weights, hint=model)
    assert result.weight == forest_weight(grid["edges"], weights)
    assert result.hint.matched == sum(map(list.__eq__, grid["edges"], wrong["edges"]))
    # Asking greedy about each of the 60 edges would save less than 20.
    assert saving(result, Labelled(grid), weights) > 20


@pytest.mark.parametrize("price", ["linear", "constant", {"power": 2}], ids=str)
def test_a_useless_hint_is_given_up_within_a_tenth_of_greedys_bill(price):
    oracle = KernelOracle(GRAPH | {"cost_function": price})
    result = solved(table_by_networkx(UNRELATED), oracle)
    assert saving(result, oracle) >= 1 / 1.1
    assert result.hint.held < result.hint.proposals / 4


URGENT_AND_LAX = [Random(job).randint(1, 10 if job % 2 else 400) for job in range(300)]


@pytest.mark.parametrize(
    ("definition", "least"),
    [(groups_of_ten(1000, 0), 60), ({"family": "scheduling", "deadlines": URGENT_AND_LAX}, 5)],
    ids=["quotas", "deadlines"],
)
def test_a_table_helps_where_the_matroid_is_not_binary(definition, least):
    oracle = KernelOracle(definition)
    weights = distinct_weights(oracle.size, 5)
    result = mc.max_weight_basis(oracle, weights, hint=mc.circuits(oracle))
    assert result.elements == mc.max_weight_basis(oracle, weights, algorithm="parallel").elements
    assert saving(result, oracle, weights) > least


def test_a_result_is_a_good_hint_for_the_same_weights_even_if_the_matroid_is_not_binary():
    random = Random(0)
    jobs = {
        "family": "transversal",
        "neighbours": [random.sample(range(300), 2) for _ in range(500)],
    }
    oracle, weights = KernelOracle(jobs), distinct_weights(500)
    first = mc.max_weight_basis(oracle, weights, hint=model_of(jobs))
    assert saving(mc.max_weight_basis(oracle, weights, hint=first), oracle, weights) > 10


def test_a_partial_table_is_a_hint():
    part = replace(TABLE, circuits=TABLE.circuits[:600], exact=False)
    result = solved(part)
    assert result.hint.matched == 399 + 600
    assert saving(result, KernelOracle(GRAPH)) > 2.5


@pytest.mark.parametrize("algorithm", ["greedy", "parallel"])
def test_another_algorithm_takes_what_the_hint_leaves(algorithm):
    result = solved(model_of(partly_wrong(GRAPH, 0.05, 2)), algorithm=algorithm)
    assert saving(result, KernelOracle(GRAPH)) > 2
    assert mc.verify(KernelOracle(GRAPH), result)


def test_a_stopped_run_is_valid_and_resumes_without_paying_twice(tmp_path):
    model, file = model_of(partly_wrong(GRAPH, 0.03, 2)), tmp_path / "run"
    whole, oracle = solved(model), KernelOracle(GRAPH)
    part = mc.max_weight_basis(
        oracle, WEIGHTS, hint=model, budget=whole.bill.cost // 2, resume=file
    )
    assert part.stopped == "budget"
    assert mc.verify(KernelOracle(GRAPH), part)
    assert solved(model, oracle, resume=file) == whole
    assert oracle.bill.cost == whole.bill.cost


@pytest.mark.parametrize("other", [None, TABLE], ids=["no hint", "another hint"])
def test_a_run_with_another_hint_keeps_what_the_resume_file_has_proven(tmp_path, other):
    model, file = model_of(partly_wrong(GRAPH, 0.03, 2)), tmp_path / "run"
    mc.max_weight_basis(KernelOracle(GRAPH), WEIGHTS, hint=model, budget=12_000, resume=file)
    oracle = KernelOracle(GRAPH)
    assert mc.verify(KernelOracle(GRAPH), solved(other, oracle, resume=file))
    assert oracle.bill.cost < solved(other).bill.cost / 2


def test_a_hint_lowers_the_bill_of_verify_and_a_useless_one_adds_little():
    oracle, bare = KernelOracle(GRAPH), replace(solved(TABLE), circuits=None)
    plain = mc.verify(oracle, bare).bill.cost
    assert mc.verify(oracle, bare, hint=TABLE).bill.cost < plain / 30
    assert mc.verify(oracle, bare, hint=table_by_networkx(UNRELATED)).bill.cost < 1.1 * plain


def test_verify_is_not_fooled_by_a_hint_that_agrees_with_a_wrong_result():
    wrong = partly_wrong(GRAPH, 0.02, 2)
    claimed = mc.max_weight_basis(KernelOracle(wrong), WEIGHTS, hint=model_of(wrong))
    fewer = next(e for e in solved(TABLE).elements if e not in claimed.elements)
    kept = tuple(e for e in solved(TABLE).elements if e != fewer)
    forged = replace(
        claimed, elements=kept, labels=tuple(map(str, kept)), rank=398, weight=BEST - WEIGHTS[fewer]
    )
    forged = replace(forged, circuits=None)
    assert "is left out" in mc.verify(KernelOracle(GRAPH), forged, hint=model_of(wrong)).reason


def test_verify_is_not_fooled_by_two_circuits_that_each_justify_the_other():
    oracle = KernelOracle(
        {"family": "partition", "groups": [0, 0, 1, *range(1, 600)], "capacities": 1}
    )
    kept = (2, *range(4, 602))
    forged = replace(
        mc.rank(oracle),
        elements=kept,
        rank=599,
        lower_bound=599,
        upper_bound=599,
        circuits=((3, 2), (0, 1), (1, 0)),
    )
    assert "could be added" in mc.verify(oracle, forged).reason


def test_a_hint_that_is_seldom_right_leaves_the_rest_to_auto():
    """With each group's rows together, `auto` does far better than a hint's guidance could."""
    groups = {"family": "partition", "groups": [e // 10 for e in range(3000)], "capacities": 3}
    mostly_wrong = [group if e < 200 else e % 280 + 20 for e, group in enumerate(groups["groups"])]
    hint, weights = model_of(groups | {"groups": mostly_wrong}), distinct_weights(3000)
    result = mc.max_weight_basis(KernelOracle(groups), weights, hint=hint)
    assert result.hint.held > 0
    assert saving(result, KernelOracle(groups), weights) > 3
