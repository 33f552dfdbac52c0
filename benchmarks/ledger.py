"""Statements and the console, on a ledger in which 100 keys were billed in every hour of a year."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from functools import partial

import httpx
from playwright.sync_api import Browser
from sqlalchemy import text

from benchmarks.report import Figure, seconds
from matroid_server.billing.keys import managing_keys, new_token
from matroid_server.billing.periods import Period, longest_begun, month_of, this_hour
from matroid_server.storage.database import Database
from tests.support.browser import running_browser
from tests.support.postgres import running_postgres
from tests.support.servers import bearer, running_server

KEYS, HOURS = 100, 365 * 24
COST = 1_234_567  # of each key, in each hour
REPEATS = 5


def run() -> Iterator[Figure]:
    with running_browser() as browser:
        with tempfile.TemporaryDirectory() as folder:
            yield from _measure("SQLite", f"{folder}/oracle.db", browser)
        with running_postgres() as postgres:
            yield from _measure("PostgreSQL", postgres.new_database(), browser)


def _measure(kind: str, url: str, browser: Browser) -> Iterator[Figure]:
    admin, now = _fill(url), this_hour()
    month = month_of(month_of(now).start - 1)
    dates = {"since": Period.DAY.name_of(month.start), "until": Period.DAY.name_of(month.stop)}
    with (
        tempfile.TemporaryDirectory() as folder,
        running_server(folder, "examples/data/roads.csv", database=url) as server,
        httpx.Client(base_url=server.url, headers=bearer(admin), timeout=120) as http,
    ):
        for name, filters, hours, limit in (
            ("a month's statement", dates, len(month), 1),
            ("the same by day", dates | {"by": "day"}, len(month), 1),
            ("the same by hour", dates | {"by": "hour"}, len(month), 1),
            ("the year by month", {"by": "month"}, HOURS, None),
        ):
            fetch = partial(http.get, "/usage", params=filters | {"format": "csv"})
            rows = fetch().raise_for_status().text.splitlines()[1:]
            assert sum(int(row.split(",")[4]) for row in rows) == KEYS * hours * COST
            taken = seconds(fetch, REPEATS)
            yield Figure(f"{kind}: {name}, seconds", taken, None, limit, f"{len(rows):,} rows")

        with browser.new_page() as page:
            page.goto(server.url)
            page.get_by_label("API key").fill(admin)
            page.keyboard.press("Enter")

            def load() -> None:
                page.goto(server.url, wait_until="commit")
                page.locator("#by-key li").nth(KEYS - 1).wait_for()

            taken = seconds(load, REPEATS)
            yield Figure(f"{kind}: the console, until it is drawn, seconds", taken, at_most=1)


def _fill(url: str) -> str:
    """Write the rows that a year of charges would have left, and return an admin's key."""
    admin = new_token()
    with managing_keys(url) as keys:
        keys.add("admin", admin, admin=True)
        for number in range(KEYS):
            keys.add(f"key-{number}", new_token(), budget=10**12, monthly=True)
    first = this_hour() - HOURS + 1
    hours = [
        {"hour": first + n, "level": longest_begun(first + n - 1 if n else None, first + n).level}
        | {"cost": str(n * COST), "count": n}
        for n in range(HOURS)
    ]
    with closing(Database(url, timeout=600)) as database, database.writing() as connection:
        connection.exec_driver_sql(
            "INSERT INTO totals (account, matroid, algorithm, cost, queries, elements, requests)"
            f" SELECT name, 'roads', 'auto', '{HOURS * COST}', {HOURS}, '{HOURS * COST}', {HOURS}"
            " FROM keys WHERE NOT admin"
        )
        insert = (
            "INSERT INTO readings (line, hour, level, cost, queries, elements, requests)"
            " SELECT number, :hour, :level, :cost, :count, :cost, :count FROM totals"
        )
        connection.execute(text(insert), hours)
        if not database.is_sqlite:
            connection.exec_driver_sql("ANALYZE")  # as autovacuum would have, during the year
    return admin
