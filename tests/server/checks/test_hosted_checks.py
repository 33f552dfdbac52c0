"""A Python file behind the server's keys, budgets and ledger."""

import gzip
import json
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pytest

import matroid_client as mc
from matroid_server.checks.check import Check
from matroid_server.errors import SetupError
from tests.support.processes import alive, descendants, needs_proc
from tests.support.servers import (
    add_key,
    bearer,
    free_port,
    ledger_total,
    matroid,
    metric,
    run_command,
    running_server,
    wait_until,
)
from tests.support.third_party import serving

EXAMPLES = Path(__file__).parents[3] / "examples" / "checks"

# The elements 0 to 5 are ordinary. Each of the others makes the check misbehave in its own way.
MOODY = """
import os, pathlib, subprocess, sys, time
import numpy as np

HERE = pathlib.Path(__file__).parent
labels = "a b c d e f raises none exits dies prints waits meets".split()
weights = np.arange(13)
cost_function = {"fixed": 10, "per_element": 1}
concurrency = 3
timeout = 240
with open(HERE / "imports", "a") as imports:
    print(os.getpid(), file=imports)

def independent(elements):
    match [labels[element] for element in elements]:
        case ["raises"]:
            raise KeyError("classified")
        case ["none"]:
            return "classified"
        case ["exits"]:
            sys.exit("classified")
        case ["dies"]:
            os._exit(7)
        case ["prints"]:
            print("from Python \\x1b[2J")
            subprocess.run(["echo", "from a solver"])
        case ["waits"]:
            (HERE / "waiting").touch()
            while not (HERE / "go").exists():
                time.sleep(0.01)
        case ["meets"]:
            (HERE / f"meeting-{os.getpid()}").touch()
            while len(list(HERE.glob("meeting-*"))) < concurrency:
                time.sleep(0.01)
    return np.bool_(len(elements) <= 2)
"""
RAISES, NONE, EXITS, DIES, PRINTS, WAITS, MEETS = range(6, 13)
STUCK = """
size, timeout = 2, 2
async def independent(elements):
    return elements != [1] or 10**10**10 > 0  # This never lets go of the GIL.
"""
PAIRS = "size = 4\ndef independent(elements):\n    return len(elements) <= 2\n"


def written(folder, name, source):
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(source)
    return folder / name


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("checks")


@pytest.fixture(scope="module")
def hosting(folder):
    files = written(folder, "moody.py", MOODY), written(folder, "stuck.py", STUCK)
    with running_server(folder, *files) as server:
        yield server


@pytest.fixture(scope="module")
def http(hosting):
    key = bearer(add_key(hosting.database, "boss", admin=True))
    with httpx.Client(base_url=hosting.url, headers=key, timeout=120) as client:
        wait_until(lambda: client.get("/matroids").is_success)
        yield client


def ask(http, *queries, name="moody", **options):
    body = {"matroid": name, "groups": [{"queries": queries}]}
    return http.post("/independent/batch", json=body, **options)


def spent(http):
    return ledger_total(str(http.base_url), http.headers)


def logged(server, field):
    return [json.loads(line).get(field) or "" for line in server.log.read_text().splitlines()]


def test_a_check_is_described_as_assumed_with_its_own_elements_and_batch_limit(http):
    described = http.get("/matroids/moody").json()
    assert (described["size"], described["axioms"]) == (13, "assumed")
    assert described["limits"]["batch_queries"] == 2 * 3
    elements = http.get("/matroids/moody/elements").json()
    assert (elements["labels"][:2], elements["weights"]) == (["a", "b"], list(range(13)))
    built_in = http.put("/matroids/fano", json={"family": "named", "name": "fano"})
    assert built_in.json()["axioms"] == "proven"
    assert ask(http, *[[0]] * 7).json()["code"] == "limit-exceeded"


def test_its_processes_import_it_once_and_share_a_batch(http, folder):
    assert ask(http, *[[MEETS]] * 3, [0, 1, 2]).json()["independent"] == [True] * 3 + [False]
    imported = (folder / "imports").read_text().split()
    assert len(imported) == len(set(imported))
    assert {path.name.split("-")[1] for path in folder.glob("meeting-*")} <= set(imported)


def test_it_is_billed_once_within_budgets_and_bad_queries_never_reach_it(http, hosting):
    before, retry = spent(http), {"Idempotency-Key": "once"}
    group = {"base": [0, 1, 2], "prefixes": [1, 2], "queries": [[3], [3]]}
    for _ in range(2):
        body = {"matroid": "moody", "groups": [group]}
        reply = http.post("/independent/batch", json=body, headers=retry)
        assert reply.json() == {"independent": [True, False], "cost": 25}
    poor = bearer(add_key(hosting.database, "poor", budget=10))
    assert ask(http, [DIES], headers=poor).json()["code"] == "budget-exceeded"
    assert ask(http, [DIES], [13]).json()["code"] == "element-out-of-range"
    assert spent(http) == before + 25


