"""Resume files: which jobs they fit, what they carry over, and what damage does to them."""

import shutil
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.algorithms.basis import ALGORITHMS
from tests.support.graphs import CLIQUES, check_forests, forest_weight, graphic
from tests.support.local import KernelOracle
from tests.support.solvers import SOLVERS, WEIGHTS
from tests.support.third_party import minimal_oracle

STORED = Path(__file__).with_name("resume_files")
K4 = KernelOracle({"family": "graphic", "edges": [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]]})


@pytest.mark.parametrize("name", SOLVERS)
def test_files_of_version_1_resume_for_the_bill_of_an_unbroken_run(name, tmp_path):
    """Each holds half a run and no facts, so these algorithms must keep their queries."""
    oracle = KernelOracle(CLIQUES)
    result = SOLVERS[name](oracle, resume=shutil.copy(STORED / f"{name}.resume", tmp_path))
    assert result == SOLVERS[name](KernelOracle(CLIQUES))
    assert oracle.bill.cost < 0.6 * result.bill.cost


@pytest.mark.parametrize(("name", "paid"), [("basis", 5_592), ("partition", 38_824)])
@pytest.mark.parametrize("seed", [0, 1], ids=["answers", "facts"])
def test_stored_files_of_version_2_resume(name, paid, seed, tmp_path):
    oracle, file = KernelOracle(CLIQUES), shutil.copy(STORED / f"{name}-2.resume", tmp_path)
    stored = SOLVERS[name](oracle, seed=seed, resume=file, budget=paid)
    result = SOLVERS[name](oracle, seed=seed, resume=file)
    assert stored.elements if name == "basis" else stored.parts
    assert result.exact
    assert result.bill.cost == paid + oracle.bill.cost
    assert mc.verify(oracle, stored)
    assert mc.verify(oracle, result)


@pytest.mark.parametrize("name", ["basis.resume", "basis-2.resume"])
@pytest.mark.parametrize(
    ("change", "cause"), [({"minimize": True}, "minimize"), ({"weights": [2] * 285}, "weights")]
)
def test_a_file_for_another_problem_is_refused_and_kept(name, change, cause, tmp_path):
    file = Path(shutil.copy(STORED / name, tmp_path))
    with pytest.raises(mc.ResumeMismatch, match=cause):
        SOLVERS["basis"](KernelOracle(CLIQUES), resume=file, **change)
    with pytest.raises(mc.ResumeMismatch, match="size"):
        mc.max_weight_basis(KernelOracle({"family": "uniform", "size": 3, "rank": 1}), resume=file)
    with pytest.raises(mc.ResumeMismatch, match="task"):
        mc.partition(KernelOracle(CLIQUES), resume=file)
    assert file.read_bytes() == (STORED / name).read_bytes()


def test_a_file_of_version_1_says_that_it_needs_the_method_that_made_it(tmp_path):
    file = shutil.copy(STORED / "basis.resume", tmp_path)
    with pytest.raises(mc.ResumeMismatch, match=r"seed.*version 1"):
        SOLVERS["basis"](KernelOracle(CLIQUES), resume=file, seed=1)


def test_each_new_algorithm_or_seed_goes_on_from_what_is_proven(tmp_path):
    oracle, undecided = KernelOracle(CLIQUES), len(WEIGHTS)
    solve = partial(SOLVERS["basis"], oracle, resume=tmp_path / "job")
    for method in {"algorithm": "greedy"}, {}, {"seed": 1}, {"algorithm": "greedy"}:
        stopped = solve(budget=oracle.bill.cost + 500, **method)
        assert 0 < len(stopped.undecided) < undecided
        assert mc.verify(KernelOracle(CLIQUES), stopped)
        undecided = len(stopped.undecided)
    before, result = oracle.bill, solve(algorithm="greedy")
    assert (oracle.bill - before).queries == undecided
    assert (result.weight, result.bill) == (forest_weight(CLIQUES["edges"], WEIGHTS), oracle.bill)


def test_a_new_revision_goes_on_from_what_is_proven(tmp_path, monkeypatch):
    oracle = KernelOracle(CLIQUES)
    stopped = SOLVERS["basis"](oracle, budget=2000, resume=tmp_path / "job")
    monkeypatch.setitem(ALGORITHMS, "auto", ALGORITHMS["greedy"]._replace(revision=99))
    result = SOLVERS["basis"](oracle, resume=tmp_path / "job")
    assert (result.bill - stopped.bill).queries == len(stopped.undecided)
    assert result.weight == forest_weight(CLIQUES["edges"], WEIGHTS)


