"""What a table costs: cold, with hints, and when it is stopped and resumed."""

from functools import cache
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.graphs import distinct_weights, graphic, greedy_bill
from tests.support.hints import model_of
from tests.support.local import KernelOracle

SOCIAL = graphic(nx.powerlaw_cluster_graph(300, 3, 0.7, 0))
SIZE = len(SOCIAL["edges"])
DEFINITIONS = {
    "social": SOCIAL,
    "dense": graphic(nx.barabasi_albert_graph(100, 12, 0)),
    "groups": {
        "family": "partition",
        "groups": [place // 10 for place in distinct_weights(SIZE)],
        "capacities": 3,
    },
    "uniform": {"family": "uniform", "size": SIZE, "rank": 20},
    "deadlines": {"family": "scheduling", "deadlines": Random(0).choices(range(1, 30), k=SIZE)},
}


@cache
def cold(name):
    oracle = KernelOracle(DEFINITIONS[name])
    return oracle, mc.circuits(oracle)


def checking(oracle, table):
    verdict = mc.verify(oracle, table)
    assert verdict, verdict.reason
    return verdict.bill.cost


@pytest.mark.parametrize(("name", "most"), [("social", 6), ("dense", 7), ("groups", 4)])
def test_short_circuits_cost_a_few_times_greedy(name, most):
    oracle, table = cold(name)
    weights = distinct_weights(oracle.size, 1)
    basis = mc.max_weight_basis(oracle, weights, algorithm="parallel").elements
    assert table.bill.cost <= most * greedy_bill(oracle.cost_function, weights, basis)
    assert table.bill.requests <= 400


@pytest.mark.parametrize(("name", "most"), [("uniform", 1.15), ("deadlines", 2)])
def test_long_circuits_cost_little_more_than_checking_them(name, most):
    oracle, table = cold(name)
    assert table.bill.cost <= most * checking(oracle, table)


def test_elements_that_all_fit_cost_a_few_queries():
    table = mc.circuits(KernelOracle({"family": "uniform", "size": 5000, "rank": 5000}))
    assert table.coloops == tuple(range(5000))
    assert table.bill.cost <= 5 * 5000


def test_pivots_find_short_circuits():
    """A random spanning tree of this graph gives circuits of about 10 edges."""
    _, table = cold("dense")
    assert sum(map(len, table.circuits)) <= 4.5 * len(table.circuits)


@pytest.mark.parametrize("name", DEFINITIONS)
def test_its_own_table_as_the_hint_costs_what_checking_does(name):
    oracle, table = cold(name)
    again = mc.circuits(oracle, hint=table, seed=1)
    assert again.circuits == table.circuits
    assert again.bill.cost == checking(oracle, table)
    assert again.bill.requests <= 8
    assert again.hint.held == again.hint.proposals == len(table.circuits)


@pytest.mark.parametrize(("wrong", "saving"), [(0, 30), (0.01, 6), (0.1, 1.5)])
def test_a_model_saves_by_how_right_it_is(wrong, saving):
    random, (oracle, table) = Random(0), cold("social")
    edges = [
        [u, random.randrange(300) if random.random() < wrong else v] for u, v in SOCIAL["edges"]
    ]
    hinted = mc.circuits(oracle, hint=model_of({"family": "graphic", "edges": edges}))
    checking(oracle, hinted)
    assert hinted.components == table.components
    assert saving * hinted.bill.cost <= table.bill.cost


USELESS = {
    "another graph": graphic(nx.gnm_random_graph(300, SIZE, 5)),
    "all free": {"family": "uniform", "size": SIZE, "rank": SIZE},
    "all loops": {"family": "uniform", "size": SIZE, "rank": 0},
    "huge circuits": {"family": "uniform", "size": SIZE, "rank": SIZE // 2},
    "the right rank alone": {"family": "uniform", "size": SIZE, "rank": 299},
}


@pytest.mark.parametrize("name", ["social", "groups"])
@pytest.mark.parametrize("model", USELESS)
def test_a_useless_hint_is_noticed(name, model):
    oracle, table = cold(name)
    hinted = mc.circuits(oracle, hint=model_of(USELESS[model]))
    checking(oracle, hinted)
    assert hinted.components == table.components
    assert hinted.bill.cost <= 1.15 * table.bill.cost


@pytest.mark.parametrize("share", [0, 0.1, 0.4, 0.8])
def test_a_partial_table_is_valid_and_a_usable_hint(share):
    oracle, table = cold("social")
    budget = int(share * table.bill.cost)
    part = mc.circuits(oracle, budget=budget)
    assert (part.exact, part.stopped, part.coloops) == (False, "budget", ())
    assert part.bill.cost <= budget
    assert len(part.circuits) >= share / 4 * len(table.circuits)
    checking(oracle, part)
    rest = mc.circuits(oracle, hint=mc.from_json(mc.to_json(part)))
    assert rest.components == table.components
    assert rest.hint.held == len(part.circuits)
    assert rest.bill.cost <= (1.15 - share / 2) * table.bill.cost


def test_resuming_pays_nothing_twice(tmp_path):
    oracle, (_, table) = KernelOracle(SOCIAL), cold("social")
    for budget in (table.bill.cost // 5, table.bill.cost // 2, None):
        resumed = mc.circuits(oracle, budget=budget, resume=tmp_path / "job")
    assert resumed == table
    assert oracle.bill == table.bill


@pytest.mark.parametrize("change", [{"seed": 1}, {"hint": model_of(SOCIAL)}], ids=["seed", "hint"])
def test_a_run_with_another_seed_or_hint_goes_on_from_what_was_proven(tmp_path, change):
    oracle, table = cold("social")
    part = mc.circuits(oracle, budget=table.bill.cost * 3 // 4, resume=tmp_path / "job")
    resumed = mc.circuits(oracle, resume=tmp_path / "job", **change)
    checking(oracle, resumed)
    assert resumed.exact
    assert resumed.bill.cost - part.bill.cost <= 0.7 * table.bill.cost


def test_progress_rises_with_the_bill():
    reports = []
    table = mc.circuits(KernelOracle(SOCIAL), progress=reports.append)
    fractions = [report.fraction for report in reports]
    assert reports[-1].bill == table.bill
    assert fractions == sorted(fractions)
    assert 0.25 < next(r.fraction for r in reports if 2 * r.bill.cost > table.bill.cost) < 0.85
    assert fractions[-1] > 0.95
