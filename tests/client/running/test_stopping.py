"""Budgets, tolerances, resume files, and oracles that are not matroids."""

import shutil
import zlib
from functools import partial
from pathlib import Path

import networkx as nx
import pytest

import matroid_client as mc
from tests.support.graphs import distinct_weights, graphic
from tests.support.local import FunctionOracle, KernelOracle

# Cliques of 3 to 12 in a row. No library's random stream is in it, as stored files depend on it.
CLIQUES = {
    "family": "graphic",
    "edges": [[k * k + i, k * k + j] for k in range(3, 13) for j in range(k) for i in range(j)],
}
SOLVERS = {
    "basis": partial(mc.max_weight_basis, weights=distinct_weights(len(CLIQUES["edges"]))),
    "greedy": partial(mc.max_weight_basis, algorithm="greedy"),
    "circumference": partial(mc.rank, algorithm="bounded-circumference", circumference=2),
    "rank": mc.rank,
    "partition": mc.partition,
    "push-relabel": partial(mc.partition, algorithm="push-relabel"),
}
every_solver = pytest.mark.parametrize("name", SOLVERS)
STORED = Path(__file__).with_name("resume_files")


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


@every_solver
def test_resume_files_of_format_1_still_resume(name, tmp_path):
    """Each holds half a run. An algorithm that asks other queries needs a new format version."""
    oracle = KernelOracle(CLIQUES)
    result = SOLVERS[name](oracle, resume=shutil.copy(STORED / f"{name}.resume", tmp_path))
    assert result.exact
    assert oracle.bill.cost < result.bill.cost


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"seed": 1}, "seed"), ({"minimize": True}, "minimize"), ({"weights": [2] * 285}, "weights")],
)
def test_a_resume_file_for_another_job_is_refused_and_kept(change, cause, tmp_path):
    file = Path(shutil.copy(STORED / "basis.resume", tmp_path))
    with pytest.raises(mc.ResumeMismatch, match=cause):
        SOLVERS["basis"](KernelOracle(CLIQUES), resume=file, **change)
    with pytest.raises(mc.ResumeMismatch, match="size"):
        mc.rank(KernelOracle({"family": "uniform", "size": 3, "rank": 1}), resume=file)
    assert file.read_bytes() == (STORED / "basis.resume").read_bytes()


def test_a_record_that_was_cut_short_is_bought_again_and_other_damage_is_refused(tmp_path):
    file, whole = tmp_path / "job", (STORED / "rank.resume").read_bytes()
    file.write_bytes(whole[:-3])
    assert mc.rank(KernelOracle(CLIQUES), resume=file) == mc.rank(KernelOracle(CLIQUES))
    for content, cause in (whole[:-60] + b"x" + whole[-59:], "damaged"), (b"a,b\n", "not a resume"):
        file.write_bytes(content)
        with pytest.raises(mc.InvalidInput, match=cause):
            mc.rank(KernelOracle(CLIQUES), resume=file)
        assert file.read_bytes() == content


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
