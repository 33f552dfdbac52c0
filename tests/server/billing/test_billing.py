"""Counters, the ledger and budgets, with several workers and on both databases."""

import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial

import httpx
import networkx as nx
import pytest

import matroid_client as mc
from matroid_server.billing.ledger import Line
from matroid_server.billing.metrics import BoundedLabels
from matroid_server.limits import MAX_ALGORITHMS_PER_KEY, MAX_LABEL_VALUES
from tests.support.graphs import graphic
from tests.support.servers import add_key, bearer, ledger_total, metric, running_server, wait_until

KARATE = graphic(nx.karate_club_graph())
QUERY = {"matroid": "karate", "elements": [0, 1, 2]}


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def workers(request, tmp_path_factory):
    database = None
    if request.param == "postgresql":
        database = request.getfixturevalue("postgres").new_database()
    with running_server(
        tmp_path_factory.mktemp("workers"), "--workers", 2, database=database
    ) as server:
        server.admin = add_key(server.database, "admin", admin=True)
        server.put("karate", KARATE, bearer(server.admin))
        yield server


def test_the_clients_bill_is_the_rise_in_the_counter_and_in_the_ledger(workers):
    def totals():
        counted = metric(workers.url, "matroid_query_cost_total")
        exported = metric(workers.url, "matroid_ledger_cost_total")
        return counted, exported, ledger_total(workers.url, bearer(workers.admin))

    def run(solve):
        with mc.connect("karate", server=workers.url, key=workers.admin) as oracle:
            return solve(oracle).bill.cost

    for solve in (
        mc.max_weight_basis,
        partial(mc.max_weight_basis, algorithm="greedy"),
        partial(mc.max_weight_basis, algorithm="bounded-circumference", circumference=3),
        mc.rank,
        mc.partition,
        partial(mc.partition, algorithm="push-relabel"),
    ):
        before = totals()
        # Several connections at once, so that both workers take some.
        with ThreadPoolExecutor() as threads:
            bill = sum(threads.map(run, [solve] * 3))
        assert totals() == tuple(total + bill for total in before)


def test_sixteen_callers_never_exceed_their_keys_budget(workers):
    key = bearer(add_key(workers.database, "team", budget=1000))

    def spend(_):
        with httpx.Client(base_url=workers.url, headers=key, timeout=60) as http:
            spent = 0
            while (reply := http.post("/independent", json=QUERY)).status_code == 200:
                spent += reply.json()["cost"]
            return spent, (reply.status_code, reply.json()["remaining"])

    with ThreadPoolExecutor(16) as threads:
        spent, refusals = zip(*threads.map(spend, range(16)), strict=True)
    assert sum(spent) == ledger_total(workers.url, key) == 999
    assert set(refusals) == {(402, 1)}


def test_the_client_stops_at_its_keys_budget(workers):
    key = add_key(workers.database, "small", budget=500)
    with mc.connect("karate", server=workers.url, key=key) as oracle:
        result = mc.rank(oracle, algorithm="greedy")
    assert (result.exact, result.stopped) == (False, "budget")
    assert 450 < result.bill.cost == ledger_total(workers.url, bearer(key)) <= 500


def test_a_key_cannot_grow_the_ledger_without_bound(workers):
    with httpx.Client(
        base_url=workers.url, headers=bearer(add_key(workers.database, "many"))
    ) as http:
        for number in range(MAX_ALGORITHMS_PER_KEY + 5):
            http.post("/independent", json=QUERY, headers={"Matroid-Algorithm": f"a{number}"})
        *named, other = http.get("/usage").json()["usage"]
    assert (len(named), other["algorithm"], other["cost"]) == (MAX_ALGORITHMS_PER_KEY, "other", 15)


def test_a_label_with_too_many_values_becomes_other():
    labels = BoundedLabels()
    names = [labels.of(Line("key", f"m{i}", "auto")).matroid for i in range(MAX_LABEL_VALUES + 1)]
    assert names[-2:] == [f"m{MAX_LABEL_VALUES - 1}", "other"]


def test_receipts_for_retries_stay_bounded(tmp_path):
    with running_server(tmp_path, "--max-receipts", 5) as server:
        server.put("karate", KARATE)
        for number in range(20):
            httpx.post(
                f"{server.url}/independent", json=QUERY, headers={"Idempotency-Key": str(number)}
            )
        with closing(sqlite3.connect(tmp_path / "oracle.db")) as database:
            assert wait_until(
                lambda: len(database.execute("SELECT * FROM receipts").fetchall()) == 5
            )


def test_kill_9_under_load_loses_no_answered_request_and_no_matroid(tmp_path):
    answered, enough = [], threading.Event()

    def ask(url):
        with httpx.Client(base_url=url, timeout=120) as http, suppress(httpx.TransportError):
            while len(answered) < 100_000:
                answered.append(http.post("/independent", json=QUERY).json()["cost"])
                if len(answered) > 500:
                    enough.set()

    with running_server(tmp_path) as server, ThreadPoolExecutor(8) as threads:
        server.put("karate", KARATE)
        callers = threads.map(ask, [server.url] * 8)
        assert enough.wait(60)
        server.process.kill()
        list(callers)
    with running_server(tmp_path) as server:
        # Each caller may have had one request charged whose reply never left.
        assert 0 <= ledger_total(server.url) - sum(answered) <= 8 * 3
        assert httpx.post(f"{server.url}/independent", json=QUERY, timeout=120).json()[
            "independent"
        ]
