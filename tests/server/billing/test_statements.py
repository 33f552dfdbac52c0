"""The ledger's dates: periods, filters, statements and budgets that renew."""

import csv
import itertools
import json
from collections import Counter
from contextlib import ExitStack, closing, suppress
from datetime import UTC, date, datetime, timedelta, timezone
from random import Random

import httpx
import networkx as nx
import pytest

import matroid_client as mc
from matroid_server.billing import usage as reading
from matroid_server.billing.keys import managing_keys, new_token
from matroid_server.billing.ledger import Outcome
from matroid_server.errors import LimitExceeded
from matroid_server.storage.database import Database
from tests.support.graphs import graphic
from tests.support.ledgers import Clock, hour, spend
from tests.support.servers import add_key, bearer, matroid, running_server
from tests.support.third_party import serving

FORMATS = {"hour": "%Y-%m-%dT%H:00:00Z", "day": "%Y-%m-%d", "month": "%Y-%m"}
FORMULA = '=HYPERLINK("x"), Köln'


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path):
    if request.param == "sqlite":
        return str(tmp_path / "oracle.db")
    return request.getfixturevalue("postgres").new_database()


def written(hours, by="hour"):
    return datetime.fromtimestamp(3600 * hours, UTC).strftime(FORMATS[by])


def test_every_range_and_period_holds_exactly_its_own_charges(url):
    """The hours come in any order, as from replicas whose clocks disagree."""
    random = Random(0)
    turns = [hour(day) for day in ("2023-12-31", "2024-01-01", "2024-02-29", "2024-03-01")]

    def moment():
        return random.choice(turns) + random.choice([-25, -24, -2, -1, 0, 1, 5, 23, 24])

    charges = [
        (moment(), random.choice("ab"), random.choice("mn"), "x", [random.randrange(9), 4])
        for _ in range(150)
    ]
    charges[:100] = sorted(charges[:100])
    for key in "ab":
        add_key(url, key)
    spend(url, charges)
    with closing(Database(url, timeout=60)) as database:
        for by, key, _ in itertools.product([None, *FORMATS], [None, "a"], range(8)):
            since, until = sorted([moment(), moment()])
            since, until = random.choice([(since, until), (0, until), (since, 0), (0, 0)])
            given = {"since": since and written(since), "until": until and written(until), "by": by}
            filters = reading.Filters.parse({n: v for n, v in given.items() if v})
            expected = {}
            for at, spender, name, _, sizes in charges:
                if since <= at < (until or at + 1) and key in (None, spender):
                    line = expected.setdefault((by and written(at, by), spender, name), Counter())
                    line.update(cost=sum(sizes), queries=2, elements=sum(sizes), requests=1)
            found = reading.read_usage(database, key, filters).usage
            assert len(found) == len(expected)
            for row in found:
                amounts = expected[row.period, row.key, row.matroid]
                assert {column: getattr(row, column) for column in amounts} == amounts


def test_a_monthly_budget_renews_once_a_month_even_if_clocks_disagree(url):
    with managing_keys(url) as keys:
        keys.add("team", new_token(), budget=10, monthly=True)
    march, april = hour("2026-03-31T23:00"), hour("2026-04-01T00:00")
    tries = [(march, 7), (march, 4), (april, 9), (march, 4), (march, 3), (april, 2), (april, 1)]
    tries += [(hour("2027-04-01"), 10)]
    outcomes = spend(url, [(at, "team", "m", "a", [cost]) for at, cost in tries])
    left = [None if outcome is Outcome.CHARGED else outcome.remaining for outcome in outcomes]
    assert left == [None, 3, None, 3, None, 1, None, None]
    assert str(outcomes[1]).endswith("has 3 left until it renews on 2026-04-01")


def test_a_statement_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "MAX_STATEMENT_ROWS", 3)
    add_key(url := str(tmp_path / "oracle.db"), "team")
    spend(url, [(at, "team", "m", "a", [1]) for at in range(4)])
    with closing(Database(url, timeout=60)) as database:
        assert len(reading.read_usage(database, None, reading.Filters.parse({"by": "day"})).usage)
        with pytest.raises(LimitExceeded, match="more than 3 rows"):
            reading.read_usage(database, None, reading.Filters.parse({"by": "hour"}))


