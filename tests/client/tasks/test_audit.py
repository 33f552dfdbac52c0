"""`audit`, the probes of `verify`, and what every run does about a check that may be no matroid."""

import json
from dataclasses import replace
from functools import partial
from itertools import combinations
from random import Random

import pytest

import matroid_client as mc
from matroid_server.matroids import FAMILIES
from tests.support import broken, reference
from tests.support.data import small_matroids
from tests.support.local import KernelOracle
from tests.support.servers import matroid
from tests.support.third_party import minimal_oracle


def affordable(chosen):
    return sum([10, 5, 5][element] for element in chosen) <= 10


BUDGET = mc.FunctionOracle(3, affordable, [10, 9, 9], list("abc"))
IN_WORDS = "{a} and {b, c} are both allowed, but neither b nor c can join a"


def allowing(size, sets):
    return mc.FunctionOracle(size, lambda chosen: frozenset(chosen) in sets)


def at_most(size, rank, **options):
    return mc.FunctionOracle(size, lambda chosen: len(chosen) <= rank, **options)


def is_matroid(family):
    return (
        frozenset() in family
        and all(own - {e} in family for own in family for e in own)
        and all(
            any(small | {e} in family for e in large - small)
            for small in family
            for large in family
            if len(small) < len(large)
        )
    )


def test_a_budget_over_three_elements_is_explained_and_its_answer_is_not_valid():
    found = mc.audit(BUDGET)
    assert found.violation == mc.Violation("exchange", ((0,), (1, 2)))
    assert IN_WORDS in found.explanation
    assert "--subject-to" in found.explanation
    assert mc.from_json(mc.to_json(found)) == found
    best = mc.max_weight_basis(BUDGET)
    assert (best.weight, best.assumes_matroid) == (10, True)
    verdict = mc.verify(BUDGET, best)
    assert (verdict.valid, verdict.violation) == (False, found.violation)
    assert IN_WORDS in verdict.reason


def test_families_over_four_elements_are_told_apart_exactly():
    """The first fault is at the smallest sets, so this covers every way that an audit can go.

    A family is extended by larger sets only while its smaller ones obey the axioms.
    """
    families, matroids = [frozenset()], 0
    for size in range(5):
        layer, sound = list(map(frozenset, combinations(range(4), size))), []
        for family in (own | more for own in families for more in reference.subsets(layer)):
            oracle = allowing(4, family)
            found = mc.audit(oracle)
            assert found.proven == is_matroid(family) == (found.violation is None)
            if found.proven:
                sound.append(family)
            else:
                assert broken.is_true_of(found.violation, oracle.is_independent)
        families, matroids = sound, len(sound)
    assert matroids == 68  # The number of matroids on four labelled elements, A058673 in the OEIS.


@pytest.mark.parametrize("kind", broken.DESIGNED_FOR + broken.OTHERS, ids=lambda k: k.__name__)
def test_a_broken_check_is_caught_with_a_small_true_witness(kind):
    tries = (broken.oracle_of(kind, seed) for seed in range(6))
    found, check = next((v, check) for oracle, check in tries if (v := mc.audit(oracle).violation))
    assert kind in broken.FICKLE or broken.is_true_of(found, check)
    assert len(set(found.sets[0]) ^ set(found.sets[-1])) <= 3


def test_what_two_sets_share_is_dropped_where_it_plays_no_part():
    found = mc.audit(broken.oracle_of(broken.matching, 0)[0]).violation
    assert list(map(len, found.sets)) == [1, 2]


@pytest.mark.parametrize("family", FAMILIES)
def test_no_family_raises_a_false_alarm(family):
    for seed in range(4):
        random = Random(seed)
        kernel = KernelOracle(reference.random_definition(random, 9 + seed, family))
        kernel.axioms = "assumed"
        found = mc.audit(kernel, effort=12, seed=seed)
        assert (found.violation, found.exact) == (None, True)
        assert mc.verify(kernel, mc.rank(kernel))


