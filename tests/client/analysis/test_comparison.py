"""Comparing our algorithms with a user's own."""

import dataclasses

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.local import KernelOracle
from tests.support.servers import matroid

HALF = {"family": "uniform", "size": 40, "rank": 20}


def my_greedy(oracle):
    chosen = []
    for element in sorted(range(oracle.size), key=lambda element: -oracle.weights[element]):
        if oracle.is_independent([*chosen, element]):
            chosen.append(element)
    return chosen


def test_a_users_algorithm_is_compared_and_billed_under_its_name(remote):
    oracle = remote.host(nx.les_miserables_graph(), "les-miserables")
    comparison = mc.compare(oracle, algorithms=["greedy", my_greedy])
    ours, theirs = comparison.runs
    billed = [line for line in remote.usage().usage if line.algorithm == "my_greedy"]
    assert comparison.agree
    assert (theirs.answer, theirs.bill) == (ours.answer, ours.bill)
    assert [line.cost for line in billed] == [theirs.bill.cost]
    assert not mc.compare(oracle, algorithms={"ours": "auto", "wrong": lambda _: 7}).agree


@pytest.mark.parametrize("task", ["basis", "rank", "partition"])
@pytest.mark.parametrize("returned", [None, "20", True, float("nan"), [0, 0], [40]], ids=repr)
def test_what_is_no_answer_is_neither_exact_nor_in_agreement(task, returned, caplog):
    algorithms = {"ours": "auto", "theirs": lambda _: returned}
    comparison = mc.compare(KernelOracle(HALF), task=task, algorithms=algorithms)
    assert (comparison.agree, comparison.exact) == (False, False)
    assert (comparison.runs[1].answer, comparison.runs[1].exact) == (None, False)
    assert "no answer" in caplog.text


@pytest.mark.parametrize(("length", "agree"), [(20, True), (5, False)])
def test_a_generator_is_run_to_its_end_on_its_own_bill(length, agree):
    def prefixes(oracle):
        yield from (e for e in range(length) if oracle.is_independent(range(e + 1)))

    comparison = mc.compare(KernelOracle(HALF), task="rank", algorithms=["auto", prefixes])
    assert comparison.agree == agree
    assert (comparison.runs[1].answer, comparison.runs[1].bill.queries) == (length, length)


def test_a_budget_covers_all_of_the_runs():
    oracle = KernelOracle(HALF)
    comparison = mc.compare(oracle, algorithms=["auto", "greedy"], budget=900)
    assert [run.exact for run in comparison.runs] == [True, False]
    assert comparison.stopped == "budget"
    assert oracle.bill.cost == comparison.bill.cost <= 900


def test_a_spent_budget_does_not_advise_an_option_that_compare_lacks(server):
    done = matroid("compare", server.put("half", HALF), "--budget", 10)
    assert done.returncode == 3
    assert "larger one" in done.stderr
    assert "--resume" not in done.stderr


def test_a_circumference_that_is_not_used_is_warned_of(caplog):
    mc.compare(KernelOracle(HALF), task="rank", circumference=21)
    assert not caplog.messages
    assert mc.rank(KernelOracle(HALF), circumference=21).rank == 20
    assert "auto algorithm ignores the circumference" in caplog.text


# Element 2 closes a triangle, so 0, 1, 2 is dependent, and weighs as much as the tree 0, 1, 3.
KITE = {
    "family": "graphic",
    "edges": [[0, 1], [1, 2], [2, 0], [2, 3], [3, 0], [3, 1]],
}
WEIGHTS = [5, 5, 2, 2, 1, 0]


def forged(solve, **changes):
    return lambda *oracles: dataclasses.replace(solve(*oracles), **changes)


@pytest.mark.parametrize(
    ("task", "theirs", "fault"),
    [
        ("basis", lambda _: [0, 1, 3], None),
        ("basis", lambda _: 12, None),
        ("basis", lambda _: [0, 1, 2], "its set is dependent"),
        ("basis", lambda _: [0, 1], "a set has 2 elements, not 3"),
        ("basis", lambda _: [0, 1, 4], "it gives 11, and the right answer is 12"),
        ("basis", forged(mc.max_weight_basis, elements=(0, 1, 2)), "its set is dependent"),
        ("basis", forged(mc.max_weight_basis, elements=(0, 1, 4)), "it claims 12, and its"),
        ("rank", lambda _: [0, 1, 2], "its set is dependent"),
        ("rank", lambda _: 4, "it gives 4, and the right answer is 3"),
        ("partition", lambda _: [[0, 1, 3], [2, 4, 5]], None),
        ("partition", lambda _: (iter(part) for part in [[0, 1, 3], [2, 4, 5]]), None),
        ("partition", lambda _: [[0, 1, 2], [3, 4, 5]], "one of its sets is dependent"),
        ("partition", lambda _: [[0, 1, 3], [2, 4]], "its parts leave an element out"),
        ("partition", lambda _: [[0, 1, 3], [2, 4, 0]], "it holds an element twice"),
        ("pack", lambda _: [[0, 1, 3], [2, 4, 5]], None),
        ("pack", lambda _: [[0], [1]], "a set has 1 element, not 3"),
        ("circuits", mc.circuits, None),
        ("circuits", forged(mc.circuits, loops=(0,)), "loop"),
        ("intersect", lambda first, second: [0, 1], None),
        ("intersect", lambda first, second: [0, 1, 3], "its set is dependent"),
        ("intersect", lambda first, second: [0], "it gives 5, and the right answer is 10"),
    ],
)
@pytest.mark.parametrize("ours", [{"auto": "auto"}, {}], ids=["beside ours", "alone"])
def test_every_answer_is_verified_off_its_bill(task, theirs, fault, ours):
    oracles = [KernelOracle(KITE)]
    if task == "intersect":
        oracles.append(KernelOracle({"family": "uniform", "size": 6, "rank": 2}))
    weights = WEIGHTS if task in ("basis", "intersect") else None
    comparison = mc.compare(
        oracles, task=task, algorithms=ours | {"theirs": theirs}, weights=weights
    )
    run = comparison.runs[-1]
    assert run.valid is run.exact is comparison.agree is (fault is None)
    assert fault is None or fault in run.fault
    assert comparison.verification.cost > 0
    spent = sum((each.bill for each in comparison.runs), comparison.verification)
    assert spent == comparison.bill == sum((oracle.bill for oracle in oracles), mc.Bill())


def test_an_answer_is_not_called_valid_unless_it_was_verified():
    free = mc.compare(KernelOracle(KITE), verify=False)
    short = mc.compare(KernelOracle(KITE), budget=free.bill.cost)
    assert {run.valid for run in (*free.runs, *short.runs)} == {None}
    assert (free.verification, short.stopped) == (mc.Bill(), "budget")
    assert "auto was not verified." in list(short.text_lines(KernelOracle(KITE)))
