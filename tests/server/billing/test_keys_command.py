"""`matroid-server keys`, run in this process."""

import pytest
from typer.testing import CliRunner

from matroid_server.app.cli import app
from matroid_server.billing import keys as billing
from matroid_server.billing.periods import this_hour
from matroid_server.errors import SetupError
from tests.support.ledgers import hour, spend


@pytest.fixture
def keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("MATROID_DATABASE", raising=False)
    monkeypatch.setattr(billing, "LEASE_SECONDS", 0)  # No server is running.
    return lambda words: CliRunner().invoke(app, ["keys", *words.split()])


def test_every_command_names_its_database_and_says_when_it_made_one(keys, tmp_path):
    file = tmp_path / "matroid-oracle.db"
    first = keys("add alice")
    assert f"Created a new database: {file}\n" in first.stderr
    assert [word[:3] for word in first.stdout.split()] == ["mo_"]
    for command in "add bob", "list", "budget bob 5", "revoke bob":
        assert keys(command).stderr == f"Database: {file}\n"


def test_only_adding_a_key_makes_a_database(keys, tmp_path):
    assert f"there is no database {tmp_path}" in keys("list").stderr
    for command in "revoke alice", "budget alice 5":
        assert isinstance(keys(command).exception, SetupError)
    assert list(tmp_path.iterdir()) == []


def test_a_password_is_not_printed(keys, postgres):
    url = postgres.new_database().replace("postgres@", "postgres:hunter2@")
    said = keys(f"list --database {url}").stderr
    assert url.replace("hunter2", "***") in said
    assert "hunter2" not in said


def test_a_budget_goes_on_renewing_until_that_is_changed(keys):
    def row():
        return keys("list").stdout.splitlines()[1].split()[3:]

    assert "needs a budget" in keys("add alice --renew monthly").stderr
    keys("add alice --budget 10 --renew monthly")
    spend("matroid-oracle.db", [(hour("2020-01-01"), "alice", "m", "a", [9])])
    assert row() == ["10", "9", "monthly", "0"]
    spend("matroid-oracle.db", [(this_hour(), "alice", "m", "a", [4])])
    keys("budget alice 20")
    assert row() == ["20", "13", "monthly", "4"]
    keys("budget alice 20 --renew never")
    assert row() == ["20", "13"]
    keys("budget alice 5 --renew monthly")
    assert row() == ["5", "13", "monthly", "4"]
    keys("budget alice none")
    assert row() == ["none", "13"]
