"""Intersections against brute force, SciPy and networkx."""

from fractions import Fraction
from itertools import compress
from random import Random

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import matroid_client as mc
from matroid_client.tasks.intersection.algorithms import pricing
from tests.support import reference
from tests.support.data import small_matroids
from tests.support.local import FunctionOracle, KernelOracle
from tests.support.pairs import partition

OBJECTIVES = {"any size": {}, "largest": {"largest": True}, "lightest": {"minimize": True}}
WEIGHTS = {
    "tied and negative": lambda random: random.randint(-2, 3),
    "distinct": lambda random: random.randint(1, 1000),
    "huge": lambda random: 10**30 + random.randint(-3, 3),
    "decimal": lambda random: random.choice([0.1, 0.2, 0.3, 0.30000000000000004, -0.1]),
    "far apart": lambda random: random.choice([1e308, 1e-300, 5e-324, -1e308, 1.5, 7]),
}


@pytest.fixture
def short_rounds(monkeypatch):
    """Small inputs then take several rounds, as large ones do."""
    monkeypatch.setattr(pricing, "_LEAST_ACTIVATED", 2)


def check(oracles, common, random):
    for objective, options in OBJECTIVES.items():
        draw = random.choice(list(WEIGHTS.values()))
        weights = [draw(random) for _ in range(oracles[0].size)]
        exact = [Fraction(str(weight)) for weight in weights]

        def merit(chosen, exact=exact, objective=objective):
            weight = sum(exact[element] for element in chosen)
            size = 0 if objective == "any size" else len(chosen)
            return size, -weight if objective == "lightest" else weight

        result = mc.intersect(*oracles, weights, seed=random.randrange(100), **options)
        assert result.exact
        assert frozenset(result.elements) in common
        assert merit(result.elements) == max(map(merit, common))
        verdict = mc.verify(oracles, mc.from_json(mc.to_json(result)))
        assert verdict, verdict.reason


@pytest.mark.usefixtures("short_rounds")
def test_pairs_of_any_families_agree_with_brute_force():
    random = Random(1)
    for _ in range(60):
        size = random.randint(0, 7)
        definitions = [reference.random_definition(random, size, depth=1) for _ in range(2)]
        one, two = (reference.independent_sets(definition)[1] for definition in definitions)
        check([FunctionOracle(size, sets.__contains__) for sets in (one, two)], one & two, random)


def shuffled(independent, size, random):
    name = random.sample(range(size), size)
    return {frozenset(name[element] for element in subset) for subset in independent}


@pytest.mark.usefixtures("short_rounds")
@pytest.mark.parametrize("name", ["vamos", "non-pappus", "non-fano", "r10"])
def test_textbook_matroids_agree_with_brute_force(name):
    random = Random(name)
    named = KernelOracle({"family": "named", "name": name})
    size, subsets = named.size, reference.subsets(range(named.size))
    one = set(compress(subsets, named.are_independent(subsets)))
    for _ in range(6):
        two = shuffled(one, size, random)
        check([FunctionOracle(size, sets.__contains__) for sets in (one, two)], one & two, random)


@pytest.mark.usefixtures("short_rounds")
def test_pairs_from_every_matroid_of_eight_elements_agree_with_brute_force(data):
    random, catalogue = Random(8), small_matroids(data, 8, 4)
    for _ in range(50):
        one, two = (
            shuffled({s for basis in bases for s in reference.subsets(basis)}, 8, random)
            for bases in random.sample(catalogue, 2)
        )
        check([FunctionOracle(8, sets.__contains__) for sets in (one, two)], one & two, random)


def groups(names, capacity=1):
    return KernelOracle(partition(names, capacity))


@pytest.mark.parametrize("capacity", [1, 3])
def test_an_assignment_agrees_with_scipy(capacity):
    gains = np.random.default_rng(capacity).integers(1, 1000, (15, 50))
    workers, jobs = (axis.ravel().tolist() for axis in np.indices(gains.shape))
    oracles = groups(workers, capacity), groups(jobs)
    copies = gains.repeat(capacity, axis=0)
    for minimize in False, True:
        result = mc.intersect(*oracles, gains.ravel(), minimize=minimize)
        assert result.weight == copies[linear_sum_assignment(copies, not minimize)].sum()
        assert mc.verify(oracles, result)


@pytest.mark.parametrize("seed", range(3))
def test_a_branching_agrees_with_networkx(seed):
    random, graph = Random(seed), nx.gnm_random_graph(40, 250, seed, directed=True)
    weights = [random.randint(-20, 100) for _ in graph.edges]
    nx.set_edge_attributes(graph, dict(zip(graph.edges, weights, strict=True)), "weight")
    forest = KernelOracle({"family": "graphic", "edges": list(map(list, graph.edges))})
    oracles = random.sample([forest, groups([head for _, head in graph.edges])], 2)
    result = mc.intersect(*oracles, weights)
    assert result.weight == nx.maximum_branching(graph).size("weight")
    assert mc.verify(oracles, result)
