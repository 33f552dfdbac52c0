"""A private server starts lightly, and its failures show their cause."""

import sys

import pytest

import matroid_client as mc
from matroid_client.http import private, process

TRIANGLE = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]}


def when_answering(monkeypatch, statement):
    """Have the private server run `statement` before it answers each batch."""
    program = f"""
import os, sys
from matroid_server.app.private import serve_privately
from matroid_server.matroids import Matroid
answer = Matroid.answer
def changed(matroid, batch):
    {statement}
    return answer(matroid, batch)
Matroid.answer = changed
serve_privately()
"""
    monkeypatch.setattr(process, "_COMMAND", (sys.executable, "-c", program))


def test_a_small_job_imports_nothing_slow_and_a_large_one_is_compiled(monkeypatch):
    slow = "{'numba', 'alembic', 'typer', 'networkx', 'scipy'} & set(sys.modules)"
    when_answering(monkeypatch, f"assert 'numba' in {slow} if matroid.size > 3 else not {slow}")
    with mc.private_server() as server:
        assert mc.rank(server.host(TRIANGLE)).rank == 2
        star = server.host({"family": "graphic", "edges": [[0, v] for v in range(1, 5001)]})
        assert star.is_independent(range(5000))


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("raise OSError('no room')", "the private server failed: OSError: no room"),
        ("os.kill(os.getpid(), 9)", "killed by signal 9, as happens when memory runs out"),
        ("os.write(2, b'LLVM ERROR'); os._exit(1)", "the private server ended: LLVM ERROR"),
    ],
)
def test_a_failure_in_mid_run_names_its_cause(monkeypatch, statement, cause):
    when_answering(monkeypatch, statement)
    with mc.host(TRIANGLE) as oracle, pytest.raises(mc.OracleError, match=cause):
        oracle.is_independent([0])


def test_the_client_alone_says_that_a_file_needs_the_full_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "matroid_server", None)
    with pytest.raises(ImportError, match="needs the full package"):
        mc.host(TRIANGLE)


def test_a_server_that_hangs_is_given_up(monkeypatch):
    monkeypatch.setattr(process, "_COMMAND", (sys.executable, "-c", "import time; time.sleep(99)"))
    monkeypatch.setattr(private, "_START_SECONDS", 0.2)
    with pytest.raises(mc.OracleUnreachable, match=r"did not start within 0\.2 s"):
        mc.host(TRIANGLE)


def test_a_server_is_started_early_only_for_a_source_that_is_a_file_of_data(tmp_path):
    file, early = tmp_path / "edges.txt", process.ServerProcess._early
    file.write_text("a b\nb c\nc a\n")
    for words in [], ["push", file], ["verify", "http://localhost/m", file], ["rank", __file__]:
        process.ServerProcess.start_early(list(map(str, words)))
    assert early == []
    process.ServerProcess.start_early(["basis", "--minimize", str(file)])
    assert len(early) == 1
    with mc.host(file) as oracle:
        assert (mc.rank(oracle).rank, early) == (2, [])
