"""A partition that starts from a model is as small as brute force's, whatever the model."""

from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.analysis.experiments.instances import partly_wrong
from matroid_client.hints.knowledge import Model
from tests.support import reference
from tests.support.graphs import check_forests, graphic
from tests.support.hints import model_of, table
from tests.support.local import KernelOracle

# K_20 needs 10 forests, and the rest is sparse.
GRAPH = graphic(nx.compose(nx.complete_graph(20), nx.gnm_random_graph(150, 300, seed=0)))


@pytest.fixture
def without_a_server(monkeypatch):
    monkeypatch.setattr(Model, "_hosted", lambda model, _: KernelOracle(model._definition))


def test_a_right_model_costs_a_few_elements_for_each():
    oracle = KernelOracle(GRAPH)
    result = mc.partition(oracle, hint=GRAPH)
    check_forests(GRAPH["edges"], result)
    assert (result.size, result.exact) == (10, True)
    assert result.bill.cost < 4 * oracle.size
    assert mc.verify(oracle, result, hint=model_of(GRAPH)).bill.cost < 4 * oracle.size


@pytest.mark.usefixtures("without_a_server")
@pytest.mark.parametrize(("share", "algorithm"), [(0.02, "auto"), (0.1, "parallel"), (1, "auto")])
def test_a_wrong_model_leaves_the_rest_to_the_algorithm(share, algorithm):
    model = model_of(partly_wrong(GRAPH, share, 1))
    result = mc.partition(KernelOracle(GRAPH), hint=model, algorithm=algorithm)
    check_forests(GRAPH["edges"], result)
    assert (result.size, result.exact) == (10, True)


@pytest.mark.usefixtures("without_a_server")
def test_small_matroids_with_any_model_agree_with_brute_force():
    random, solved = Random(0), 0
    for _ in range(60):
        definition = reference.random_definition(random, 6, depth=0)
        other = reference.random_definition(random, random.randint(5, 7), "graphic")
        options = {"hint": model_of(random.choice([definition, other]))}
        options["algorithm"] = random.choice(["auto", "parallel", "push-relabel"])
        oracle = KernelOracle(definition)
        if (size := reference.partition_size(*reference.independent_sets(definition))) is None:
            with pytest.raises(mc.LoopError):
                mc.partition(oracle, **options)
            continue
        result = mc.partition(oracle, **options)
        assert (result.size, result.exact) == (size, True)
        assert mc.verify(oracle, result)
        solved += 1
    assert solved > 10


def test_a_table_is_refused():
    with pytest.raises(mc.InvalidInput, match="give a model"):
        mc.partition(KernelOracle(GRAPH), hint=table(2, [0], [[1, 0]]))