@pytest.mark.parametrize(("size", "rank"), [(6, 3), (7, 3)])
def test_no_small_matroid_raises_a_false_alarm(data, size, rank):
    for bases in small_matroids(data, size, rank):
        oracle = allowing(size, {own for basis in bases for own in reference.subsets(basis)})
        assert mc.audit(oracle).proven
        assert mc.verify(oracle, mc.rank(oracle))


@pytest.mark.parametrize("rank", [0, 1, 10, 40])
@pytest.mark.parametrize("price", ["linear", "constant", {"fixed": 0, "per_element": 0}], ids=str)
def test_it_spends_at_most_its_effort_and_claims_no_proof(rank, price):
    oracle = at_most(40, rank, cost_function=price)
    greedy = sum(oracle.cost_function(min(size, rank) + 1) for size in range(40))
    for effort in 1, 6:
        found = mc.audit(oracle, effort)
        assert (effort - 2) * greedy <= found.bill.cost <= effort * greedy
        assert not found.proven
        assert "no proof" in found.explanation


@pytest.mark.parametrize("check", [partial(at_most, 60, 7, id="seven"), None], ids=["sound", "not"])
def test_an_audit_goes_on_after_a_budget_and_with_more_effort_without_paying_twice(check, tmp_path):
    make = check or (lambda: broken.oracle_of(broken.budget, 0, size=60)[0])
    oracle, file = make(), tmp_path / "job"
    stopped = mc.audit(oracle, budget=100, resume=file)
    assert (stopped.exact, stopped.stopped) == (False, "budget")
    for effort in 1, 2, 6:
        found = mc.audit(oracle, effort, resume=file)
        assert found == mc.audit(make(), effort)
        assert found.bill == oracle.bill


def test_many_cheap_probes_share_their_requests():
    bill = mc.audit(KernelOracle({"family": "uniform", "size": 2000, "rank": 3})).bill
    assert bill.requests < bill.queries / 20


def test_verify_probes_an_assumed_oracle_for_at_most_as_much_again_and_a_proven_one_never():
    assumed, proven = at_most(100, 10), KernelOracle({"family": "uniform", "size": 100, "rank": 10})
    result = mc.rank(assumed)
    own = mc.verify(assumed, result, probe=False).bill.cost
    probed, free = mc.verify(assumed, result), mc.verify(proven, result, ignore_id=True)
    assert (probed.valid, probed.assumes_matroid, free.assumes_matroid) == (True, True, False)
    assert 1.9 * own < probed.bill.cost <= 2 * own == 2 * free.bill.cost
    limited = mc.verify(assumed, result, budget=own + 50)
    assert limited
    assert own < limited.bill.cost <= own + 50


def test_verify_probes_each_oracle_of_an_intersection():
    pair = [mc.FunctionOracle(3, lambda chosen: True), BUDGET]
    verdict = mc.verify(pair, mc.intersect(*pair, [10, 0, 0]))
    assert verdict.reason == f"oracle 2 of 2 is not a matroid: {IN_WORDS}"


TASKS = {
    "basis": mc.max_weight_basis,
    "parallel": partial(mc.max_weight_basis, algorithm="parallel"),
    "rank": mc.rank,
    "partition": mc.partition,
    "push-relabel": partial(mc.partition, algorithm="push-relabel"),
    "circuits": mc.circuits,
    "pack": mc.pack,
    "intersect": lambda oracle, **options: mc.intersect(oracle, oracle, **options),
}
every_task = pytest.mark.parametrize("solve", TASKS.values(), ids=TASKS)


@every_task
def test_an_answer_that_is_refused_at_the_last_is_never_returned(solve):
    sound = solve(at_most(12, 3))
    calls = iter(range(sound.bill.queries - 1))
    oracle = mc.FunctionOracle(12, lambda q: next(calls, None) is not None and len(q) <= 3)
    with pytest.raises(mc.NotAMatroid) as raised:
        solve(oracle)
    assert raised.value.sets


@every_task
def test_a_contradiction_comes_with_true_sets_and_their_labels(solve):
    errors = []
    for kind in broken.first_fit_packing, *broken.FICKLE:
        for seed in range(3):
            oracle, check = broken.oracle_of(kind, seed, size=40)
            try:
                solve(oracle, budget=10**6)
            except mc.NotAMatroid as error:
                errors.append((error, None if kind in broken.FICKLE else check))
            except mc.LoopError:
                pass
    assert errors
    for error, check in errors:
        assert error.sets
        assert "{item" in str(error)
        assert not (check and error.violation) or broken.is_true_of(error.violation, check)


