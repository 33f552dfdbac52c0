"""Comparing our algorithms with a user's own."""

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
