"""A Python check as an oracle, and several single queries in flight."""

import asyncio
import threading
from collections import Counter
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest

import matroid_client as mc
from tests.support.graphs import distinct_weights, graphic
from tests.support.local import KernelOracle
from tests.support.third_party import minimal_oracle

FAMILIES = graphic(nx.florentine_families_graph())
SIZE = len(FAMILIES["edges"])
TASKS = {
    "basis": partial(mc.max_weight_basis, weights=distinct_weights(SIZE)),
    "parallel": partial(mc.max_weight_basis, weights=distinct_weights(SIZE), algorithm="parallel"),
    "rank": mc.rank,
    "partition": mc.partition,
    "circuits": mc.circuits,
}
every_task = pytest.mark.parametrize("solve", TASKS.values(), ids=TASKS)


class ForestCheck:
    """Counts what it answers, and fails on the call of the given number."""

    def __init__(self, failure=None, at=None):
        self.answered, self._calls, self._lock = Counter(), 0, threading.Lock()
        self._failure, self._at = failure, at

    def __call__(self, chosen):
        assert type(chosen) is list
        assert all(type(element) is int for element in chosen)
        with self._lock:
            self._calls += 1
            if self._calls == self._at:
                raise self._failure
            self.answered[frozenset(chosen)] += 1
        return not chosen or nx.is_forest(nx.MultiGraph(FAMILIES["edges"][e] for e in chosen))


@every_task
def test_a_check_gives_the_answer_and_the_bill_of_a_hosted_matroid(solve):
    check, hosted = ForestCheck(), solve(KernelOracle(FAMILIES))
    result = solve(mc.FunctionOracle(SIZE, check, id="kernel"))
    assert result == replace(hosted, bill=result.bill, assumes_matroid=True)
    assert result.bill.cost == sum(map(len, check.answered.elements()))
    assert result.bill.cost == hosted.bill.cost + sum(map(len, result.allowed_sets()))
    assert mc.verify(mc.FunctionOracle(SIZE, check, id="kernel"), result)


@every_task
@pytest.mark.parametrize("share", [0.5, 1])
def test_concurrency_changes_neither_the_queries_nor_where_a_budget_stops(solve, share):
    budget = int(share * solve(KernelOracle(FAMILIES)).bill.cost)
    one, many = ForestCheck(), ForestCheck()
    in_turn = solve(mc.FunctionOracle(SIZE, one), budget=budget)
    assert solve(mc.FunctionOracle(SIZE, many, concurrency=16), budget=budget) == in_turn
    assert many.answered == one.answered
    assert in_turn.exact == (share == 1)


def test_as_many_checks_run_at_once_as_the_concurrency_allows():
    all_four, threads = threading.Barrier(4, timeout=60), set()

    def check(chosen):
        threads.add(threading.get_ident())
        all_four.wait()
        return chosen[0] % 2 == 0

    oracle = mc.FunctionOracle(12, check, concurrency=4)
    assert oracle.are_independent([e] for e in range(12)) == [True, False] * 6
    assert len(threads) == 4


def test_concurrency_keeps_queries_in_flight_to_a_server_with_no_batch_route():
    all_four = threading.Barrier(4, timeout=60)

    def answer(query):
        all_four.wait()
        return 200, {}, {"independent": query["elements"][0] % 2 == 0}

    with minimal_oracle({"size": 12}, answer) as url, mc.connect(url, concurrency=4) as oracle:
        assert oracle.are_independent([e] for e in range(12)) == [True, False] * 6
    assert oracle.bill == mc.Bill(cost=12, queries=12, requests=12)


