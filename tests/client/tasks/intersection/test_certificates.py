"""`verify` accepts what is true of an intersection, and nothing else."""

from dataclasses import replace
from itertools import product

import pytest

import matroid_client as mc
from tests.support.pairs import colourful_forest, oracles, partition

# Ann can cook for 9 or drive for 3, and Bo can cook for 4.
WEIGHTS = [9, 3, 4]
PAIR = oracles(partition("aab"), partition("cdc"))


def claiming(result, elements, weights=WEIGHTS):
    """The result with another set, and all its other fields made to agree."""
    own = tuple(weights[element] for element in elements)
    return replace(
        result,
        elements=tuple(elements),
        labels=tuple(map(str, elements)),
        element_weights=own,
        size=len(own),
        size_bound=len(own) if result.largest else None,
        weight=sum(own),
        bound=sum(own),
    )


def with_split(result, **changes):
    return replace(result, certificate=replace(result.certificate, **changes))


def test_no_split_proves_a_worse_set():
    worse = claiming(mc.intersect(*PAIR, WEIGHTS), [1, 2])
    for shares in product(range(-1, 11), range(-1, 5), range(-1, 6)):
        assert not mc.verify(PAIR, with_split(worse, first=shares))


def test_a_set_that_lacks_one_member_is_rejected():
    *definitions, weights = colourful_forest()
    pair = oracles(*definitions)
    result = mc.intersect(*pair, weights)
    assert mc.verify(pair, claiming(result, result.elements, weights))
    verdict = mc.verify(pair, claiming(result, result.elements[1:], weights))
    assert "does not prove it best" in verdict.reason


FORGERIES = {
    "second matroid, its set is dependent": lambda r: claiming(r, [0, 2]),
    "first matroid, its set is dependent": lambda r: claiming(r, [0, 1]),
    "2 times": lambda r: claiming(r, [0, 0]),
    "claims weight 10": lambda r: replace(r, weight=10, bound=10),
    "weight 10, and it has 9": lambda r: replace(r, element_weights=(10,), weight=10, bound=10),
    "claims size 2": lambda r: replace(r, size=2),
    "gap to its bound": lambda r: replace(r, bound=20),
    "2 shares": lambda r: with_split(r, first=(9, 3)),
    "should be dropped": lambda r: with_split(r, first=(-1, 0, 0)),
    "could be added": lambda r: with_split(r, first=(9, 3, 4)),
    "scale": lambda r: with_split(r, scale=0, first=(0, 0, 0)),
    "has a bonus": lambda r: with_split(r, bonus=-100, first=(0, 0, 0)),
    "bonus is too small": lambda r: replace(r, largest=True, size_bound=1),
    "too small to prove": lambda r: with_split(replace(r, largest=True, size_bound=1), bonus=16),
    "bound on the size": lambda r: replace(r, size_bound=1),
    "2 weights for 3": lambda r: replace(r, weights=(9, 3)),
    "bills do not add up": lambda r: replace(r, bill=mc.Bill()),
    "proposals held": lambda r: replace(r, hints=(None, mc.HintReport(3, 0, 1))),
    "lacks element 1": lambda r: replace(r, include=(1,)),
    "holds element 0": lambda r: replace(r, exclude=(0,)),
    "not among the largest": lambda r: replace(r, minimize=True),
    "prove the bound 8": lambda r: replace(claiming(r, [1, 2]), exact=False, bound=8),
}


@pytest.mark.parametrize("reason", FORGERIES)
def test_a_forgery_is_rejected(reason):
    verdict = mc.verify(PAIR, FORGERIES[reason](mc.intersect(*PAIR, WEIGHTS)))
    assert not verdict
    assert reason in verdict.reason


def test_a_forged_bound_on_the_size_is_rejected():
    small = claiming(mc.intersect(*PAIR, WEIGHTS, largest=True), [0])
    assert "rule out a set of 2" in mc.verify(PAIR, replace(small, exact=False, bound=99)).reason