@pytest.mark.parametrize(
    ("name", "element", "told", "kept"),
    [
        ("moody", RAISES, "raised an exception", "moody.py line 17 raised KeyError: 'classified'"),
        ("moody", NONE, "neither True nor False", "returned 'classified'"),
        ("moody", EXITS, "raised an exception", "SystemExit: classified"),
        ("moody", DIES, "exited with status 7", "status 7"),
        ("stuck", 1, "longer than its timeout of 2 s", "timeout"),
    ],
)
def test_a_failure_is_unbilled_and_discreet_and_the_next_request_works(
    http, hosting, name, element, told, kept
):
    before = spent(http), metric(hosting.url, "matroid_http_errors_total", code="check-failed")
    reply = ask(http, [0], [element], name=name)
    assert (reply.status_code, reply.json()["code"]) == (502, "check-failed")
    assert told in reply.json()["detail"]
    assert "classified" not in reply.text
    assert any(kept in cause for cause in logged(hosting, "cause"))
    failures = metric(hosting.url, "matroid_http_errors_total", code="check-failed")
    assert (spent(http), failures) == (before[0], before[1] + 1)
    assert ask(http, *[[0]] * 6, name=name).json()["independent"] == [True] * 6


def test_what_it_prints_and_its_traceback_go_to_the_log(http, hosting):
    assert ask(http, [PRINTS]).is_success
    ask(http, [RAISES])
    wait_until(lambda: {"from Python \x1b[2J", "from a solver"} <= set(logged(hosting, "output")))
    assert any('raise KeyError("classified")' in text for text in logged(hosting, "traceback"))


def test_other_matroids_do_not_wait_for_it(http, folder):
    with ThreadPoolExecutor(8) as threads:
        try:
            waiting = [threads.submit(ask, http, [WAITS]) for _ in range(8)]
            wait_until((folder / "waiting").exists)
            http.put("/matroids/one", json={"family": "linear", "columns": [[1]]})
            assert ask(http, [0], name="one").json()["independent"] == [True]
            assert ask(http, [0], name="stuck").json()["independent"] == [True]
            assert not any(request.done() for request in waiting)
        finally:
            (folder / "go").touch()
        assert all(request.result().is_success for request in waiting)


@needs_proc
def test_idle_processes_that_were_killed_are_replaced_from_the_source_that_was_hosted(http, folder):
    written(folder, "moody.py", "size = 13\ndef independent(elements): return False")
    for pid in alive(set(map(int, (folder / "imports").read_text().split()))):
        os.kill(pid, signal.SIGKILL)
    assert ask(http, *[[0]] * 6).json()["independent"] == [True] * 6


def test_the_client_does_not_retry_a_failure_and_keeps_the_batches_before_it(http, hosting):
    key = http.headers["Authorization"].split()[1]
    before, failures = spent(http), logged(hosting, "message").count("the check failed")
    with mc.connect("moody", server=hosting.url, key=key) as oracle:
        with pytest.raises(mc.OracleRefused, match="'moody' raised an exception"):
            oracle.are_independent([[0]] * 20 + [[RAISES]])
        assert oracle.bill.cost == spent(http) - before == 18 * 11
    assert logged(hosting, "message").count("the check failed") == failures + 1


def test_no_request_brings_code(http, hosting, tmp_path):
    source = f"open({str(tmp_path / 'ran')!r}, 'w')\n{PAIRS}".encode()
    for filename, content in ("", source), ("a.PY", b"a,b"), ("a.py.gz", gzip.compress(source)):
        reply = http.put("/matroids/code", params={"filename": filename}, content=content)
        assert reply.status_code == 422
        assert "matroid-server serve" in reply.json()["detail"]
    pushed = matroid("push", written(tmp_path, "a.py", source.decode()), "--server", hosting.url)
    assert pushed.returncode == 2
    assert "matroid-server serve" in pushed.stderr
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("size = 3\nimport absent", "line 2 raised ModuleNotFoundError: No module named 'absent'"),
        ("size = 3\n\ndef (", "line 3 raised SyntaxError"),
        ("size = 3", r"must define a function independent\(elements\)"),
        ("independent = len", "must set `size`, or `labels`"),
        ("import os\nos._exit(3)", "exited with status 3"),
        (PAIRS + "labels = ['a']", "labels has 1 items, but there are 4"),
        (PAIRS + "labels = set('abcd')", "no order"),
        (PAIRS + "concurrency = 0", "concurrency must be at least 1"),
        (PAIRS + "timeout = '5'", "timeout must be a number of seconds"),
        (PAIRS + "cost_function = {'fixed': 0.002, 'per_element': 1}", "costs are whole numbers"),
        (PAIRS + "import os\nconcurrency, version = 2, os.getpid()", "same in every process"),
    ],
)
def test_a_file_that_is_no_check_is_refused_with_the_cause(source, cause, tmp_path):
    with pytest.raises(SetupError, match=cause):
        Check.start(written(tmp_path, "check.py", source))


