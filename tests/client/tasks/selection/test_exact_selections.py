"""Selections against brute force and against published optima."""

import csv
import math
from random import Random

import numpy as np
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist

import matroid_client as mc
from matroid_client.tasks.selection import matrices, objectives, problem
from tests.support.local import KernelOracle
from tests.support.selections import KINDS, any_of, quota, random_case


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("algorithm", ["auto", "greedy"])
def test_brute_force_lies_between_the_value_and_the_bound(kind, algorithm):
    for seed in range(30):
        case = random_case(Random(f"{kind} {seed}"), kind)
        result = case.solve(algorithm=algorithm)
        assert case.verify(result), seed
        value = case.values[frozenset(result.elements)]
        if value == math.inf:
            assert (case.best, result.value, result.exact) == (math.inf, None, False)
            continue
        assert result.value == pytest.approx(value, rel=1e-12, abs=0)
        low, high = sorted((result.value, result.bound))
        assert low - 1e-12 * abs(low) <= case.best <= high + 1e-12 * abs(high), seed
        assert result.exact == (result.gap == 0)
        assert result.exact or algorithm == "greedy" or kind not in ("weights", "decimals"), seed


@pytest.mark.parametrize("kind", KINDS)
def test_a_run_that_a_budget_stops_claims_only_what_is_true(kind):
    for seed in range(12):
        case = random_case(Random(f"stopped {kind} {seed}"), kind)
        result = case.solve(budget=3 * seed)
        assert result.bill.cost <= 3 * seed
        assert case.verify(mc.from_json(mc.to_json(result)), objective=case.objective), seed
        if result.value is not None:
            assert frozenset(result.elements) in case.values
            low, high = sorted((result.value, result.bound))
            assert low - 1e-12 * abs(low) <= case.best <= high + 1e-12 * abs(high), seed


def test_dropping_hopeless_elements_keeps_the_optimum(monkeypatch):
    monkeypatch.setattr(problem, "_MANY_ELEMENTS", 0)
    for seed in range(40):
        case = random_case(Random(f"dropping {seed}"), "weights")
        result = case.solve()
        assert (result.value, result.exact) == (case.best, True), seed


def test_greedy_is_the_textbook_algorithm():
    random = np.random.RandomState(0)
    points, groups = random.standard_normal((300, 5)), random.randint(4, size=300)
    distances, chosen, bill = cdist(points, points), [], 0
    left = list(range(300))
    while left:
        nearest = distances[chosen].min(axis=0, initial=1e3)
        left.remove(best := left[np.minimum(distances[left], nearest).sum(axis=1).argmin()])
        bill += len(chosen) + 1
        if (groups[chosen] == groups[best]).sum() < 3:
            chosen.append(best)
    result = mc.select(quota(groups, 3), mc.Medoids(points), algorithm="greedy")
    assert result.elements == tuple(sorted(chosen))
    assert result.bill.cost <= 1.05 * bill
    assert result.bill.requests < 100


def test_every_form_of_a_matrix_gives_the_same_value(monkeypatch):
    points = np.random.RandomState(1).random_sample((60, 2))
    similarity = 2 - cdist(points, points)
    forms = [mc.FacilityLocation(similarity), mc.FacilityLocation(sparse.csr_array(similarity))]
    monkeypatch.setattr(objectives, "_FEW_ENTRIES", 0)
    forms.append(mc.FacilityLocation(similarity))
    distance = mc.select(any_of(60, 6), mc.Medoids(points)).value
    for objective in forms:
        result = mc.select(any_of(60, 6), objective)
        assert result.value == pytest.approx(120 - distance)
        assert mc.verify(any_of(60, 6), result)


def test_a_core_that_is_cut_short_still_gives_a_true_bound(monkeypatch):
    medoids = mc.Medoids(np.random.RandomState(2).standard_normal((200, 8)))
    whole = mc.select(any_of(200, 4), medoids)
    monkeypatch.setattr(matrices, "_MOST_ENTRIES", 200 * 15)
    short = mc.select(any_of(200, 4), medoids)
    assert short.bound < whole.bound <= whole.value <= short.value
    assert mc.verify(any_of(200, 4), short)


def test_points_far_from_the_origin_lose_no_precision():
    points = np.array([[0.0], [1], [2], [10], [11], [12]]) / 64
    result = mc.select(any_of(6, 2), mc.Medoids(points + 1e9))
    assert (result.elements, result.value) == ((1, 4), 4 / 64)


def test_one_matroid_needs_only_greedy():
    random = np.random.RandomState(3)
    forest = KernelOracle(
        {"family": "graphic", "edges": random.randint(60, size=(200, 2)).tolist()}
    )
    weights = random.randint(1, 50, size=200).tolist()
    result, basis = (
        mc.select(forest, weights),
        mc.max_weight_basis(forest, weights, algorithm="greedy"),
    )
    assert (result.exact, result.value) == (True, basis.weight)
    assert result.bill.cost <= 1.05 * basis.bill.cost


def test_a_limit_adds_decimals_as_they_are_written():
    assert mc.select([], [1, 1], limits=[([0.1, 0.2], 0.3)]).elements == (0, 1)
    assert mc.select([], [1, 2], limits=[([10**17, 1], 10**17)]).elements == (1,)


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def test_three_quotas_on_the_ncaa_reach_the_optimum_for_a_small_bill(data):
    rows = rows_of(data / "ncaa-womens-history.csv")
    quotas = [quota(row[column] for row in rows) for column in ("Year", "School", "Conference")]
    wins = [int(row["Full W"]) for row in rows]
    result, greedy = mc.select(quotas, wins), mc.select(quotas, wins, algorithm="greedy")
    assert (result.value, result.exact) == (1164, True)
    assert result.bill.cost <= 8 * greedy.bill.cost


def test_the_penguins_medoids_are_within_a_hundredth_of_the_optimum(data):
    rows = [row for row in rows_of(data / "penguins.csv") if row["body_mass_g"] != "NA"]
    points = np.array([list(row.values())[2:6] for row in rows], float)
    medoids = mc.Medoids((points - points.mean(axis=0)) / points.std(axis=0))
    islands = quota((row["island"] for row in rows), 2)
    result, greedy = mc.select(islands, medoids), mc.select(islands, medoids, algorithm="greedy")
    assert result.bound <= 255.028332 <= result.value + 1e-6
    assert result.gap <= 0.01
    assert result.bill.cost <= 12 * greedy.bill.cost