@every_task
@pytest.mark.parametrize("concurrency", [1, 8])
@pytest.mark.parametrize("failure", [ValueError("no"), StopIteration(), OSError()], ids=repr)
def test_an_exception_reaches_the_caller_and_nothing_is_paid_twice(
    solve, concurrency, failure, tmp_path
):
    unbroken, check = ForestCheck(), ForestCheck(failure, at=7)
    expected = solve(mc.FunctionOracle(SIZE, unbroken, id="families"))
    oracle = mc.FunctionOracle(SIZE, check, id="families", concurrency=concurrency)
    with pytest.raises(type(failure)) as raised:
        solve(oracle, resume=tmp_path / "job")
    assert raised.value is failure
    assert solve(oracle, resume=tmp_path / "job") == expected
    assert check.answered == unbroken.answered


@pytest.mark.parametrize("value", [None, 0, 1, "no", [], np.array([True]), np.int64(1)], ids=repr)
def test_an_answer_that_is_no_bool_is_an_error(value):
    oracle = mc.FunctionOracle(3, lambda chosen: value)
    with pytest.raises(mc.BadReply, match="must return True or False"):
        mc.rank(oracle)
    assert oracle.bill == mc.Bill()


@pytest.mark.parametrize("in_a_loop", [False, True])
def test_async_checks_overlap_on_one_lasting_loop_even_from_inside_another(in_a_loop):
    all_four, loops = asyncio.Barrier(4), set()

    async def check(chosen):
        loops.add(asyncio.get_running_loop())
        await asyncio.wait_for(all_four.wait(), 60)
        return chosen[0] % 2 == 0

    def ask():
        return mc.FunctionOracle(8, check, concurrency=4).are_independent([e] for e in range(8))

    async def as_in_a_notebook():
        return ask()

    for _ in range(2):
        assert (asyncio.run(as_in_a_notebook()) if in_a_loop else ask()) == [True, False] * 4
    assert len(loops) == 1


@pytest.mark.parametrize("failure", [ValueError("no"), SystemExit(3)], ids=repr)
def test_an_async_checks_exception_reaches_the_caller_and_the_next_query_works(failure):
    async def check(chosen):
        if len(chosen) > 1:
            raise failure
        return True

    oracle = mc.FunctionOracle(3, check)
    with pytest.raises(type(failure)) as raised:
        oracle.is_independent([0, 1])
    assert raised.value is failure
    assert oracle.is_independent([0])


def test_numpys_bool_is_an_answer():
    assert mc.rank(mc.FunctionOracle(5, lambda chosen: np.int64(len(chosen)) <= 2)).rank == 2


def test_weights_labels_and_the_cost_function_are_used():
    oracle = mc.FunctionOracle(
        3, lambda chosen: len(chosen) < 3, [1, 5, 3], ["a", "b", "c"], {"power": 2}
    )
    result = mc.max_weight_basis(oracle, algorithm="greedy")
    assert (result.weight, result.labels, result.bill.cost) == (8, ("b", "c"), 1 + 4 + 9 + 4)


def test_resuming_needs_an_id_and_the_same_one(tmp_path):
    check, file = ForestCheck(), tmp_path / "job"
    with pytest.raises(mc.InvalidInput, match="give the FunctionOracle an id"):
        mc.rank(mc.FunctionOracle(SIZE, check), resume=file)
    assert not check.answered
    assert not file.exists()
    mc.rank(mc.FunctionOracle(SIZE, check, id="monday"), resume=file)
    with pytest.raises(mc.ResumeMismatch, match="monday"):
        mc.rank(mc.FunctionOracle(SIZE, check, id="tuesday"), resume=file)


@pytest.mark.parametrize(
    ("argument", "cause"),
    [
        ({"size": -1}, "size"),
        ({"size": 2**31}, "limit"),
        ({"check": True}, "function"),
        ({"weights": [1, 2]}, "2 weights"),
        ({"labels": "abc"}, "labels"),
        ({"labels": ["a"]}, "labels for 3"),
        ({"cost_function": "cheap"}, "cost_function"),
        ({"id": ""}, "id"),
        ({"concurrency": 0}, "concurrency"),
    ],
    ids=str,
)
def test_a_bad_argument_is_named(argument, cause):
    with pytest.raises(mc.InvalidInput, match=cause):
        mc.FunctionOracle(**{"size": 3, "check": bool} | argument)
