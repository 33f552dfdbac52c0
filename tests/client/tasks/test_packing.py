"""The most disjoint bases, against brute force and formulas."""

import zlib
from collections import Counter
from dataclasses import replace
from random import Random

import networkx as nx
import pytest

import matroid_client as mc
from matroid_server.matroids import FAMILIES
from tests.support import reference
from tests.support.data import small_matroids
from tests.support.graphs import graphic
from tests.support.local import FunctionOracle, KernelOracle

# Two complete graphs on 12 vertices, and 3 edges between them, which come last.
DUMBBELL = graphic(nx.disjoint_union(nx.complete_graph(12), nx.complete_graph(12)))
DUMBBELL["edges"] += [[0, 12], [1, 13], [2, 14]]


def most_disjoint(bases):
    return max(
        (1 + most_disjoint([b for b in bases[i + 1 :] if not b & a]) for i, a in enumerate(bases)),
        default=0,
    )


def check(oracle, bases, seed):
    """Compare all that a result claims with the list of bases. Returns its size."""
    if not bases[0]:
        with pytest.raises(mc.InvalidInput, match="rank 0"):
            mc.pack(oracle, seed=seed)
        return None
    result = mc.pack(oracle, seed=seed)
    assert result.exact
    assert result.size == len(result.bases) == most_disjoint(bases)
    assert set(map(frozenset, result.bases)) <= set(bases)
    assert len(set().union(*result.bases)) == result.size * result.rank
    outside = set(range(oracle.size)).difference(result.witness.elements)
    assert len(outside) < (result.size + 1) * min(len(basis & outside) for basis in bases)
    assert mc.verify(oracle, result)
    return result.size


@pytest.mark.parametrize("family", FAMILIES)
def test_random_matroids_of_every_family(family):
    random = Random(family)
    for seed in range(4):
        definition = reference.random_definition(random, 7, family, depth=1)
        bases = reference.bases_of(reference.independent_sets(definition)[1])
        check(KernelOracle(definition), bases, seed)


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3), (8, 4)])
def test_every_small_matroid(data, size, rank):
    """Those on 8 elements include ones that no matrix represents, such as Vámos's."""
    found = Counter()
    for seed, bases in enumerate(small_matroids(data, size, rank)):
        oracle = KernelOracle({"family": "bases", "size": size, "bases": bases})
        found[check(oracle, list(map(frozenset, bases)), seed)] += 1
    assert set(found) == {1, 2}


@pytest.mark.parametrize("vertices", [*range(2, 13), 25, 39, 40])
def test_a_complete_graph_has_half_as_many_spanning_trees_as_vertices(vertices):
    definition = graphic(nx.complete_graph(vertices))
    result = mc.pack(KernelOracle(definition))
    assert result.size == vertices // 2
    trees = [[tuple(definition["edges"][edge]) for edge in basis] for basis in result.bases]
    assert all(len(tree) == vertices - 1 and nx.is_tree(nx.Graph(tree)) for tree in trees)
    assert len(set().union(*trees)) == result.size * (vertices - 1)


@pytest.mark.parametrize("seed", range(20))
def test_groups_give_as_many_bases_as_the_smallest_one_fills(seed):
    random = Random(seed)
    capacity = random.randint(1, 3)
    sizes = [random.randint(capacity, 60) for _ in range(random.randint(1, 12))]
    groups = [group for group, size in enumerate(sizes) for _ in range(size)]
    price = ["linear", "constant", "nlogn", {"fixed": 0, "per_element": 0}][seed % 4]
    definition = {"family": "partition", "groups": groups, "capacities": capacity}
    oracle = KernelOracle(definition | {"cost_function": price})
    result = mc.pack(oracle, seed=seed)
    assert result.size == min(sizes) // capacity
    assert mc.verify(oracle, result)


def test_loops_are_left_out():
    edges = [[0, 0]] * 50 + [[0, 1]] * 3 + [[1, 2]] * 5
    assert mc.pack(KernelOracle({"family": "graphic", "edges": edges})).size == 3


@pytest.mark.parametrize("edges", [[], [[0, 0], [1, 1]]], ids=["empty", "only loops"])
def test_rank_0_is_refused(edges):
    with pytest.raises(mc.InvalidInput, match="rank 0"):
        mc.pack(KernelOracle({"family": "graphic", "edges": edges}))


