"""The note that names `--algorithm parallel` when a run looks long."""

import json

import pytest

import matroid_client as mc
from matroid_client.cli import progress
from tests.support.relay import delaying_relay
from tests.support.servers import matroid


class Clock:
    def __init__(self):
        self.seconds = self.computing = 0.0

    def monotonic(self):
        return self.seconds

    def process_time(self):
        return self.computing


def notes(monkeypatch, waits, computing=0.0, algorithm="auto", singly=False):
    """When notes are given, and what they say, in a run whose requests wait so long each."""
    monkeypatch.setattr(progress, "time", clock := Clock())
    said = []
    note = progress.WaitingNote(
        algorithm, lambda text: said.append((clock.seconds, text)), one_query_at_a_time=singly
    )
    for request, wait in enumerate(waits, 1):
        clock.seconds += wait + computing
        clock.computing += computing
        note(mc.Progress(mc.Bill(requests=request), request / len(waits), ""))
    return said


@pytest.mark.parametrize("replayed", [0, 500])
def test_a_long_run_of_round_trips_gets_one_early_note(monkeypatch, replayed):
    [(when, text)] = notes(monkeypatch, [0] * replayed + [0.02] * 5000, computing=1e-6)
    assert when < 3
    assert text.startswith("Note: this looks like a long run, at 20 ms a request. --algorithm par")


@pytest.mark.parametrize(
    ("waits", "computing"),
    [([0.0005] * 30_000, 0), ([0.0001] * 1000, 0.05), ([0.003, 0.3] * 500, 0)],
    ids=["nearby", "busy client", "busy oracle"],
)
def test_a_long_run_gets_the_note_whatever_the_round_trip(monkeypatch, waits, computing):
    assert len(notes(monkeypatch, waits, computing)) == 1


def test_a_short_run_gets_none(monkeypatch):
    assert notes(monkeypatch, [0.02] * 300) == []


def test_the_advice_names_only_what_would_help(monkeypatch):
    def options(algorithm, singly):
        said = str(notes(monkeypatch, [0.02] * 1000, algorithm=algorithm, singly=singly))
        return "--algorithm parallel" in said, "--concurrency" in said

    assert options("auto", singly=False) == (True, False)
    assert options("greedy", singly=True) == (True, True)
    assert options("parallel", singly=True) == options(None, singly=True) == (False, True)
    assert options("parallel", singly=False) == options(None, singly=False) == (False, False)


def test_the_note_reaches_standard_error_and_leaves_the_json_whole(server):
    server.put("distant", {"family": "uniform", "size": 1000, "rank": 500})
    with delaying_relay(server.url, 0.1) as url:
        options = "--algorithm", "greedy", "--budget", 30 * 31 // 2, "--json"
        done = matroid("rank", f"{url}/matroids/distant", *options)
    assert json.loads(done.stdout)["bill"]["requests"] == 30
    assert done.stderr.count("--algorithm parallel") == 1