def test_a_forged_label_is_rejected_whichever_matroid_has_the_labels():
    named = mc.FunctionOracle(3, PAIR[1].is_independent, labels=["x", "y", "z"])
    for pair in [PAIR[0], named], [named, PAIR[0]]:
        result = mc.intersect(*pair, WEIGHTS)
        assert result.labels == ("x",)
        assert "calls" in mc.verify(pair, replace(result, labels=("y",))).reason


def test_a_result_is_judged_by_the_weights_that_are_given():
    result = mc.intersect(*PAIR, WEIGHTS)
    assert mc.verify(PAIR, result, weights=WEIGHTS)
    assert not mc.verify(PAIR, result, weights=[9, 6, 4])


def test_a_split_need_only_prove_a_set_best_among_those_that_obey_the_pins():
    assert mc.verify(PAIR, mc.intersect(*PAIR, WEIGHTS, include=[1])).reason.endswith("0 excluded")
    without = mc.intersect(*PAIR, WEIGHTS, exclude=[0])
    assert mc.verify(PAIR, without)
    assert "does not prove it best" in mc.verify(PAIR, replace(without, exclude=())).reason


@pytest.mark.parametrize(
    ("goal", "weights", "bound"),
    [
        ({}, [9, 3, 4], 9),
        ({}, [-9, -3, -4], 0),
        ({}, [0.5, 0.1, 0.2], 0.5),
        ({"largest": True}, [9, 3, 4], 7),
        ({"minimize": True}, [1, 3, 4], 7),
        ({"minimize": True}, [10**400, 3, 4], 7),
    ],
)
def test_the_tightest_bound_is_accepted_and_no_tighter(goal, weights, bound):
    exact = mc.intersect(*PAIR, weights, **goal)
    assert exact.bound == bound
    assert mc.verify(PAIR, exact)
    assert mc.verify(PAIR, replace(exact, exact=False))
    tighter = bound + (0.01 if exact.minimize else -0.01)
    assert "prove the bound" in mc.verify(PAIR, replace(exact, exact=False, bound=tighter)).reason


def test_a_bound_on_sets_of_any_size_covers_those_smaller_than_the_answer():
    found = claiming(mc.intersect(*PAIR, [9, -3, -4]), [1, 2], [9, -3, -4])
    assert "prove the bound" in mc.verify(PAIR, replace(found, exact=False, bound=8)).reason


def test_the_weights_are_the_results_or_else_either_matroids_or_else_all_one():
    weighted = mc.FunctionOracle(3, PAIR[1].is_independent, WEIGHTS)
    for pair, weight in ([PAIR[0], weighted], 9), ([weighted, PAIR[0]], 9), (PAIR, 2):
        verdict = mc.verify(pair, mc.intersect(*pair))
        assert verdict.reason.endswith(
            f"{weight} make the heaviest common independent set of any size"
        )
    result = mc.intersect(*PAIR, WEIGHTS)
    assert mc.verify(PAIR, result).reason.endswith("by the weights in the result")
    assert mc.verify(PAIR, result, weights=WEIGHTS).reason.endswith("any size")


@pytest.mark.parametrize(
    ("weights", "claimed", "is_valid"),
    [([0, 1e17, 1.0], 1e17, True), ([0, 10**17, 1], 10**17, False), ([0, 0.1, 0.2], 0.31, False)],
)
def test_only_a_total_of_decimals_may_be_rounded(weights, claimed, is_valid):
    result = replace(mc.intersect(*PAIR, weights), weight=claimed, bound=claimed)
    assert mc.verify(PAIR, result).valid == is_valid


def test_a_scale_that_leaves_fractions_is_rejected():
    result = mc.intersect(*PAIR, [0.9, 0.3, 0.4])
    assert "scale" in mc.verify(PAIR, with_split(result, scale=1)).reason


def test_matroids_of_different_sizes_are_rejected():
    other = mc.FunctionOracle(4, lambda chosen: True)
    verdict = mc.verify([PAIR[0], other], mc.intersect(*PAIR), ignore_id=True)
    assert "have 3 and 4 elements" in verdict.reason
