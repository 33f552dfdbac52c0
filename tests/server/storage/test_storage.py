"""Databases that earlier releases wrote."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import matroid_client as mc
from matroid_server.errors import SetupError
from matroid_server.storage import schema
from matroid_server.storage.database import Database
from matroid_server.storage.migrate import migrate
from tests.support.servers import running_server


def restored(folder, more=""):
    with closing(sqlite3.connect(folder / "oracle.db")) as database:
        database.executescript(Path(__file__).with_name("database_0001.sql").read_text() + more)
    return f"sqlite:///{folder / 'oracle.db'}"


def test_a_database_of_schema_0001_opens_whole(tmp_path):
    with running_server(tmp_path, database=restored(tmp_path)) as server:
        with mc.Server(server.url, key="a test key") as client:
            oracle, ledger = client.connect("path"), client.usage()
            again = client.push({"family": "graphic", "edges": [["a", "b"], ["b", "c"]]}, "again")
            assert oracle.labels == ("a -- b", "b -- c")
            assert oracle.is_independent([0, 1])
            assert {line.matroid for line in client.usage().usage} == {"path"}
    assert again.id == oracle.id
    assert ledger.usage == (mc.Spending("keeper", "path", "greedy", 3, 2, 3, 2),)
    assert ledger.budgets == (mc.KeyBudget("keeper", 100, 3, 97),)


def test_a_database_from_a_later_release_is_left_alone(tmp_path):
    url = restored(tmp_path, "UPDATE alembic_version SET version_num = '9999';")
    with closing(Database(url, timeout=5)) as database, pytest.raises(SetupError, match="9999"):
        migrate(database)


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_the_migrations_arrive_at_todays_schema(kind, request, tmp_path):
    url = (
        str(tmp_path / "new.db")
        if kind == "sqlite"
        else request.getfixturevalue("postgres").new_database()
    )
    with closing(Database(url, timeout=30)) as database:
        migrate(database)
        with database.reading() as connection:
            context = MigrationContext.configure(connection)
            assert context.get_current_revision() == schema.REVISION
            assert compare_metadata(context, schema.metadata) == []
