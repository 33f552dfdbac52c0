"""Each predictor against the textbook definition of the matroid that it stands for."""

import random

import networkx as nx
import numpy as np
import pytest

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.knowledge import Model
from matroid_client.hints.predictors import SavedPredictor, shortening
from matroid_client.hints.predictors.binary import BinaryPredictor
from matroid_client.hints.predictors.laminar import LaminarPredictor, are_nested, quotas_in
from tests.support.hints import model_of
from tests.support.local import KernelOracle
from tests.support.reference import independent_sets, random_definition

SIZE = 8
SAME = np.arange(SIZE, dtype=np.int32)


def greedy(independent, order):
    basis = []
    for element in order:
        if frozenset([*basis, element]) in independent:
            basis.append(element)
    return basis


def table_of(independent):
    basis = frozenset(greedy(independent, range(SIZE)))
    return Sets.of(
        [
            [e, *(member for member in basis if basis - {member} | {e} in independent)]
            for e in range(SIZE)
            if e not in basis
        ]
    )


def cases(family, count=25):
    for seed in range(count):
        chance = random.Random(seed)
        definition = random_definition(chance, SIZE, family)
        order = np.array(chance.sample(range(SIZE), SIZE - seed % 2), np.int32)
        yield definition, independent_sets(definition)[1], order


def check_exact(prediction, independent, order):
    assert prediction.basis.tolist() == greedy(independent, order.tolist())
    place = {element: place for place, element in enumerate(order.tolist())}
    fundamental = prediction.circuits(prediction.spanned)
    for proposals in fundamental, prediction.short_circuits(prediction.spanned):
        assert sorted(proposals.elements) == sorted(prediction.spanned)
        for element, *rest in proposals.circuits().tuples():
            assert frozenset(rest) in independent
            assert frozenset([element, *rest]) not in independent
            assert all(place[member] < place[element] for member in rest)
    for circuit in map(frozenset, fundamental.circuits().tuples()):
        assert len(circuit - set(prediction.basis)) == 1
        assert all(circuit - {member} in independent for member in circuit)


@pytest.mark.parametrize(
    "family",
    [
        *("graphic", "bicircular", "partition", "uniform", "scheduling", "convex-transversal"),
        *("transversal", "laminar", "truncation", "direct-sum", "linear", "dual"),
    ],
)
def test_a_model_predicts_its_own_greedy_run_and_circuits(family, monkeypatch):
    monkeypatch.setattr(Model, "_hosted", lambda model, _: KernelOracle(model._definition))
    for definition, independent, order in cases(family):
        hint = model_of(definition).matched_to(KernelOracle(definition), None)
        check_exact(hint.predict(order), independent, order)


def test_a_table_read_as_a_matrix_predicts_a_graph_in_any_order():
    for _, independent, order in cases("graphic", 60):
        predictor = BinaryPredictor(SAME, table_of(independent), SIZE)
        check_exact(predictor.predict(order), independent, order)


def test_a_large_table_predicts_the_same_cycles_on_any_number_of_threads(monkeypatch):
    # The table's circuits are triangles through the hub, and the best tree's are far longer, so
    # the elimination outgrows its pool.
    spokes = [(0, vertex) for vertex in range(1, 401)]
    chords = [(a + 1, b + 1) for a, b in nx.gnm_random_graph(400, 3000, seed=0).edges]
    edges = spokes + chords
    table = Sets.of([[400 + i, a - 1, b - 1] for i, (a, b) in enumerate(chords)])
    everything = np.arange(len(edges), dtype=np.int32)
    order = np.random.RandomState(0).permutation(everything)
    prediction = BinaryPredictor(everything, table, len(edges)).predict(order)
    ranked = nx.Graph((*edges[e], {"weight": place}) for place, e in enumerate(order))
    assert {edges[e] for e in prediction.basis} == {
        tuple(sorted(ends)) for ends in nx.minimum_spanning_tree(ranked).edges
    }

    alone = prediction.short_circuits(prediction.spanned).circuits().tuples()
    assert len(alone) == len(chords)
    for circuit in alone:
        assert {degree for _, degree in nx.Graph(edges[e] for e in circuit).degree} == {2}
    monkeypatch.setattr(shortening, "PLACES_PER_THREAD", 100)
    monkeypatch.setattr(shortening.os, "cpu_count", lambda: 3)
    assert prediction.short_circuits(prediction.spanned).circuits().tuples() == alone


def test_one_crossing_circuit_among_many_shows_that_a_table_is_not_nested():
    groups = [[3 * group + 2, 3 * group, 3 * group + 1] for group in range(200)]
    assert are_nested(Sets.of(groups), 601)
    assert not are_nested(Sets.of([*groups, [600, 1, 3]]), 601)


def test_a_table_read_as_quotas_predicts_groups_in_any_order():
    for _, independent, order in cases("partition"):
        predictor = LaminarPredictor(SAME, quotas_in(table_of(independent), SIZE))
        check_exact(predictor.predict(order), independent, order)


def test_what_a_table_as_quotas_or_as_saved_calls_dependent_is_so_in_every_family():
    proposed = 0
    for _, independent, order in cases(None, 60):
        table = table_of(independent)
        as_quotas = LaminarPredictor(SAME, quotas_in(table, SIZE))
        for predictor in as_quotas, SavedPredictor(SAME, table, SIZE):
            prediction = predictor.predict(order)
            for circuit in prediction.short_circuits(prediction.spanned).circuits().tuples():
                assert frozenset(circuit) not in independent
                proposed += 1
    assert proposed > 200