def test_a_result_is_saved_and_loaded_whole_over_http(remote, tmp_path):
    oracle = remote.host(DUMBBELL, "dumbbell")
    result = mc.pack(oracle)
    assert result.size == 3
    assert mc.from_json(mc.to_json(result)) == result
    assert "Maximum packing: 3 disjoint bases" in result.text_lines(oracle)
    assert Counter(row[2] for row in result.csv_rows(oracle)) == {"basis": 1, 1: 23, 2: 23, 3: 23}


@pytest.mark.parametrize("seeds", [(0,) * 6, range(6)], ids=["one seed", "a new seed each time"])
def test_a_budgeted_run_proves_what_it_claims_and_resumes(seeds, tmp_path):
    oracle, unbroken = KernelOracle(DUMBBELL), mc.pack(KernelOracle(DUMBBELL))
    sizes = []
    for share, seed in zip((0, 0.01, 0.05, 0.2, 0.4, 0.5), seeds, strict=True):
        budget = int(share * unbroken.bill.cost)
        stopped = mc.pack(oracle, budget=budget, seed=seed, resume=tmp_path / "job")
        assert (stopped.exact, stopped.stopped) == (False, "budget")
        assert oracle.bill.cost == stopped.bill.cost <= budget
        assert mc.verify(KernelOracle(DUMBBELL), stopped)
        sizes.append(stopped.size)
    assert sizes == sorted(sizes)
    assert sizes[0] == 0 < sizes[-1]
    result = mc.pack(oracle, seed=seed, resume=tmp_path / "job")
    assert (result.size, result.bill) == (3, oracle.bill)
    assert seed or result == unbroken


def test_a_tolerance_stops_it_early_with_bounds_that_hold():
    oracle = KernelOracle(graphic(nx.complete_graph(30)))
    result = mc.pack(oracle, tolerance=0.5)
    assert result.stopped == "tolerance"
    assert 10 <= result.size < result.upper_bound == 15
    assert mc.verify(oracle, result)


def forgeries(true):
    first, second, third = true.bases
    halves = tuple(basis[:-1] for basis in true.bases)
    elements, spanned_by = true.witness.elements, true.witness.spanned_by
    dependent = tuple(sorted(set(range(135)).difference(second, third))[:23])
    yield "claims size 4", {"size": 4}
    yield "upper bound is 3", {"size": 2, "bases": (first, second)}
    yield "too weak", {"size": 2, "upper_bound": 2, "bases": (first, second)}
    yield "too weak", {"witness": mc.Witness((), ())}
    yield "no upper bound", {"witness": None}
    yield "lists no basis", {"size": 0, "bases": ()}
    yield "2 times in the bases", {"bases": (first, first, third)}
    yield "22 elements", {"bases": (first, second, third[1:])}
    yield "basis 1 is dependent", {"bases": (dependent, second, third)}
    yield "set does not span", {"witness": mc.Witness(elements, spanned_by[1:])}
    yield "set does not span", {"witness": mc.Witness(tuple(range(135)), spanned_by)}
    short = {"rank": 22, "bases": halves, "witness": mc.Witness((), ())}
    yield "basis 1 does not span", short | {"upper_bound": 6, "exact": False}


def test_verify_refutes_a_false_claim():
    oracle = KernelOracle(DUMBBELL)
    true = mc.pack(oracle)
    for reason, changes in forgeries(true):
        verdict = mc.verify(oracle, replace(true, **changes))
        assert not verdict
        assert reason in verdict.reason


@pytest.mark.parametrize("seed", range(40))
def test_it_ends_on_an_oracle_that_is_not_a_matroid(seed):
    """Any bases that it returns were called independent."""
    chance, largest = (0.3, 0.6, 0.9)[seed % 3], 2 + seed % 7

    def independent(subset):
        coin = zlib.crc32(repr((seed, sorted(subset))).encode()) / 2**32
        return len(subset) <= 1 or (len(subset) <= largest and coin < chance)

    try:
        result = mc.pack(FunctionOracle(30, independent), seed=seed, budget=10**7)
    except mc.NotAMatroid:
        return
    assert result.exact
    assert len(set().union(*result.bases)) == result.size * result.rank
    assert all(independent(frozenset(basis)) for basis in result.bases)