def test_a_file_that_fails_to_import_stops_the_start_in_one_line(tmp_path):
    written(tmp_path, "broken.py", "size = 3\n1 / 0")
    expected = "Error: broken.py line 2 raised ZeroDivisionError: division by zero\n"
    served = run_command("serve", "--port", 0, "broken.py", cwd=tmp_path)
    solved = matroid("rank", "broken.py", cwd=tmp_path)
    assert (served.returncode, served.stderr) == (solved.returncode, solved.stderr) == (2, expected)


def test_an_id_follows_the_content_and_the_version_and_not_the_folder(tmp_path):
    def identity(place, source, version):
        written(tmp_path / place, "beside.py", f"version = {version}")
        file = written(tmp_path / place, "check.py", f"from beside import version\n{source}")
        with closing(Check.start(file)) as check:
            return check.identity

    first = identity("a", PAIRS, 1)
    assert identity("b", PAIRS, 1) == first
    assert first not in (identity("c", PAIRS, 2), identity("d", PAIRS.replace("2", "3"), 1))


def test_a_replica_with_another_version_says_so_and_workers_host_their_own(http, hosting, tmp_path):
    old = http.get("/matroids/stuck").json()["id"]
    newer = written(tmp_path, "newer.py", PAIRS)
    with (
        running_server(tmp_path, newer, "--workers", 2, database=hosting.database) as replica,
        httpx.Client(base_url=replica.url, headers=http.headers, timeout=120) as other,
    ):
        assert ask(other, [0], [0, 1, 2], name="newer").json()["independent"] == [True, False]
        before = spent(http)
        for reply in ask(other, [0], name=old), ask(http, [0], name="newer"):
            assert (reply.status_code, reply.json()["code"]) == (503, "check-unavailable")
        assert spent(http) == before


# It kills itself at one query, and its server at a later one, each only once.
KILLER = """
import os, pathlib, time
HERE = pathlib.Path(__file__).parent
size, concurrency = 60, 2
weights = range(size)

def independent(elements):
    for element, victim in (40, os.getpid()), (20, os.getppid()):
        with open(HERE / f"killed-at-{element}", "a") as done:
            if element in elements and not done.tell():
                print(file=done, flush=True)
                os.kill(victim, 9)
                time.sleep(600)
    return len({element % 50 for element in elements}) == len(elements)
"""


@needs_proc
def test_the_bill_equals_the_ledger_through_kill_9_of_the_check_and_of_the_server(tmp_path):
    file, port, done = written(tmp_path, "killer.py", KILLER), free_port(), threading.Event()

    def restart(first):
        first.process.wait()
        with running_server(tmp_path, file, port=port):
            done.wait()

    def solve():
        with mc.connect(f"http://127.0.0.1:{port}/matroids/killer") as oracle:
            return mc.max_weight_basis(oracle, algorithm="greedy", resume=tmp_path / "resume")

    with running_server(tmp_path, file, port=port) as first, ThreadPoolExecutor() as threads:
        threads.submit(restart, first)
        try:
            with pytest.raises(mc.OracleRefused, match="killed by signal 9") as failure:
                solve()
            assert failure.value.result.bill.cost == ledger_total(first.url) > 0
            processes = descendants(first.process.pid) | {first.process.pid}
            result = solve()
            assert (result.exact, result.elements) == (True, tuple(range(10, 60)))
            assert result.bill.cost == ledger_total(first.url)
            assert first.process.returncode == -signal.SIGKILL
            wait_until(lambda: not alive(processes))
        finally:
            done.set()
            with suppress(OSError):
                first.process.kill()


def test_a_private_server_shows_its_user_the_output_and_the_traceback(tmp_path, capsys):
    with mc.host(written(tmp_path, "moody.py", MOODY)) as oracle:
        assert (oracle.name, oracle.labels[0], oracle.is_independent([PRINTS])) == ("moody", "a", 1)
        with pytest.raises(mc.OracleRefused, match="line 17 raised KeyError: 'classified'"):
            oracle.is_independent([RAISES])
        assert oracle.bill.cost == 11
    shown = capsys.readouterr().err
    assert "from Python \\x1b[2J" in shown
    assert 'raise KeyError("classified")' in shown
    with pytest.raises(mc.InvalidInput, match="does not apply to a check"):
        mc.host(tmp_path / "moody.py", weight_column="km")


def test_the_example_forwards_to_a_web_service(monkeypatch):
    def service(method, path, headers, body):
        if method == "GET":
            return 200, {}, {"size": 5}
        return 200, {}, {"independent": len(json.loads(body)["elements"]) <= 3}

    with serving(service) as url:
        monkeypatch.setenv("SERVICE_URL", url)
        with mc.host(EXAMPLES / "forwarded.py") as oracle:
            assert mc.rank(oracle).rank == 3


def test_a_check_can_be_both_sides_of_an_intersection(tmp_path):
    file = written(tmp_path, "pairs.py", PAIRS)
    done = matroid("intersect", file, file, "--json")
    assert len(json.loads(done.stdout)["elements"]) == 2
