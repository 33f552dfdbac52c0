"""However a command ends, the user holds what was proven, and the bill shown is the ledger's."""

import csv
import itertools
import json
import os
import pty
import signal
import subprocess
import sys
from contextlib import contextmanager

import httpx
import networkx as nx
import pytest

import matroid_client as mc
from matroid_client.tasks.registry import tasks
from tests.support.graphs import distinct_weights, graphic
from tests.support.local import KernelOracle
from tests.support.servers import clean_environment, ledger_total
from tests.support.third_party import serving

GRAPH = graphic(nx.les_miserables_graph())
SIZE = len(GRAPH["edges"])
DEFINITIONS = {
    "graph": GRAPH | {"weights": distinct_weights(SIZE)},
    "groups": {"family": "partition", "groups": [e % 50 for e in range(SIZE)], "capacities": 1},
}
# `assign` is `intersect` on a file, so it has no shared ledger to compare its bill with.
ARGUMENTS = {name: ["{graph}"] for name in tasks() if name != "assign"} | {
    "intersect": ["{graph}", "{groups}"],
    "select": ["{table}", "--within", "{graph}", "--weight-column", "weight"],
}
every_task = pytest.mark.parametrize("task", ARGUMENTS)


@pytest.fixture(scope="module")
def urls(server, tmp_path_factory):
    table = tmp_path_factory.mktemp("paid") / "table.csv"
    table.write_text("".join(f"{cell}\n" for cell in ("weight", *distinct_weights(SIZE))))
    hosted = {name: server.put(f"paid-{name}", each) for name, each in DEFINITIONS.items()}
    return hosted | {"table": str(table)}


