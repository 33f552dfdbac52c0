"""`verify` accepts what is true of a basis, a rank, a partition or a packing, and nothing else."""

from dataclasses import replace

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.running.meter import Account
from matroid_client.tasks.basis.verify import check_basis
from matroid_client.tasks.examiner import Examiner, Refuted
from tests.support.graphs import graphic
from tests.support.local import KernelOracle

# 0, 1 and 2 are a triangle, and 3 is a bridge.
KITE = KernelOracle({"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0], [2, 3]]})
WEIGHTS = (5, 4, 3, 1)
STOPPED = {"exact": False, "stopped": "budget"}


def basis_of(elements, weights=WEIGHTS, **changes):
    result = mc.max_weight_basis(KITE, weights)
    weight, labels = sum(weights[e] for e in elements), tuple(map(str, elements))
    own = {"elements": elements, "labels": labels, "rank": len(elements), "weight": weight}
    return replace(result, **own | changes)


def best(**changes):
    return basis_of((0, 1, 3), **changes)


def rank_of(elements, **changes):
    own = dict.fromkeys(("rank", "lower_bound", "upper_bound"), len(elements))
    return replace(mc.rank(KITE), elements=elements, **own | changes)


def partition(**changes):
    true = {"parts": ((0, 1), (2, 3)), "witness": mc.Witness((0, 1, 2), (0, 1))}
    return replace(mc.partition(KITE), **true | changes)


def packing(**changes):
    true = {"bases": ((0, 1, 3),), "witness": mc.Witness((0, 1, 2), (0, 1))}
    return replace(mc.pack(KITE), **true | changes)


NO_PARTS = {"parts": None, "size": None, **STOPPED}
NO_BASES = {"bases": (), "size": 0, "upper_bound": None, "rank": None, "witness": None, **STOPPED}

TRUE = [
    (best(), "3 elements of weight 10 make a basis of greatest weight, by the weights in the"),
    (replace(basis_of((0, 1, 3), [1] * 4), weights=None), "of weight 3 make"),
    (basis_of((1, 2, 3), [4, 4, 4, 1]), "greatest weight"),
    (basis_of((1, 2, 3), minimize=True), "least weight"),
    (best(weights=(0.1, 0.2, 0, 0), weight=0.1 + 0.2), "weight 0.3"),
    (basis_of((0,), undecided=(1, 2, 3), **STOPPED), "some undecided ones"),
    (basis_of((0, 1), undecided=(3,), **STOPPED), "some undecided ones"),
    (basis_of((0, 1, 3), undecided=(2,), weights=(5, 4, 3, 1), **STOPPED), "some undecided"),
    (basis_of((0, 2, 3), include=(2,)), "given 1 included and 0 excluded"),
    (basis_of((0, 2), exclude=(1, 3)), "given 0 included and 2 excluded"),
    (basis_of((), include=(2,), undecided=(0, 1, 2, 3), **STOPPED), "given 1 included"),
    (basis_of((0, 2, 3), [5, 4, 3, 1], include=(2,), circuits=((1, 0, 2),)), "greatest"),
    (basis_of((0, 2, 3), [4, 4, 4, 1], circuits=((1, 0, 2),)), "greatest"),
    (
        best(circuits=((2, 0, 1),), hint=mc.HintReport(4, 1, 1), ground_labels=tuple("0123")),
        "greatest",
    ),
    (rank_of((0, 1, 3)), "the rank is 3"),
    (rank_of((0,), upper_bound=3, undecided=(1, 3), **STOPPED), "the rank is from 1 to 3"),
    (partition(), "2 independent parts, and no partition has fewer than 2"),
    (partition(**NO_PARTS), "no partition has fewer than 2"),
    (partition(lower_bound=1, witness=None, **STOPPED), "fewer than 1 part"),
    (partition(lower_bound=0, witness=mc.Witness((), ()), **STOPPED), "fewer than 0"),
    (packing(), "1 disjoint basis, and no packing has more than 1"),
    (packing(upper_bound=2, **STOPPED), "more than 2"),
    (packing(**NO_BASES), "claims nothing"),
]

FORGED = [
    (basis_of((0, 2, 3)), "element 1, of weight 4, is left out"),
    (basis_of((0, 1), [5, 4, 3, -1]), "element 3, of weight -1, is left out"),
    (best(minimize=True), "element 2, of weight 3, is left out"),
    (basis_of((0, 1, 2)), "its set of elements is dependent"),
    (basis_of((0, 1, 2, 3)), "its set of elements is dependent"),
    (basis_of((0, 0, 3)), "2 times"),
    (basis_of((0, 1, -1)), "element -1 in the result is not one of"),
    (best(undecided=(4,), **STOPPED), "element 4 in the result is not one of"),
    (best(weight=11), "claims weight 11"),
    (best(weight=10.001), "claims weight 10.001"),
    (basis_of((0, 1, 3), [10**15, 4, 3, 1], weight=10**15 + 6), "claims weight"),
    (replace(best(), weights=(5, 4, 3)), "3 weights for 4 elements"),
    (best(rank=4), "claims rank 4"),
    (best(labels=("0", "1")), "2 labels for 3 elements"),
    (best(undecided=(2,)), "exact with some undecided"),
    (best(stopped="budget"), "claims to be exact, and stopped"),
    (basis_of((0, 2), undecided=(1, 3), **STOPPED), "element 1, of weight 4, is left out"),
    (basis_of((0,), undecided=(2, 3), **STOPPED), "element 1, of weight 4, is left out"),
    (best(include=(2,)), "lacks element 2, which is included"),
    (basis_of((0,), include=(2,), undecided=(1, 2, 3), **STOPPED), "lacks element 2"),
    (basis_of((), include=(0,), exclude=(1, 2, 3)), "lacks element 0"),
    (best(exclude=(3,)), "holds element 3, which is excluded"),
    (best(exclude=(9,)), "element 9 in what it includes and excludes"),
    (best(exclude=(2,), undecided=(2,), **STOPPED), "an excluded element is undecided"),
    (basis_of((0, 3), exclude=(1,)), "element 2, of weight 3, is left out"),
    (basis_of((0, 3), exclude=(1,), circuits=((2, 0, 1),)), "holds a worse element"),
    (best(circuits=((2, 0),)), "circuit for element 2 is false"),
    (best(circuits=((2, 0, 1), (2, 1))), "circuit for element 2 is false"),
    (best(circuits=((2,),)), "circuit for element 2 is false"),
    (basis_of((0, 1), circuits=((3, 0, 1, 2),)), "circuit for element 3 is false"),
    (best(circuits=((2, 0, 1, 3),)), "holds a worse element"),
    (best(circuits=((1, 0, 2),)), "not left out"),
    (best(circuits=((2, 0, 9),)), "element 9 in one of its circuits"),
    (best(circuits=((),)), "one of its circuits is empty"),
    (basis_of((0, 3), [1] * 4, circuits=((1, 0, 2), (2, 0, 1))), "is left out"),
    (best(ground_labels=("0",)), "1 label for 4 elements"),
    (best(hint=mc.HintReport(4, 1, 2)), "proposals held"),
    (best(hint=mc.HintReport(5, 1, 1)), "matched more elements"),
    (rank_of((0, 1)), "element 3 is left out"),
    (rank_of((0, 1, 3), rank=4, lower_bound=4, upper_bound=4), "claims rank 4"),
    (rank_of((0, 1, 3), lower_bound=4, upper_bound=4), "its lower bound 4"),
    (rank_of((0, 1, 3), upper_bound=4), "exact with bounds 3 and 4"),
    (rank_of((0,), upper_bound=2, undecided=(1, 3), **STOPPED), "leaves room for 3"),
    (rank_of((0, 1, 3), circuits=((2, 3),)), "circuit for element 2 is false"),
    (partition(parts=((0, 1, 2), (3,))), "part 1 is dependent"),
    (partition(parts=((0, 1), (2,))), "element 3 is in no part"),
    (partition(parts=((0, 1), (1, 2, 3))), "2 times in the parts"),
    (partition(size=3, **STOPPED), "claims size 3 for 2 parts"),
    (partition(parts=None, **STOPPED), "lists no parts"),
    (partition(parts=None, size=None), "lists no parts"),
    (partition(parts=((0, 1), (2,), (3,)), size=3), "size is 3, but its lower bound is 2"),
    (partition(lower_bound=3, **STOPPED), "size is 2, but its lower bound is 3"),
    (partition(parts=((0, 1), (2,), (3,)), size=3, lower_bound=3), "too weak"),
    (partition(witness=mc.Witness((0, 1), (0, 1))), "too weak"),
    (partition(witness=mc.Witness((0, 0, 1), (0, 1))), "2 times in the witness"),
    (partition(witness=mc.Witness((0, 1, 2), (0, 9))), "element 9 in the witness's spanning"),
    (partition(witness=mc.Witness((0, 1, 3), (0, 1))), "does not span element 3"),
    (partition(witness=mc.Witness((0, 1, 2, 3), (0, 1, 2))), "spanning set is dependent"),
    (partition(witness=None), "no witness"),
    (packing(size=2), "claims size 2 for 1 basis"),
    (packing(**NO_BASES | {"exact": True, "stopped": None}), "lists no basis"),
    (packing(**NO_BASES | {"upper_bound": 0}), "lists no basis"),
    (packing(**NO_BASES | {"rank": 3}), "lists no basis"),
    (packing(**NO_BASES | {"witness": mc.Witness((3,), ())}), "lists no basis"),
    (packing(upper_bound=None), "no upper bound"),
    (packing(witness=None), "no upper bound"),
    (packing(upper_bound=2), "upper bound is 2"),
    (packing(upper_bound=0, **STOPPED), "upper bound is 0"),
    (packing(bases=((0, 1, 3), (0, 2, 3)), size=2, upper_bound=2), "2 times in the bases"),
    (packing(rank=4), "basis 1 has 3 elements, for rank 4"),
    (packing(bases=((0, 1, 2),)), "basis 1 is dependent"),
    (packing(bases=((0, 1),), rank=2, witness=mc.Witness((), ())), "too weak"),
    (packing(witness=mc.Witness((0, 0, 1), (0, 1))), "2 times in the witness"),
    (packing(witness=mc.Witness((0, 1, 2), (0, 9))), "element 9 in the witness's spanning"),
    (packing(witness=mc.Witness((0, 1, 3), (0, 1))), "does not span element 3"),
    (
        packing(bases=((0, 1),), rank=2, upper_bound=2, witness=mc.Witness((), ()), **STOPPED),
        "basis 1 does not span element 3",
    ),
]


@pytest.mark.parametrize(("result", "reason"), TRUE, ids=[reason for _, reason in TRUE])
def test_a_true_result_is_valid(result, reason):
    verdict = mc.verify(KITE, result)
    assert verdict, verdict.reason
    assert reason in verdict.reason


@pytest.mark.parametrize(("result", "cause"), FORGED, ids=[cause for _, cause in FORGED])
def test_a_false_claim_is_named(result, cause):
    verdict = mc.verify(KITE, result)
    assert not verdict
    assert cause in verdict.reason


def test_a_basis_is_judged_by_the_weights_that_are_given_and_its_circuits_by_its_own():
    result = best(circuits=((2, 0, 1),))
    assert "by the weights" not in mc.verify(KITE, result, weights=WEIGHTS).reason
    assert mc.verify(KITE, replace(result, weight=3), weights=[1, 1, 0.5, 1])
    assert "of weight 9, is left out" in mc.verify(KITE, result, weights=[5, 4, 9, 1]).reason


def test_a_result_with_no_weights_is_judged_by_the_matroids_own():
    weighted = mc.FunctionOracle(4, KITE.is_independent, WEIGHTS, id=KITE.id)
    verdict = mc.verify(weighted, replace(best(), weights=None))
    assert verdict.reason == "its 3 elements of weight 10 make a basis of greatest weight"


def test_true_circuits_take_the_place_of_larger_queries_and_undecided_elements_cost_nothing():
    assert mc.verify(KITE, rank_of((0, 1, 3), circuits=((2, 0, 1),))).bill.cost == 3 + 3
    assert mc.verify(KITE, basis_of((0,), undecided=(1, 2, 3), **STOPPED)).bill.cost == 1


def test_a_label_must_be_the_elements_unless_either_side_sees_only_numbers():
    named = mc.FunctionOracle(4, KITE.is_independent, labels=list("abcd"), id=KITE.id)
    assert mc.verify(named, best())
    assert mc.verify(named, best(labels=tuple("abd")))
    assert mc.verify(KITE, best(labels=tuple("abd")))
    assert "calls element 3 (d) 'c'" in mc.verify(named, best(labels=tuple("abc"))).reason
    assert "calls element 2 (c)" in mc.verify(named, best(ground_labels=tuple("abdc"))).reason


def test_a_hint_saves_on_what_it_knows_and_cannot_justify_a_wrong_result():
    def pairs(groups):
        return KernelOracle({"family": "partition", "groups": groups, "capacities": 1})

    groups = [element // 2 for element in range(600)]
    oracle, table = pairs(groups), mc.circuits(pairs(groups))
    result = mc.rank(oracle)
    plain, hinted = (mc.verify(oracle, result, hint=hint) for hint in (None, table))
    assert hinted
    assert hinted.bill.cost == 300 + 2 * 300 < plain.bill.cost / 40
    assert (
        "element 599 is left out"
        in mc.verify(pairs([*groups[:-1], 300]), result, hint=table).reason
    )


def test_a_hints_circuit_justifies_nothing_if_it_holds_a_worse_element():
    oracle = KernelOracle({"family": "partition", "groups": [0, *range(600)], "capacities": 1})
    weights = [1, 2, *[3] * 599]
    best = mc.max_weight_basis(oracle, weights)
    worse = (0, *best.elements[1:])
    forged = replace(best, elements=worse, labels=tuple(map(str, worse)), weight=best.weight - 1)
    guesses = [[(1, frozenset({0}))]]
    examiner = Examiner(oracle, Account(), hint=lambda order, elements: guesses)
    with pytest.raises(Refuted, match="element 1, of weight 2, is left out"):
        check_basis(examiner, forged)


@pytest.mark.parametrize(
    ("result", "options", "cause"),
    [
        ("a result", {}, "expected a basis"),
        (partition(), {"weights": WEIGHTS}, "weights do not apply"),
        (best(), {"objective": WEIGHTS}, "objective does not apply"),
        (packing(), {"hint": mc.circuits(KITE)}, "hint does not help"),
        (best(matroid="another"), {}, "is for the matroid 'another'"),
        (mc.intersect(KITE, KITE), {}, "about 2 matroids"),
    ],
    ids=range(6),
)
def test_what_does_not_fit_the_result_is_refused(result, options, cause):
    with pytest.raises(mc.InvalidInput, match=cause):
        mc.verify(KITE, result, **options)


@pytest.mark.parametrize("solve", [mc.rank, mc.partition, mc.pack, mc.circuits, mc.audit])
def test_a_result_of_any_size_has_a_short_repr(solve):
    shown = repr(solve(KernelOracle(graphic(nx.complete_graph(20)))))
    assert len(shown) < 400
    assert "bill=Bill(cost=" in shown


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
