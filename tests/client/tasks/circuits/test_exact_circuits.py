"""Tables and conflicts, against brute force and networkx."""

from itertools import combinations
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_server.matroids import FAMILIES
from tests.support import reference
from tests.support.blocks import check_by_networkx
from tests.support.data import definition_in, small_matroids
from tests.support.graphs import graphic
from tests.support.hints import table_by_brute_force
from tests.support.local import FunctionOracle, KernelOracle


def all_circuits(size, independent):
    dependent = set(reference.subsets(range(size))) - independent
    return {each for each in dependent if all(each - {e} in independent for e in each)}


def check_by_brute_force(table, size, independent):
    bases, circuits = reference.bases_of(independent), all_circuits(size, independent)
    basis = frozenset(table.elements)
    assert table.exact
    assert basis in bases
    assert [circuit[0] for circuit in table.circuits] == sorted(set(range(size)) - basis)
    assert all(frozenset(c) in circuits and basis.issuperset(c[1:]) for c in table.circuits)
    assert set(table.coloops) == frozenset.intersection(*bases)
    assert set(table.loops) == set(range(size)).difference(*bases)
    # Two elements are in one component just when some circuit holds both.
    together = {pair for circuit in circuits for pair in combinations(sorted(circuit), 2)}
    assert {pair for part in table.components for pair in combinations(part, 2)} == together
    assert sorted(sum(table.components, ())) == list(range(size))


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3), (8, 4)])
def test_every_small_matroid(data, size, rank):
    hint = None
    for seed, bases in enumerate(small_matroids(data, size, rank)):
        independent = {subset for basis in bases for subset in reference.subsets(basis)}
        oracle = FunctionOracle(size, independent.__contains__)
        table = mc.circuits(oracle, seed=seed)
        check_by_brute_force(table, size, independent)
        if size < 8:
            assert mc.verify(oracle, table)
            check_by_brute_force(mc.circuits(oracle, hint=hint), size, independent)
            hint = table_by_brute_force([(size, independent)])


@pytest.mark.parametrize("family", FAMILIES)
def test_random_matroids_of_every_family(family):
    random = Random(family)
    for _ in range(2):
        definition = reference.random_definition(random, 6, family, depth=1)
        size, independent = reference.independent_sets(definition)
        oracle, circuits = KernelOracle(definition), all_circuits(size, independent)
        check_by_brute_force(mc.circuits(oracle), size, independent)
        for count in range(size + 1):
            query = random.sample(range(size), count)
            circuit = mc.find_circuit(oracle, query)
            if frozenset(query) in independent:
                assert circuit is None
            else:
                assert frozenset(circuit) in circuits
                assert set(circuit) <= set(query)


@pytest.mark.parametrize("edges", [[], [[0, 0]], [[0, 1]], [[0, 0]] * 40, [[0, 1]] * 40], ids=len)
def test_corner_cases(edges):
    oracle = KernelOracle({"family": "graphic", "edges": edges})
    table = mc.circuits(oracle)
    loops = tuple(e for e, (u, v) in enumerate(edges) if u == v)
    assert (table.exact, table.loops, table.rank) == (True, loops, min(1, len(edges) - len(loops)))
    assert table.coloops == ((0,) if edges == [[0, 1]] else ())
    assert mc.verify(oracle, table)


@pytest.mark.parametrize("price", ["linear", "constant", {"fixed": 0, "per_element": 0}], ids=str)
def test_generated_graphs_agree_with_networkx(price):
    graph = nx.disjoint_union_all(
        [nx.powerlaw_cluster_graph(120, 2, 0.7, 1), nx.gnm_random_graph(90, 110, 1)]
    )
    definition = graphic(graph, cost_function=price)
    check_by_networkx(mc.circuits(KernelOracle(definition)), definition["edges"])


@pytest.mark.parametrize(
    "name",
    ["out.ucidata-zachary", "anna.col", "bio-diseasome.mtx", "airlines.graphml", "netscience.gml"],
)
def test_public_graphs_agree_with_networkx(data, name):
    """The benchmark `circuits` makes the same check on the larger ones."""
    definition = definition_in(data / name, simple=True)
    check_by_networkx(mc.circuits(KernelOracle(definition)), definition["edges"])


@pytest.mark.parametrize("seed", range(4))
def test_matroids_that_are_not_binary_get_their_own_circuits(seed):
    """Pivots are guessed over GF(2), and these are large enough for that to be tried."""
    random = Random(seed)
    definition = [
        graphic(nx.gnm_random_graph(40, 150, seed)) | {"family": "bicircular"},
        {"family": "scheduling", "deadlines": [random.randint(1, 20) for _ in range(100)]},
        {"family": "transversal", "neighbours": [random.sample(range(30), 2) for _ in range(90)]},
        {"family": "truncation", "of": graphic(nx.gnm_random_graph(30, 150, seed)), "rank": 22},
    ][seed]
    oracle = KernelOracle(definition)
    table = mc.circuits(oracle)
    basis = set(table.elements)
    assert oracle.is_independent(basis)
    assert len(basis) == oracle.size - oracle.nullity() == oracle.size - len(table.circuits)
    for element, *rest in table.circuits:
        fits = oracle.are_independent(basis - {member} | {element} for member in table.elements)
        assert rest == [member for member, fit in zip(table.elements, fits, strict=True) if fit]


@pytest.mark.parametrize("kind", ["knapsack", "conflicts", "noise"])
def test_it_ends_on_an_oracle_that_is_not_a_matroid(kind):
    for seed in range(10):
        random = Random(seed)
        sizes = [random.randint(1, 20) for _ in range(60)]
        pairs = [set(random.sample(range(60), 2)) for _ in range(40)]
        check = {
            "knapsack": lambda query, sizes=sizes: sum(sizes[e] for e in query) <= 70,
            "conflicts": lambda query, pairs=pairs: not any(pair <= query for pair in pairs),
            "noise": lambda _, random=random: random.random() < 0.6,
        }[kind]
        oracle = FunctionOracle(60, check)
        try:
            table = mc.circuits(oracle, budget=10**6)
        except mc.NotAMatroid:
            continue
        assert table.stopped is None
        assert sorted([*table.elements, *(c[0] for c in table.circuits)]) == list(range(60))


def test_a_conflict_is_never_an_independent_set():
    """Element 32 conflicts with any choice from each of 16 pairs, which no matroid allows."""
    oracle = FunctionOracle(33, lambda q: 32 not in q or len({e % 16 for e in q - {32}}) < 16)
    orders = [[*Random(seed).sample(range(32), 32), 32] for seed in range(10)]
    outcomes = set()
    for order in orders:
        try:
            outcomes.add(oracle.is_independent(mc.find_circuit(oracle, order)))
        except mc.NotAMatroid:
            outcomes.add("refused")
    assert outcomes - {False} == {"refused"}


def test_a_conflict_is_the_first_that_the_order_completes_and_keeps_to_a_budget():
    oracle = KernelOracle({"family": "partition", "groups": [0, 1] * 3, "capacities": 1})
    assert mc.find_circuit(oracle, iter([5, 0, 3, 2])) == (3, 5)
    assert mc.find_circuit(oracle, [2, 5, 0, 3]) == (0, 2)
    spent = oracle.bill.cost
    with pytest.raises(mc.InvalidInput, match="repeated"):
        mc.find_circuit(oracle, [1, 1])
    with pytest.raises(mc.BudgetExhausted):
        mc.find_circuit(oracle, range(6), budget=7)
    assert oracle.bill.cost == spent + 6
