"""`verify` rejects a selection with any false claim or proof."""

from dataclasses import replace

import numpy as np
import pytest

import matroid_client as mc
from matroid_client.tasks.selection.certificate import Certificate, Cut, Limit, gap_between
from tests.support.selections import any_of, quota

RANDOM = np.random.RandomState(5)
POINTS, WEIGHTS = RANDOM.standard_normal((40, 3)), RANDOM.randint(1, 99, size=40).tolist()
ORACLES = [quota(RANDOM.randint(4, size=40), 2), quota(RANDOM.randint(3, size=40), 2)]
SETS = [set(RANDOM.randint(30, size=5).tolist()) for _ in range(40)]
OBJECTIVES = {
    "weights": WEIGHTS,
    "medoids": mc.Medoids(POINTS),
    "function": lambda chosen: len(set().union(*(SETS[e] for e in chosen))) ** 0.5,
}


@pytest.fixture(scope="module", params=OBJECTIVES)
def result(request):
    found = mc.select(ORACLES, OBJECTIVES[request.param], limits=[([1] * 40, 7)])
    assert mc.verify(ORACLES, found)
    return found


def reason(forged, oracles=ORACLES):
    verdict = mc.verify(oracles, forged)
    assert not verdict
    return verdict.reason


def with_proof(result, **changes):
    return replace(result, certificate=replace(result.certificate, **changes))


def with_figures(result, value, bound):
    return replace(result, value=value, bound=bound, gap=gap_between(value, bound), exact=False)


def test_a_false_value_gap_or_bound(result):
    assert "claims the value" in reason(with_figures(result, result.value + 1, result.bound))
    assert "claims the gap" in reason(replace(result, gap=result.gap + 0.5))
    tighter = result.bound * (1.001 if result.kind == "medoids" else 0.999)
    assert "proves the bound" in reason(with_figures(result, result.value, tighter))
    assert "exact" in reason(replace(result, exact=True, bound=result.value + 1))
    assert "no certificate" in reason(replace(result, certificate=None))


def test_a_set_that_is_not_allowed(result):
    assert "lacks" in reason(replace(result, include=(min({*range(40)} - {*result.elements}),)))
    assert "excluded" in reason(replace(result, exclude=result.elements[:1]))
    assert "limit 1" in reason(replace(result, limits=(Limit((1,) * 40, 2),)))
    assert "distinct" in reason(replace(result, elements=(40,)))
    assert "matroid 2 refuses" in reason(result, [ORACLES[0], any_of(40, 2)])


def test_a_false_cut(result):
    first, *rest = result.certificate.cuts
    wider = replace(first, refused=tuple({*range(40)} - {*first.kept}))
    tighter = replace(first, kept=first.kept[1:], refused=first.kept[:1] + first.refused)
    for forged in wider, tighter:
        assert "cut 1 is false" in reason(with_proof(result, cuts=(forged, *rest)))
    assert "not there" in reason(with_proof(result, cuts=(replace(first, oracle=2), *rest)))
    assert "is a check" in reason(replace(result, matroid_count=0))


def test_a_cut_that_keeps_a_dependent_set():
    """Anything is refused along with a dependent set, which says nothing of its rank."""
    oracles = [quota("aabcd"), any_of(5, 5)]
    honest = mc.select(oracles, [9, 1, 1, 1, 1])
    proof = Certificate(method="integer-program", cuts=(Cut(0, (0, 1), (2, 3, 4)),))
    forged = replace(
        honest, elements=(0, 2), labels=("0", "2"), value=10, bound=10, certificate=proof
    )
    assert "refuses the elements it keeps" in reason(forged, oracles)


def test_false_prices_and_multipliers():
    result = mc.select(ORACLES, OBJECTIVES["medoids"])
    prices, multipliers = result.certificate.prices, result.certificate.multipliers
    for changes, expected in [
        ({"prices": (prices[0] - 5, *prices[1:])}, "proves the bound"),
        ({"prices": (prices[0] + 5, *prices[1:])}, "proves the bound"),
        ({"prices": (-1e9, *prices[1:])}, "too low"),
        ({"prices": prices[1:]}, "39 prices"),
        ({"multipliers": (-1, *multipliers[1:])}, "negative"),
        ({"multipliers": (0,) * len(multipliers)}, "proves the bound"),
        ({"method": "greedy"}, "proves nothing"),
    ]:
        assert expected in reason(with_proof(result, **changes))


def test_a_worse_set_that_claims_to_be_greedys():
    oracle = any_of(3, 2)
    honest = mc.select(oracle, [3, 2, 1])
    forged = replace(honest, elements=(0, 2), labels=("0", "2"), value=4, bound=4)
    assert "element 1 could be added or replace" in reason(forged, [oracle])


def test_a_saved_result_is_judged_by_the_objective_that_is_given():
    saved = mc.from_json(mc.to_json(mc.select(ORACLES, OBJECTIVES["medoids"], algorithm="greedy")))
    with pytest.raises(mc.InvalidInput, match="objective="):
        mc.verify(ORACLES, saved)
    assert mc.verify(ORACLES, saved, objective=mc.Medoids(POINTS))
    assert not mc.verify(ORACLES, saved, objective=mc.Medoids(POINTS[::-1]))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"elements": (), "value": None}, "a bound, but no value"),
        ({"bound": None, "gap": None}, "claims to be exact"),
        ({"ground_size": 4}, "it is about 4 elements"),
        ({"weights": (3, 2)}, "2 weights for 3 elements"),
        ({"kind": "coverage"}, "its objective is coverage"),
        ({"matroid_count": 2}, "more matroids than oracles"),
        ({"include": (0,), "exclude": (0,)}, "included and excluded elements are not distinct"),
        ({"limits": (Limit((1, 1), 9),)}, "a cost of 0 or more for each element"),
        ({"limits": (Limit((1, 1, -1), 9),)}, "a cost of 0 or more for each element"),
        ({"labels": ("a",)}, "one label for each element"),
        ({"labels": ("a", "c")}, "it calls element 1"),
        ({"certificate": Certificate(method="greedy", cuts=(Cut(0, (0,), (0,)),))}, "of cut 1"),
        ({"certificate": Certificate(method="gains", around=(3,))}, "its gains are over are not"),
        ({"certificate": Certificate(method="gains", around=(0,))}, "over the wrong set"),
        ({"elements": (0, 2), "labels": ("a", "c")}, "the value 5"),
    ],
)
def test_every_other_false_field(changes, expected):
    oracle = mc.FunctionOracle(3, lambda chosen: len(chosen) <= 2, labels=["a", "b", "c"])
    assert expected in reason(replace(mc.select(oracle, [3, 2, -1]), **changes), [oracle])


def test_a_negative_weight_that_greedy_would_not_take():
    oracle = any_of(2, 2)
    both = {"elements": (0, 1), "labels": ("0", "1")}
    forged = replace(mc.select(oracle, [3, -1]), **both, value=2, bound=2)
    forged = replace(forged, certificate=Certificate(method="greedy"))
    assert "needless negative weight" in reason(forged, [oracle])


def test_a_bound_for_a_function_that_is_seen_to_fall():
    def falling(chosen):
        return len(chosen) % 3

    oracle = any_of(3, 2)
    claimed = with_proof(mc.select(oracle, len), around=(0, 1))
    assert "needs diminishing returns" in mc.verify(oracle, claimed, objective=falling).reason


def test_weights_that_only_add_up_to_the_same():
    oracle = any_of(3, 2)
    assert (
        "wrong weights" in mc.verify(oracle, mc.select(oracle, [3, 2, 1]), weights=[2, 3, 1]).reason
    )