def test_periods_are_the_bills_through_kill_9_lost_replies_and_two_replicas(url, tmp_path):
    """Requests alternate between replicas, one reply in five is lost, and its retry comes later.

    At each turn of the clock, a request is charged just before and its retry arrives just after.
    At the turn of the month, the replica that charged it is killed too.
    """
    clock = Clock(tmp_path / "clock", "2026-03-31T22:59:59")
    turns = {20: "2026-03-31T23:00:00", 45: "2026-04-01T00:00:00", 70: "2026-04-01T01:00:00"}
    numbers, present, charged = itertools.count(1), ["2026-03-31T22"], {}
    key = new_token()
    with managing_keys(url) as keys:
        keys.add("team", key, admin=True, budget=10**9, monthly=True)

    def start(name):
        return stack.enter_context(running_server(tmp_path / name, database=url, env=clock.env))

    def reply(method, path, headers, body):
        number = next(numbers)
        replica = replicas[number % 2]
        with suppress(httpx.TransportError):
            sent = http.request(method, replica.url + path, headers=dict(headers), content=body)
            if method == "POST":
                cost = int(sent.headers.get("matroid-cost") or sent.json()["cost"])
                charged.setdefault(headers["idempotency-key"], (f"{present[0]}:00:00Z", cost))
            if number == 45:
                replica.process.kill()
                replicas[number % 2] = start("restarted")
            if number in turns:
                clock.set(turns[number])
                present[0] = turns[number][:13]
            return None if number % 5 == 0 else (sent.status_code, sent.headers, sent.content)

    with ExitStack() as stack:
        replicas = [start("a"), start("b")]
        replicas[0].put("karate", graphic(nx.karate_club_graph()), bearer(key))
        http = stack.enter_context(httpx.Client(timeout=120))
        with serving(reply) as through, mc.connect("karate", server=through, key=key) as oracle:
            while present != ["2026-04-01T01"]:
                mc.rank(oracle, algorithm="greedy")
            oracle.is_independent([0, 1])
        with mc.Server(replicas[1].url, key=key) as server:
            usages = {by: server.usage(by=by) for by in (None, *FORMATS)}

    for by, usage in usages.items():
        for column in "cost", "queries", "requests":
            assert sum(getattr(row, column) for row in usage.usage) == getattr(oracle.bill, column)
        found, expected = Counter(), Counter()
        for row in usage.usage:
            found[row.period] += row.cost
        for moment, cost in charged.values():
            expected[by and datetime.fromisoformat(moment).strftime(FORMATS[by])] += cost
        assert found == expected
        assert len(found) == {None: 1, "hour": 4, "day": 2, "month": 2}[by]
    assert usages[None].budgets[0].spent == found["2026-04"]


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("past")) as server:
        server.key = add_key(server.database, "ops", admin=True)
        add_key(server.database, "alice", budget=1000)
        charges = [
            (hour("2026-02-28T23:00"), "alice", "roads", "auto", [1]),
            (hour("2026-03-01T00:00"), "alice", "roads", "auto", [2]),
            (hour("2026-03-31T23:00"), "ops", "jobs", FORMULA, [4]),
            (hour("2026-04-01T00:00"), "alice", "jobs", "auto", [8]),
        ]
        spend(server.database, charges)
        with (
            httpx.Client(base_url=server.url, headers=bearer(server.key)) as server.http,
            mc.Server(server.url, key=server.key) as server.client,
        ):
            yield server


def test_without_filters_the_reply_has_no_new_field(past):
    reply = past.http.get("/usage").json()
    line = {"key": "alice", "matroid": "roads", "algorithm": "auto"}
    assert reply.keys() == {"usage", "budgets"}
    assert reply["usage"][0] == line | {"cost": 3, "queries": 2, "elements": 3, "requests": 2}
    assert reply["budgets"] == [{"key": "alice", "budget": 1000, "spent": 11, "remaining": 989}]
    done = matroid("usage", "--json", "--server", past.url, env={"MATROID_API_KEY": past.key})
    assert json.loads(done.stdout) == reply


