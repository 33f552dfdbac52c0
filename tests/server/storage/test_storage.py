"""Databases that releases wrote, and their migration."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.config import Config
from alembic.migration import MigrationContext
from sqlalchemy import MetaData

import matroid_client as mc
from matroid_server.errors import SetupError
from matroid_server.storage import schema
from matroid_server.storage.database import Database
from matroid_server.storage.migrate import MIGRATIONS, migrate
from tests.support.ledgers import Clock
from tests.support.servers import matroid, running_server

on_both = pytest.mark.parametrize("kind", ["sqlite", "postgresql"])

# Migrates a database in several processes at once. With a number, each is killed at that change.
MIGRATING = """
import multiprocessing, os, signal, sys
import alembic.command
from sqlalchemy import event
from matroid_server.storage.database import Database
from matroid_server.storage.migrate import migrate

def work(fatal):
    database, changes = Database(sys.argv[1], timeout=60), []

    @event.listens_for(database.engine, "after_cursor_execute")
    def count(connection, cursor, statement, *_):
        if statement.split()[0] in ("ALTER", "CREATE", "UPDATE", "INSERT"):
            changes.append(statement)
        if len(changes) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)

    together.wait()
    migrate(database)

fork = multiprocessing.get_context("fork")
for line in sys.stdin:
    count, fatal = map(int, line.split())
    together = fork.Barrier(count)
    processes = [fork.Process(target=work, args=[fatal]) for _ in range(count)]
    [process.start() for process in processes]
    print(*(process.join() or process.exitcode for process in processes), flush=True)
"""


@pytest.fixture
def restore(request, tmp_path):
    """Makes a database of either kind that holds the frozen sample of a schema."""

    def restored(revision, kind="sqlite", more=""):
        file = str(tmp_path / "sample.db")
        with closing(sqlite3.connect(file)) as database:
            sample = Path(__file__).with_name(f"database_{revision}.sql")
            database.executescript(sample.read_text() + more)
        if kind == "sqlite":
            return file
        url = request.getfixturevalue("postgres").new_database()
        with closing(Database(url, timeout=60)) as database, database.writing() as connection:
            config = Config(attributes={"connection": connection})
            config.set_main_option("script_location", str(MIGRATIONS))
            command.upgrade(config, revision)
            (tables := MetaData()).reflect(connection)
            rows = contents(file)
            for table in tables.sorted_tables:
                if table.name != "alembic_version":
                    connection.execute(table.insert(), rows[table.name])
                if "number" in table.c:
                    connection.exec_driver_sql(f"SELECT setval('{table.name}_number_seq', 99)")
        return url

    return restored


def contents(url):
    """Every table's rows."""
    with closing(Database(url, timeout=60)) as database, database.reading() as connection:
        (tables := MetaData()).reflect(connection)
        return {
            name: sorted(map(dict, connection.execute(table.select()).mappings()), key=str)
            for name, table in tables.tables.items()
        }


@on_both
def test_a_database_of_schema_0001_opens_whole_and_its_spending_is_undated(kind, restore, tmp_path):
    clock = Clock(tmp_path / "clock", "2026-03-15T12:00")
    with running_server(tmp_path, database=restore("0001", kind), env=clock.env) as server:
        with mc.Server(server.url, key="a test key") as client:
            oracle, ledger = client.connect("path"), client.usage()
            again = client.push({"family": "graphic", "edges": [["a", "b"], ["b", "c"]]}, "again")
            assert oracle.labels == ("a -- b", "b -- c")
            assert mc.rank(oracle, algorithm="greedy").bill.cost == 3
            assert oracle.is_independent([0])
            months, march = client.usage(by="month"), client.usage(since="2026-03")
            statement = client.statement(since="2026-03", until="2026-04", algorithm="greedy")
        key = {"MATROID_API_KEY": "a test key"}
        printed = matroid("usage", "--since", "2026-03", "--server", server.url, env=key).stdout
    assert again.id == oracle.id
    assert ledger.usage == (mc.Spending("keeper", "path", "greedy", 3, 2, 3, 2),)
    assert ledger.budgets == (mc.KeyBudget("keeper", 100, 3, 97),)
    assert [(line.period, line.matroid, line.cost) for line in months.usage] == [
        ("undated", "path", 3),
        ("2026-03", "path", 3),
        ("2026-03", "path", 1),
    ]
    assert ([line.cost for line in march.usage], march.undated) == ([3, 1], months.usage[:1])
    assert statement.splitlines()[-1] == (
        "undated,keeper,path,greedy,0,0,0,0,left out: a cost of 3 from before the ledger kept dates"
    )
    assert "This leaves out 3 that is undated" in printed


def test_a_database_of_schema_0002_opens_whole(restore, tmp_path):
    clock = Clock(tmp_path / "clock", "2026-04-20T00:00")
    with running_server(tmp_path, database=restore("0002"), env=clock.env) as server:
        with mc.Server(server.url, key="a test key") as client:
            assert client.connect("path").labels == ("a -- b", "b -- c")
            usage = client.usage(by="hour")
    assert [(line.period, line.cost, line.queries) for line in usage.usage] == [
        ("undated", 3, 2),
        ("2026-03-31T23:00:00Z", 2, 1),
        ("2026-04-01T00:00:00Z", 3, 2),
        ("2026-04-01T05:00:00Z", 1, 1),
    ]
    assert usage.budgets == (mc.KeyBudget("keeper", 100, 4, 96, "monthly", "2026-05-01"),)


def test_a_database_from_a_later_release_is_left_alone(restore):
    url = restore("0001", more="UPDATE alembic_version SET version_num = '9999';")
    with closing(Database(url, timeout=5)) as database, pytest.raises(SetupError, match="9999"):
        migrate(database)


@on_both
def test_a_killed_migration_changes_nothing_and_replicas_may_migrate_together(kind, restore):
    url = restore("0001", kind)
    before = contents(url)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", MIGRATING, url], **pipes) as migrating:

        def exit_codes(processes, killed_at):
            print(processes, killed_at, file=migrating.stdin, flush=True)
            return migrating.stdout.readline().split()

        # Three columns, a table, its index, and the new version.
        for change in range(1, 7):
            assert exit_codes(1, change) == ["-9"]
            assert contents(url) == before
        assert exit_codes(4, 7) == ["0"] * 4
    added = {"monthly": False, "month": 0, "spent_before": "0"}
    assert contents(url) == before | {
        "alembic_version": [{"version_num": "0002"}],
        "accounts": [account | added for account in before["accounts"]],
        "readings": [],
    }
    assert_has_todays_schema(url)


@on_both
def test_replicas_may_create_a_database_together(kind, request, tmp_path):
    url = str(tmp_path / "new.db")
    if kind == "postgresql":
        url = request.getfixturevalue("postgres").new_database()
    done = subprocess.check_output([sys.executable, "-c", MIGRATING, url], input=b"4 99")
    assert done.split() == [b"0"] * 4
    assert len(contents(url)["secrets"]) == 1
    assert_has_todays_schema(url)


def assert_has_todays_schema(url):
    with closing(Database(url, timeout=60)) as database, database.reading() as connection:
        context = MigrationContext.configure(connection)
        assert context.get_current_revision() == schema.REVISION
        assert compare_metadata(context, schema.metadata) == []