def test_a_resume_file_from_before_the_last_query_replays_and_buys_only_that(tmp_path):
    oracle, file = at_most(30, 4, id="four"), tmp_path / "job"
    oracle.axioms = "proven"
    before = mc.rank(oracle, resume=file)
    oracle.axioms = "assumed"
    for _ in range(2):
        assert mc.rank(oracle, resume=file).bill == oracle.bill == before.bill + mc.Bill(4, 1, 1)


def claiming(axiom, *sets, **changes):
    labels = tuple(tuple(map(str, own)) for own in sets)
    own = {"violation": mc.Violation(axiom, sets), "labels": labels}
    return replace(mc.audit(BUDGET), **own | changes)


PROOF = replace(mc.audit(BUDGET), violation=None, labels=(), proven=True)
IN_ORDER = mc.FunctionOracle(3, lambda chosen: chosen == sorted(chosen))
EVEN = mc.FunctionOracle(3, lambda chosen: len(chosen) != 1)


@pytest.mark.parametrize(
    "oracle", [BUDGET, IN_ORDER, EVEN, at_most(3, -1), at_most(8, 1), at_most(9, 1)]
)
def test_an_audit_verifies(oracle):
    assert mc.verify(oracle, mc.audit(oracle))


@pytest.mark.parametrize(
    ("oracle", "result", "cause"),
    [
        (BUDGET, claiming("exchange", (1,), (1, 2)), "does not give the answers"),
        (BUDGET, claiming("exchange", (0,), (1,)), "would not break"),
        (BUDGET, claiming("exchange", (0,)), "wrong number of sets"),
        (BUDGET, claiming("exchange", (0,), (1, 7)), "element 7"),
        (BUDGET, claiming("exchange", (0,), (1, 2), proven=True), "both"),
        (BUDGET, claiming("exchange", (0,), (1, 2), labels=()), "labels do not match"),
        (BUDGET, claiming("exchange", (0,), (1, 2), labels=(("b",), ("a", "c"))), "calls"),
        (BUDGET, claiming("subset", (0,), (0, 1)), "would not break"),
        (BUDGET, claiming("subset", (0,), (0,)), "would not break"),
        (BUDGET, claiming("empty", (0,)), "would not break"),
        (BUDGET, claiming("repeatable", (0,), (0, 1)), "would not break"),
        (BUDGET, claiming("repeatable", (0,)), "same answer"),
        (BUDGET, PROOF, "can take nothing"),
        (EVEN, PROOF, "a part of an allowed set"),
        (at_most(3, -1), PROOF, "the empty set"),
        (at_most(9, 1), PROOF, "no audit gives"),
    ],
    ids=range(16),
)
def test_a_forged_audit_is_rejected(oracle, result, cause):
    verdict = mc.verify(oracle, result)
    assert not verdict
    assert cause in verdict.reason


def test_the_commands_on_someone_elses_server_and_on_a_built_in_family(server, tmp_path):
    def answer(query):
        return 200, {}, {"independent": affordable(query["elements"])}

    with minimal_oracle({"size": 3}, answer) as url:
        audited = matroid("audit", url, "--json")
        solved = matroid("basis", url, "--output", tmp_path / "basis.json")
        verified = matroid("verify", url, tmp_path / "basis.json")
    assert (audited.returncode, verified.returncode) == (1, 1)
    assert json.loads(audited.stdout)["violation"] == {"axiom": "exchange", "sets": [[0], [1, 2]]}
    assert "matroid audit" in solved.stdout
    assert "neither 1 nor 2 can join 0" in verified.stdout
    with mc.connect(server.put("sound", {"family": "uniform", "size": 5, "rank": 2})) as oracle:
        result = mc.rank(oracle, algorithm="greedy")
    assert (result.assumes_matroid, result.bill.queries) == (False, 5)
