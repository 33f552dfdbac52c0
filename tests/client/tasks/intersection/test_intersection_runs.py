"""Bills, hints, stopping, resuming and refusals."""

from contextlib import suppress
from random import Random

import numpy as np
import pytest

import matroid_client as mc
from matroid_client.tasks.intersection.algorithms import pricing
from tests.support.data import definition_in
from tests.support.graphs import distinct_weights
from tests.support.local import FunctionOracle, KernelOracle
from tests.support.pairs import colourful_forest, oracles, partition

GRAPH, COLOURS, WEIGHTS = colourful_forest()


def solve(**options):
    return mc.intersect(*oracles(GRAPH, COLOURS), WEIGHTS, **options)


def test_an_assignment_costs_under_twice_its_elements_times_its_size():
    random = Random(0)
    pair = oracles(partition(e // 30 for e in range(900)), partition(e % 30 for e in range(900)))
    result = mc.intersect(*pair, [random.randint(1, 1000) for _ in range(900)])
    assert result.bill.cost <= 2 * 900 * 30
    assert result.bills == (pair[0].bill, pair[1].bill)
    assert result.bill == pair[0].bill + pair[1].bill


def test_a_graph_with_long_cycles_keeps_its_requests_few(data):
    """Its first circuit spans other edges without being their circuit, as a group would."""
    edges = definition_in(data / "celegans.gexf", simple=True)["edges"]
    random = np.random.RandomState(5)
    random.rand(len(edges))
    colours = partition(random.randint(297, size=len(edges)).tolist())
    pair = oracles({"family": "graphic", "edges": edges}, colours)
    result = mc.intersect(*pair, distinct_weights(len(edges)))
    assert result.bill.requests < 800
    assert result.bill.cost < 6 * len(edges) * result.size


def test_each_oracle_is_billed_by_its_own_cost_function():
    first, second = oracles(GRAPH | {"cost_function": {"power": 2}}, COLOURS)
    (flat,) = oracles(COLOURS | {"cost_function": "constant"})
    linear, constant = (mc.intersect(first, other, WEIGHTS) for other in (second, flat))
    assert constant.weight == linear.weight == solve().weight
    assert constant.bills[1].cost == constant.bills[1].queries < linear.bills[1].queries


@pytest.mark.parametrize("objective", [{}, {"largest": True}, {"minimize": True}], ids=str)
def test_a_budget_leaves_a_proven_bound_and_resumes_for_the_same_bill(objective, tmp_path):
    whole, sign = solve(**objective), -1 if objective.get("minimize") else 1
    for fifths in range(5):
        budget = whole.bill.cost * fifths // 5
        part = solve(budget=budget, resume=tmp_path / "run", **objective)
        assert (part.exact, part.stopped) == (False, "budget")
        assert part.bill.cost <= budget
        assert sign * part.bound >= sign * whole.weight
        assert not objective or part.size_bound >= whole.size
        assert mc.verify(oracles(GRAPH, COLOURS), mc.from_json(mc.to_json(part)))
    assert part.size > whole.size // 2
    pair = oracles(GRAPH, COLOURS)
    assert mc.intersect(*pair, WEIGHTS, resume=tmp_path / "run", **objective) == whole
    assert pair[0].bill + pair[1].bill == whole.bill - part.bill


class Failing(KernelOracle):
    """Raises once it has answered so many requests."""

    def __init__(self, definition, requests, error):
        super().__init__(definition)
        self._requests, self._error = requests, error

    def send(self, batch):
        if self.bill.requests == self._requests:
            raise self._error
        return super().send(batch)


@pytest.mark.parametrize("error", [KeyboardInterrupt, mc.OracleUnreachable])
def test_ctrl_c_or_a_lost_server_leaves_a_result_and_loses_nothing(error, tmp_path):
    whole = solve()
    lost = Failing(COLOURS, whole.bills[1].requests // 2, error("gone"))
    with pytest.raises(error) as stop:
        mc.intersect(KernelOracle(GRAPH), lost, WEIGHTS, resume=tmp_path / "run")
    assert 0 < stop.value.result.weight <= whole.weight <= stop.value.result.bound
    assert mc.verify(oracles(GRAPH, COLOURS), stop.value.result)
    assert solve(resume=tmp_path / "run") == whole


def test_another_seed_starts_from_the_set_so_far_and_another_objective_is_refused(tmp_path):
    whole = solve()
    part = solve(budget=whole.bill.cost // 2, resume=tmp_path / "run")
    assert solve(seed=1, budget=part.bill.cost, resume=tmp_path / "run").elements == part.elements
    assert solve(seed=1, resume=tmp_path / "run").weight == whole.weight
    with pytest.raises(mc.ResumeMismatch, match="largest"):
        solve(largest=True, resume=tmp_path / "run")


def test_a_tolerance_stops_early_within_its_factor():
    pair, weights = oracles(GRAPH, COLOURS), [1e6 / weight**2 for weight in WEIGHTS]
    whole, near = (mc.intersect(*pair, weights, tolerance=tolerance) for tolerance in (0, 0.01))
    assert near.stopped == "tolerance"
    assert near.weight <= whole.weight <= near.bound <= 1.01 * near.weight
    assert near.bill.cost < whole.bill.cost / 2
    assert mc.verify(pair, near)


def test_a_tolerance_never_settles_for_a_smaller_set_than_the_largest():
    assert solve(largest=True, tolerance=100).size == solve(largest=True).size


def test_hints_lower_the_bill_and_wrong_ones_change_nothing_else():
    plain = solve()
    modelled = solve(first_hint=GRAPH, second_hint=COLOURS)
    tables = [mc.circuits(oracle) for oracle in oracles(GRAPH, COLOURS)]
    tabled = solve(first_hint=tables[0], second_hint=tables[1])
    other_graph, other_colours, _ = colourful_forest(seed=1)
    misled = solve(first_hint=other_graph, second_hint=other_colours)
    assert plain.weight == modelled.weight == tabled.weight == misled.weight
    assert max(modelled.bill.cost, tabled.bill.cost) < plain.bill.cost / 3
    assert misled.bill.cost < 1.5 * plain.bill.cost
    assert all(hint.held == hint.proposals > 0 for hint in modelled.hints)


def test_the_weights_are_the_firsts_or_else_the_seconds_or_else_1():
    def one_of_two(weights):
        return mc.FunctionOracle(2, lambda chosen: len(chosen) < 2, weights=weights)

    assert mc.intersect(one_of_two([5, 2]), one_of_two([3, 7])).weight == 5
    assert mc.intersect(one_of_two(None), one_of_two([3, 7])).weight == 7
    assert mc.intersect(one_of_two(None), one_of_two(None)).weight == 1


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        ("abcd", {}, "has 3 elements and the second has 4"),
        ("acb", {}, "'b' is element 1 of the first matroid and element 2 of the second"),
        ("abc", {"weights": [1, 2]}, "2 weights for 3"),
        ("abc", {"weights": [1, 2, float("inf")]}, "not a finite number"),
        ("abc", {"weights": [1, 2, 10**5000]}, "digits"),
        ("abc", {"tolerance": -1}, "tolerance"),
        ("abc", {"second_hint": 7}, "a hint is"),
    ],
)
def test_bad_input_is_refused_before_any_query(labels, options, message):
    pair = [mc.FunctionOracle(len(own), lambda _: True, labels=[*own]) for own in ("abc", labels)]
    with pytest.raises(mc.InvalidInput, match=message):
        mc.intersect(*pair, **options)
    assert pair[0].bill == pair[1].bill == mc.Bill()


@pytest.mark.parametrize(
    ("labels", "weights", "warning"),
    [
        ("acx", [1, 2, 3], "'c' is element 2 of the first"),
        ("xyz", [3, 2, 1], "same weights in another order"),
        ("xya", [1, 2, 4], ""),
    ],
)
def test_a_sign_of_another_order_brings_a_warning(labels, weights, warning, caplog):
    mc.intersect(
        mc.FunctionOracle(3, lambda _: True, [1, 2, 3], [*"abc"]),
        mc.FunctionOracle(3, lambda _: True, weights, [*labels]),
    )
    assert len(caplog.records) == bool(warning)
    assert warning in caplog.text


def test_it_ends_whatever_the_oracles_answer(monkeypatch):
    monkeypatch.setattr(pricing, "_LEAST_ACTIVATED", 3)
    random, ended = Random(0), 0
    for trial in range(60):
        chance = random.random()
        pair = [FunctionOracle(14, lambda _, odds=chance: random.random() < odds) for _ in range(2)]
        with suppress(mc.NotAMatroid):
            mc.intersect(*pair, random.sample(range(99), 14), largest=trial % 2)
            ended += 1
    assert 0 < ended < 60


def test_matchings_are_found_not_to_be_a_matroid():
    random = Random(3)
    edges = [random.sample(range(30), 2) for _ in range(200)]
    matchings = FunctionOracle(200, lambda q: len({v for e in q for v in edges[e]}) == 2 * len(q))
    quotas = KernelOracle(partition([random.randrange(15) for _ in edges]))
    with pytest.raises(mc.NotAMatroid, match="oracle 2 of 2 is not a matroid"):
        mc.intersect(quotas, matchings, random.sample(range(999), 200), largest=True)
