"""Budgets, tolerances, progress, and oracles that are not matroids."""

import zlib

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.graphs import CLIQUES, graphic
from tests.support.local import FunctionOracle, KernelOracle
from tests.support.solvers import SOLVERS

every_solver = pytest.mark.parametrize("name", SOLVERS)


@every_solver
def test_a_budgeted_run_proves_what_it_claims_and_resumes_for_the_same_total(name, tmp_path):
    solve, oracle = SOLVERS[name], KernelOracle(CLIQUES)
    unbroken = solve(KernelOracle(CLIQUES))
    for share in 0, 0.01, 0.3, 0.9:
        budget = int(share * unbroken.bill.cost)
        stopped = solve(oracle, budget=budget, resume=tmp_path / "job")
        assert (stopped.exact, stopped.stopped) == (False, "budget")
        assert oracle.bill.cost == stopped.bill.cost <= budget
        assert mc.verify(KernelOracle(CLIQUES), stopped)
    assert solve(oracle, budget=unbroken.bill.cost, resume=tmp_path / "job") == unbroken
    assert oracle.bill == unbroken.bill


@pytest.mark.parametrize("solve", [mc.rank, mc.partition, SOLVERS["push-relabel"]])
def test_a_tolerance_stops_early_with_bounds_that_hold(solve):
    oracle = KernelOracle(graphic(nx.les_miserables_graph()))
    exact, rough = solve(oracle), solve(oracle, tolerance=2)
    upper = rough.upper_bound if solve is mc.rank else rough.size
    assert rough.lower_bound <= exact.lower_bound <= upper <= 3 * rough.lower_bound
    assert rough.stopped == "tolerance"
    assert rough.bill.cost < exact.bill.cost
    assert mc.verify(oracle, rough)


def test_progress_is_reported_after_every_request():
    seen = []
    result = mc.partition(KernelOracle(CLIQUES), progress=seen.append)
    assert [report.bill.requests for report in seen] == list(range(1, result.bill.requests + 1))
    assert seen[-1].bill == result.bill


def coin(subset, seed, chance):
    return zlib.crc32(repr((sorted(subset), seed)).encode()) < chance * 2**32


def is_matching(subset):
    ends = [end for element in subset for end in (element % 7, 7 + element // 7)]
    return len(set(ends)) == len(ends)


@pytest.mark.parametrize("name", list(SOLVERS)[1:])
def test_an_oracle_that_is_not_a_matroid_ends_or_is_reported(name):
    checks = [is_matching, lambda s: sum(s) < 90, lambda s: len(s) % 2, lambda s: False]
    checks += [lambda s, i=i: len(s) < 2 or coin(s, i, i / 20) for i in range(20)]
    reported = []
    for independent in checks:
        try:
            # A run that went round in circles would end at the budget.
            assert SOLVERS[name](FunctionOracle(49, independent), budget=10**7).exact
        except (mc.NotAMatroid, mc.LoopError) as error:
            reported.append(str(error))
    if name in ("partition", "push-relabel"):
        assert any("is not a matroid" in message for message in reported)
