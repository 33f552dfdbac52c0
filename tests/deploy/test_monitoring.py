"""Every panel and alert on a real Prometheus, which scrapes two replicas around short runs."""

import math
import re
import time
from contextlib import ExitStack
from datetime import datetime
from types import SimpleNamespace

import httpx
import networkx as nx
import pytest
import yaml

import matroid_client as mc
from tests.support.deployed import (
    DEPLOY,
    PANELS,
    as_grafana_sends,
    demo,
    program,
    running_prometheus,
)
from tests.support.graphs import graphic
from tests.support.servers import add_key, bearer, running_server, wait_until

[RULES] = [
    group["rules"]
    for group in yaml.safe_load((DEPLOY / "prometheus/alerts.yml").read_text())["groups"]
]


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    program("prometheus")
    folder = tmp_path_factory.mktemp("watched")
    database = f"sqlite:///{folder}/shared.db"
    key = add_key(database, "team", admin=True, budget=10**6)
    with ExitStack() as stack:
        replicas = [
            stack.enter_context(running_server(folder / n, database=database)) for n in "ab"
        ]
        karate = graphic(nx.karate_club_graph())
        ends = {"family": "partition", "groups": [v for _, v in karate["edges"]], "capacities": 1}
        replicas[0].put("karate", karate, bearer(key))
        replicas[0].put("ends", ends, bearer(key))
        url = stack.enter_context(running_prometheus(folder, replicas))

        def rows(expression, at=None, step=300):
            query = as_grafana_sends(expression, step_seconds=step)
            reply = httpx.get(
                f"{url}/api/v1/query", params={"query": query, "time": at or time.time()}
            )
            return reply.raise_for_status().json()["data"]["result"]

        def values(expression, at=None, step=300):
            return [float(row["value"][1]) for row in rows(expression, at, step)]

        def rules_last_ran():
            groups = httpx.get(f"{url}/api/v1/rules").json()["data"]["groups"]
            return min(datetime.fromisoformat(g["lastEvaluation"]) for g in groups).timestamp()

        # With no rounds, the first start's demo only waits until Prometheus watches both replicas.
        waited = demo(replicas[0], PROMETHEUS=url, ROUNDS="0", MATROID_API_KEY=key)
        assert "Total cost: 0" in waited
        assert values("count(matroid:scraped and matroid:ledger_read)") == [2]
        with mc.Server(replicas[0].url, key=key) as server:
            oracle = server.connect("karate")
            bills = {
                "greedy": mc.rank(oracle, algorithm="greedy").bill,
                "circuits": mc.circuits(oracle).bill,
                "pack": mc.pack(oracle).bill,
                "intersect": mc.intersect(oracle, server.connect("ends")).bill,
            }
        httpx.get(f"{replicas[1].url}/matroids/none", headers=bearer(key))
        # The same request twice is one free retry.
        retried = bearer(key) | {"Idempotency-Key": "twice", "Matroid-Algorithm": "query"}
        for _ in range(2):
            query = {"matroid": "karate", "elements": [0]}
            httpx.post(f"{replicas[1].url}/independent", json=query, headers=retried)
        bills["query"] = mc.Bill(cost=1, queries=1, requests=1)
        ended = time.time()
        wait_until(lambda: values("min(timestamp(up))")[0] > ended)
        scraped = time.time()
        wait_until(lambda: rules_last_ran() > scraped + 5)  # and so has finished the time before
        bill = sum(bills.values(), mc.Bill())
        yield SimpleNamespace(
            rows=rows, values=values, bills=bills, bill=bill, at=time.time(), url=url
        )


def shown(watched, title):
    return [watched.values(target["expr"], watched.at) for target in PANELS[title]["targets"]]


@pytest.mark.parametrize("title", PANELS)
def test_every_panel_returns_data(watched, title):
    for values in shown(watched, title):
        assert values
        assert all(map(math.isfinite, values))


def test_the_totals_are_the_clients_bill_counted_once(watched):
    for title in "Total cost", "Cost in this range", "Cost by client":
        assert shown(watched, title) == [[watched.bill.cost]]
    assert shown(watched, "Total queries") == [[watched.bill.queries]]
    assert max(*shown(watched, "Query sizes")) == watched.bill.queries
    assert shown(watched, "Free retries") == [[1]]
    assert shown(watched, "Budget used") == [[watched.bill.cost / 10**6]]


@pytest.mark.parametrize(
    ("title", "column"),
    [("Cost by algorithm", "cost"), ("Billed cost", "cost"), ("Plain query count", "queries")],
)
def test_each_task_has_a_bar_of_its_own(watched, title, column):
    [target] = PANELS[title]["targets"]
    rows = watched.rows(target["expr"], watched.at)
    bars = {row["metric"]["algorithm"]: float(row["value"][1]) for row in rows}
    assert bars == {name: getattr(bill, column) for name, bill in watched.bills.items()}


def test_a_run_between_two_scrapes_shows_whole_in_the_spend_rate(watched):
    [target] = PANELS["Spend rate by algorithm"]["targets"]
    steps = [watched.values(target["expr"], watched.at - 15 * back, 15) for back in range(20)]
    assert 15 * sum(map(sum, steps)) == pytest.approx(watched.bill.cost)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule["alert"])
def test_every_alert_is_loaded_is_quiet_and_watches_metrics_that_exist(watched, rule):
    assert rule["alert"] in httpx.get(f"{watched.url}/api/v1/rules").text
    assert watched.values(rule["expr"]) == []
    names = re.findall(r"\b(?:up|matroid_\w+)\b", rule["expr"])
    assert names
    assert all(map(watched.values, names))