@pytest.mark.parametrize("algorithm", ["auto", "push-relabel"])
def test_another_method_keeps_the_best_partition_and_its_witness(algorithm, tmp_path):
    oracle, file = KernelOracle(CLIQUES), tmp_path / "job"
    rough = mc.partition(oracle, tolerance=0.5, resume=file)
    kept = mc.partition(oracle, algorithm=algorithm, seed=1, budget=rough.bill.cost, resume=file)
    assert not rough.exact
    assert (kept.size, kept.witness) == (rough.size, rough.witness)
    result = mc.partition(oracle, algorithm=algorithm, seed=1, resume=file)
    check_forests(CLIQUES["edges"], result)
    assert result.bill == oracle.bill


@pytest.mark.parametrize("solve", [mc.rank, mc.partition])
def test_a_run_that_a_tolerance_stopped_resumes_to_the_exact_answer(solve, tmp_path):
    definition = graphic(nx.les_miserables_graph())
    oracle = KernelOracle(definition)
    assert solve(oracle, tolerance=2, resume=tmp_path / "job").stopped == "tolerance"
    result = solve(oracle, resume=tmp_path / "job")
    assert result == solve(KernelOracle(definition))
    assert result.bill == oracle.bill


@contextmanager
def nameless_oracle(rank):
    def answer(query):
        return 200, {}, {"independent": len(query["elements"]) <= rank}

    with minimal_oracle({"size": 12}, answer) as url, mc.connect(url) as oracle:
        yield oracle


def test_an_oracle_with_no_id_is_known_by_its_address_and_the_run_says_so(tmp_path, caplog):
    solve = partial(mc.rank, algorithm="greedy", resume=tmp_path / "job")
    with nameless_oracle(rank=3) as first, nameless_oracle(rank=9) as second:
        assert not solve(first, budget=30).exact
        assert not caplog.messages
        with pytest.raises(mc.ResumeMismatch, match="address"):
            solve(second)
        assert solve(first).rank == 3
    assert second.bill == mc.Bill()
    assert "only assumed" in caplog.text


def small_run(resume, budget=None):
    """Returns the result, and the number of queries that it had to buy."""
    before, weights = K4.bill, [3, 1, 4, 1.5, 9, 2]
    result = mc.max_weight_basis(K4, weights, algorithm="greedy", resume=resume, budget=budget)
    return result, (K4.bill - before).queries


@pytest.fixture(params=[1, 2], ids=["version 1", "version 2"])
def small_file(request, tmp_path):
    """It holds three of the six answers."""
    file = tmp_path / "job"
    if request.param == 1:
        shutil.copy(STORED / "small.resume", file)
    else:
        small_run(file, budget=9)
    return file


def test_no_flipped_bit_gives_a_wrong_answer_or_loses_more_than_the_last_record(small_file):
    sound, (right, _) = small_file.read_bytes(), small_run(None)
    refusals = 0
    for bit in range(8 * len(sound)):
        damaged = bytearray(sound)
        damaged[bit // 8] ^= 1 << bit % 8
        small_file.write_bytes(damaged)
        try:
            result, bought = small_run(small_file)
        except mc.InvalidInput:
            refusals += 1
            assert small_file.read_bytes() == damaged
        else:
            assert result == right
            assert bought <= 4
    assert refusals > 7 * len(sound)


def test_a_file_that_a_crash_cut_anywhere_resumes(small_file):
    sound, (right, _) = small_file.read_bytes(), small_run(None)
    bought = []
    for length in range(sound.index(b"\n") + 1, len(sound) + 1):
        # A power cut may also leave zeros where the lost bytes were.
        for lost in b"", bytes(len(sound) - length):
            small_file.write_bytes(sound[:length] + lost)
            result, queries = small_run(small_file)
            assert result == right
            assert small_run(small_file) == (right, 0)
        bought.append(queries)
    assert bought == sorted(bought, reverse=True)
    assert (bought[0], bought[-1]) == (6, 3)


def test_the_advice_about_a_damaged_file_recovers_the_answers_before_the_damage(tmp_path):
    file, sound = tmp_path / "job", (STORED / "rank.resume").read_bytes()
    file.write_bytes(sound[:-60] + b"x" + sound[-59:])
    with pytest.raises(mc.InvalidInput, match=r"damaged.*first \d+ bytes") as refusal:
        mc.rank(KernelOracle(CLIQUES), resume=file)
    length = int(str(refusal.value).rpartition("first ")[2].split()[0])
    file.write_bytes(file.read_bytes()[:length])
    oracle = KernelOracle(CLIQUES)
    result = mc.rank(oracle, resume=file)
    assert result == mc.rank(KernelOracle(CLIQUES))
    assert oracle.bill.cost < 0.6 * result.bill.cost


def test_some_other_file_is_refused_and_kept(tmp_path):
    (file := tmp_path / "edges.csv").write_text("a,b\n")
    with pytest.raises(mc.InvalidInput, match="not a resume file"):
        mc.rank(KernelOracle(CLIQUES), resume=file)
    assert file.read_text() == "a,b\n"
