"""Big bodies, slow queries, signals, outages and logs."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
import typer

from matroid_server.app.cli import app
from tests.support.servers import ledger_total, run_command, running_server, wait_until

SMALL = {"family": "uniform", "size": 9_999_999, "rank": 2}
QUERY = {"matroid": "small", "elements": [7654321]}


@pytest.fixture
def own(tmp_path):
    with running_server(tmp_path, "--max-upload-mib", 1, "--max-query-mib", 1) as server:
        server.put("small", SMALL)
        yield server


def connected(server):
    return socket.create_connection(("127.0.0.1", httpx.URL(server.url).port), timeout=60)


def test_an_oversized_body_is_refused_before_it_ends(own):
    chunks = b"Transfer-Encoding: chunked\r\n\r\n" + (b"10000\r\n" + b"1" * 0x10000 + b"\r\n") * 17
    for start in b"PUT /matroids/big", b"POST /independent":
        for rest in b"Content-Length: 99999999999\r\n\r\n", chunks:
            with connected(own) as connection:
                connection.sendall(start + b" HTTP/1.1\r\nHost: localhost\r\n" + rest)
                assert connection.recv(4096).startswith(b"HTTP/1.1 413")


def test_a_slow_query_holds_up_no_one_and_is_finished_after_sigterm(own):
    own.put("slow", {"family": "dual", "of": {"family": "hard-rank", "m": 3_000_000}})
    slow = {"matroid": "slow", "groups": [{"queries": [[0]]}] * 15}
    with ThreadPoolExecutor() as threads, httpx.Client(base_url=own.url, timeout=120) as http:
        running = threads.submit(http.post, "/independent/batch", json=slow)
        for _ in range(20):
            assert http.get("/healthz").status_code == 200
            assert http.post("/independent", json=QUERY).status_code == 200
        assert not running.done()
        own.process.terminate()
        assert running.result().json()["cost"] == 15
    assert own.process.wait(60) == 0


def test_logs_are_json_with_a_request_id_and_no_query(own):
    reply = httpx.post(f"{own.url}/independent", json=QUERY, headers={"X-Request-Id": "trace-1"})
    wait_until(lambda: "trace-1" in own.log.read_text())
    lines = list(map(json.loads, own.log.read_text().splitlines()))
    assert reply.headers["X-Request-Id"] == lines[-1]["request_id"] == "trace-1"
    assert (lines[-1]["status"], lines[-1]["cost"]) == (200, 1)
    assert "7654321" not in own.log.read_text()


def test_without_its_database_it_answers_503_and_then_recovers(postgres, tmp_path):
    with running_server(tmp_path, database=postgres.new_database()) as server:
        server.put("small", SMALL)
        with httpx.Client(base_url=server.url, timeout=60) as http:
            assert http.post("/independent", json=QUERY).status_code == 200
            postgres.stop()
            try:
                replies = [
                    http.post("/independent", json=QUERY),
                    *map(http.get, ("/readyz", "/healthz")),
                ]
                assert "matroid_database_up 0" in http.get("/metrics").text
            finally:
                postgres.start()
            assert [reply.status_code for reply in replies] == [503, 503, 200]
            wait_until(lambda: http.post("/independent", json=QUERY).status_code == 200)
        assert ledger_total(server.url) == 2


def test_every_setting_is_a_flag_and_a_variable():
    options = typer.main.get_command(app).commands["serve"].params
    assert len(options) > 10
    assert all(option.envvar == f"MATROID_{option.name.upper()}" for option in options)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["missing.csv"], "cannot read missing.csv"), (["--database", "mysql://x/y"], "--database")],
)
def test_a_server_that_cannot_start_says_why(arguments, cause, tmp_path):
    done = run_command("serve", "--port", 0, *arguments, cwd=tmp_path)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2
    assert cause in line
