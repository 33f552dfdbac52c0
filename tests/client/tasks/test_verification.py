from dataclasses import replace

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.graphs import graphic
from tests.support.local import KernelOracle

# 0, 1 and 2 are a triangle, and 3 is a bridge.
KITE = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0], [2, 3]]}


def basis_of(elements, weights):
    result = mc.max_weight_basis(KernelOracle(KITE), weights)
    weight, labels = sum(weights[e] for e in elements), tuple(map(str, elements))
    return replace(result, elements=elements, labels=labels, rank=len(elements), weight=weight)


@pytest.mark.parametrize(
    ("result", "cause"),
    [
        (basis_of((0, 2, 3), [5, 4, 3, 1]), "element 1, of weight 4, is left out"),
        (basis_of((0, 1), [5, 4, 3, -1]), "element 3, of weight -1, is left out"),
        (basis_of((0, 1, 2), [5, 4, 3, 1]), "is dependent"),
        (basis_of((0, 0, 3), [5, 4, 3, 1]), "2 times"),
        (replace(basis_of((0, 1, 3), [5, 4, 3, 1]), weight=11), "claims weight 11"),
    ],
)
def test_a_wrong_basis_is_rejected(result, cause):
    verdict = mc.verify(KernelOracle(KITE), result)
    assert not verdict
    assert cause in verdict.reason


def test_any_way_of_breaking_ties_is_accepted():
    assert mc.verify(KernelOracle(KITE), basis_of((1, 2, 3), [4, 4, 4, 1]))


def test_a_rank_that_is_too_low_is_rejected():
    oracle = KernelOracle(KITE)
    low = replace(mc.rank(oracle), rank=2, lower_bound=2, upper_bound=2, elements=(0, 1))
    assert "element 3 is left out" in mc.verify(oracle, low).reason


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"parts": ((0, 1, 2), (3,))}, "part 1 is dependent"),
        ({"parts": ((0, 1), (2,))}, "element 3 is in no part"),
        ({"witness": mc.Witness((0, 1), (0, 1))}, "too weak"),
        ({"witness": mc.Witness((0, 1, 3), (0, 1))}, "does not span element 3"),
        ({"witness": mc.Witness((0, 1, 2, 3), (0, 1, 2))}, "spanning set is dependent"),
        ({"parts": ((0, 1), (2,), (3,)), "size": 3, "lower_bound": 3}, "too weak"),
        ({"witness": None}, "no witness"),
    ],
)
def test_a_wrong_partition_is_rejected(change, cause):
    oracle = KernelOracle(KITE)
    verdict = mc.verify(oracle, replace(mc.partition(oracle), **change))
    assert not verdict
    assert cause in verdict.reason


@pytest.mark.parametrize("solve", [mc.max_weight_basis, mc.rank, mc.partition])
def test_a_saved_result_comes_back_whole(solve, tmp_path):
    oracle = KernelOracle(graphic(nx.karate_club_graph()))
    result = solve(oracle)
    mc.save(result, tmp_path / "result.json")
    assert mc.load(tmp_path / "result.json") == result
    (tmp_path / "result.json").write_text(mc.to_json(result), encoding="utf-16")
    assert mc.load(tmp_path / "result.json") == result


@pytest.mark.parametrize("text", ["", "[]", '{"version": 9}', '{"version": 1, "task": "rank"}'])
def test_what_is_not_a_result_is_refused(text):
    with pytest.raises(mc.InvalidInput, match="cannot read"):
        mc.from_json(text)