@pytest.mark.parametrize(
    ("filters", "cost"),
    [
        ({"since": "2099-01-01"}, 0),
        ({"since": "2026-03", "until": "2026-04"}, 6),
        ({"since": "2026-03", "until": "2026-03"}, 0),
        ({"since": date(2026, 3, 1), "until": datetime(2026, 3, 31, 23)}, 2),
        ({"since": "2026-03-01T00:00+01:00"}, 15),
        ({"until": "2026-03-01T05:30+05:30"}, 1),
        ({"until": datetime(2026, 3, 31, 20, tzinfo=timezone(timedelta(hours=-5)))}, 15),
        ({"since": "0001-01-01", "until": "9999-12-31T23:00Z", "by": "month"}, 15),
        ({"key": "alice"}, 11),
        ({"matroid": "jobs", "until": "2026-04"}, 4),
        ({"key": "ops", "matroid": "roads"}, 0),
        ({"algorithm": FORMULA}, 4),
    ],
)
def test_a_filter_keeps_what_it_names(past, filters, cost):
    assert sum(row.cost for row in past.client.usage(**filters).usage) == cost


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("from=2026-03-01", "no filter 'from'"),
        ("since=2026-03&since=2026-04", "since is given twice"),
        ("since=", "must be like 2026-03"),
        ("since=01/03/2026", "must be like 2026-03"),
        ("since=2026-03-01%2B02:00", "must be like 2026-03"),
        ("since=2026-03-01T09:00+02:00", "write + as %2B"),
        ("since=2026-02-30", "out of range"),
        ("since=0001-01-01T00:00%2B02:00", "out of range"),
        ("until=2026-03-01T09:30", "give 2026-03-01T09:00:00Z or the hour after it"),
        ("since=2026-04&until=2026-03", "is after until"),
        ("by=week", "must be hour, day or month"),
        ("format=xlsx", "must be json or csv"),
        ("key=alcie", "no key named 'alcie'"),
        ("key=", "key cannot be ''"),
        ("matroid=raods", "no matroid named 'raods'"),
        ("matroid=%00", "matroid cannot be"),
    ],
)
def test_a_filter_that_is_unknown_or_malformed_is_refused(past, query, cause):
    problem = past.http.get(f"/usage?{query}").json()
    assert (problem["status"], problem["code"]) == (422, "invalid-filter")
    assert cause in problem["detail"]


def test_the_command_saves_a_statement_that_a_spreadsheet_can_open(past, tmp_path):
    file, environment = tmp_path / "march.csv", {"MATROID_API_KEY": past.key}
    command = "usage", "--server", past.url, "--output", file, "--since", "2026-03"
    done = matroid(*command, "--until", "2026-04", "--by", "day", env=environment)
    assert "Total cost: 6" in done.stderr
    saved = file.read_bytes()
    assert saved == past.http.get("/usage?since=2026-03&until=2026-04&by=day&format=csv").content
    assert list(csv.reader(saved.decode().splitlines()))[1:] == [
        ["2026-03-01", "alice", "roads", "auto", "2", "1", "2", "1", ""],
        ["2026-03-31", "ops", "jobs", "'" + FORMULA, "4", "1", "4", "1", ""],
    ]
    assert saved.startswith(b"\xef\xbb\xbfperiod,")
    refused = matroid(*command, "--until", "April", env=environment)
    assert (refused.returncode, file.read_bytes()) == (2, saved)


def test_an_earlier_servers_lifetime_totals_never_pass_for_a_statement():
    with serving(lambda *_: (200, {}, {"usage": [], "budgets": []})) as url, mc.Server(url) as old:
        assert old.usage().usage == ()
        for ask in old.usage, old.statement:
            with pytest.raises(mc.MatroidError, match="lifetime totals only"):
                ask(since="2026-03")