def start(task, urls, *options, file_limit=None, **streams):
    # A test run under nohup ignores SIGHUP, and its children would inherit that.
    program = [
        "import resource, signal, matroid_client.cli",
        "signal.signal(signal.SIGHUP, signal.SIG_DFL)",
        f"resource.setrlimit(resource.RLIMIT_FSIZE, [{file_limit}] * 2)" if file_limit else "",
        "matroid_client.cli.main()",
    ]
    sources = [argument.format(**urls) for argument in ARGUMENTS[task]]
    command = [sys.executable, "-B", "-c", "\n".join(program), task, *sources, *map(str, options)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    return subprocess.Popen(
        command, env=clean_environment(TERM="xterm", PYTHONUNBUFFERED="1"), text=True, **streams
    )


@contextmanager
def at_the_third_request(server, urls, act):
    """The same matroids behind a relay, which calls `act` while that request is in flight."""
    count = itertools.count(1)

    def reply(method, path, headers, body):
        if method == "POST" and next(count) == 3:
            act()
        sent = client.request(method, server.url + path, headers=dict(headers), content=body)
        return sent.status_code, sent.headers, sent.content

    with httpx.Client(timeout=60) as client, serving(reply) as relay:
        yield {name: url.replace(server.url, relay) for name, url in urls.items()}


def assert_true(result, remote):
    oracles = [remote.connect(f"paid-{name}") for name in DEFINITIONS]
    assert mc.verify(oracles[: len(result.oracle_ids())], result)


@pytest.mark.parametrize(
    ("task", "number"),
    [
        *((task, signal.SIGTERM) for task in ARGUMENTS),
        ("basis", signal.SIGHUP),
        ("basis", signal.SIGINT),
    ],
)
def test_a_signal_saves_what_was_proven(task, number, server, remote, urls, tmp_path):
    def send():
        # `timeout` signals the command and then its whole group, so the signal comes twice.
        for _ in range(1 if number == signal.SIGINT else 2):
            process.send_signal(number)

    before = ledger_total(server.url)
    with at_the_third_request(server, urls, send) as relayed:
        process = start(task, relayed, "--output", tmp_path / "result.json")
        printed, errors = process.communicate()
    result, billed = mc.load(tmp_path / "result.json"), ledger_total(server.url) - before
    assert (process.returncode, result.stopped) == (128 + number, "interrupt"), errors
    assert f"Bill: {billed:,} for" in printed
    assert result.bill.cost == billed > 0
    assert_true(result, remote)


def test_a_closed_terminal_still_gets_the_output_saved(server, urls, tmp_path):
    ours, theirs = pty.openpty()

    def hang_up():
        os.close(ours)
        process.send_signal(signal.SIGHUP)

    before = ledger_total(server.url)
    with at_the_third_request(server, urls, hang_up) as relayed:
        saved = tmp_path / "result.json"
        process = start("basis", relayed, "--output", saved, stdout=theirs, stderr=theirs)
        os.close(theirs)
        assert process.wait() == 128 + signal.SIGHUP
    assert mc.load(saved).bill.cost == ledger_total(server.url) - before > 0


@every_task
def test_a_result_that_cannot_be_saved_is_printed_whole(task, server, remote, urls, tmp_path):
    before = ledger_total(server.url)
    process = start(task, urls, "--output", tmp_path / "result.json", file_limit=100)
    printed, errors = process.communicate()
    result = mc.from_json(printed)
    assert process.returncode == 2
    assert "File too large; the whole result was printed instead" in errors
    assert result.bill.cost == ledger_total(server.url) - before
    assert list(tmp_path.iterdir()) == []
    assert_true(result, remote)


def test_a_spreadsheet_that_cannot_be_saved_is_printed_whole(urls, tmp_path):
    process = start("basis", urls, "--output", tmp_path / "result.csv", file_limit=100)
    printed, errors = process.communicate()
    assert len(list(csv.DictReader(printed.splitlines()))) == 76
    assert "Bill: " in errors


def test_a_result_that_standard_output_cannot_take_goes_to_standard_error(urls, tmp_path):
    with (tmp_path / "printed").open("w") as full:
        process = start("basis", urls, file_limit=100, stdout=full)
        _, errors = process.communicate()
    document, _, cause = errors.rpartition("Error: ")
    assert (process.returncode, len(json.loads(document)["elements"])) == (1, 76)
    assert cause == "cannot write to standard output: File too large\n"


@every_task
def test_a_resume_file_that_fills_the_disk_loses_one_request(task, server, remote, urls, tmp_path):
    job = tmp_path / "job"
    start(task, urls, "--resume", job, "--budget", 0).communicate()
    before = ledger_total(server.url)
    process = start(task, urls, "--resume", job, "--json", file_limit=job.stat().st_size + 200)
    printed, errors = process.communicate()
    stopped = mc.from_json(printed)
    assert (process.returncode, stopped.stopped) == (1, "error")
    assert errors.startswith(f"Warning: cannot write to {job}: File too large")
    assert stopped.bill.cost == ledger_total(server.url) - before

    resumed = mc.from_json(start(task, urls, "--resume", job, "--json").communicate()[0])
    paid_twice = ledger_total(server.url) - before - resumed.bill.cost
    assert resumed.stopped is None
    assert 0 <= paid_twice <= stopped.bill.cost
    assert_true(stopped, remote)


def test_a_finished_run_outlives_a_failure_of_its_last_write(urls, tmp_path):
    start("basis", urls, "--resume", whole := tmp_path / "whole").communicate()
    limit = whole.stat().st_size - 1
    process = start("basis", urls, "--resume", tmp_path / "job", "--json", file_limit=limit)
    printed, errors = process.communicate()
    assert (process.returncode, json.loads(printed)["exact"]) == (0, True)
    assert errors.startswith("Warning: cannot write to")


@pytest.mark.parametrize("solve", [mc.rank, mc.partition, mc.circuits, mc.pack])
def test_a_run_that_runs_out_of_memory_keeps_what_it_has_proven(solve, tmp_path):
    class Hungry(KernelOracle):
        def send(self, batch):
            if self.bill.requests == 3:
                bytearray(1 << 60)
            return super().send(batch)

    with pytest.raises(mc.OutOfMemory, match="ran out of memory") as failure:
        solve(oracle := Hungry(GRAPH), resume=tmp_path / "job")
    assert failure.value.result.bill == oracle.bill
    assert mc.verify(KernelOracle(GRAPH), failure.value.result)
    resumed = solve(again := KernelOracle(GRAPH), resume=tmp_path / "job")
    assert resumed.bill == oracle.bill + again.bill
