"""`matroid circuits` and `matroid query --explain`, as processes."""

import csv
import json

import pytest

from tests.support.servers import matroid

LABELS = ["north", "east", "=1+1", "bridge", "\x1b[2Jloop"]


@pytest.fixture(scope="module")
def kite(server):
    edges = [[0, 1], [1, 2], [2, 0], [2, 3], [3, 3]]
    return server.put("labelled-kite", {"family": "graphic", "edges": edges, "labels": LABELS})


def test_a_table_is_told_saved_verified_and_taken_as_a_hint(kite, tmp_path):
    told = matroid("circuits", kite, "--output", "table.json", cwd=tmp_path).stdout
    assert "In every basis\n3        bridge\n" in told
    assert "In no basis\n4        \\x1b[2Jloop\n" in told
    assert "north; east; =1+1" in told
    saved = json.loads((tmp_path / "table.json").read_text())
    assert (saved["rank"], saved["components"]) == (3, [[0, 1, 2], [3], [4]])
    assert matroid("verify", kite, "table.json", cwd=tmp_path).stdout.startswith("Valid")

    again = matroid("circuits", kite, "--hint", "table.json", "--output", "t.csv", cwd=tmp_path)
    assert "Hint: 2 of 2 proposals held" in again.stdout
    with (tmp_path / "t.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["component"] for row in rows] == ["1", "1", "1", "2", "3"]
    assert sorted(row["role"] for row in rows) == ["basis", "basis", "coloop", "loop", "spanned"]
    assert rows[2]["label"] == "'=1+1"


def test_a_budget_gives_a_partial_table(kite):
    stopped = matroid("circuits", kite, "--budget", "1")
    assert stopped.returncode == 3
    assert "Part of a table (not exact)" in stopped.stdout


def test_a_conflict_is_explained_by_label(kite):
    told = matroid("query", kite, 3, 2, 1, 0, "--explain").stdout.splitlines()
    assert told[0] == "Dependent"
    assert [line.split() for line in told[3:-1]] == [["0", "north"], ["1", "east"], ["2", "=1+1"]]
    loop = json.loads(matroid("query", kite, 0, 4, "--explain", "--json").stdout)
    assert (loop["independent"], loop["circuit"], loop["circuit_labels"]) == (
        False,
        [4],
        LABELS[4:],
    )
    free = json.loads(matroid("query", kite, 0, 3, "--explain", "--json").stdout)
    assert (free["independent"], free["circuit"], free["bill"]["cost"]) == (True, None, 2)
