"""`matroid select` and its `verify`, and the table that they read."""

import json
from pathlib import Path

import numpy as np
import pytest

import matroid_client as mc
from matroid_client.cli.options import Connection
from matroid_client.cli.reading import Reading
from matroid_client.cli.select import Selecting, open_table
from matroid_client.tasks.selection.table import standardised
from tests.support.servers import matroid

EXAMPLES = Path(__file__).parents[4] / "examples"


def test_a_table_is_solved_within_a_hosted_matroid_and_verified(tmp_path, server):
    table, saved = tmp_path / "links.csv", tmp_path / "best.json"
    table.write_text("firm,gain,cost\nx,9,4\nx,8,1\ny,7,1\ny,NA,1\nz,6,1\nz,1,0.5\n")
    edges = [[0, 1], [0, 1], [1, 2], [0, 2], [2, 3]]
    forest = server.put("select-forest", {"family": "graphic", "edges": edges})
    problem = "--weight-column", "gain", "--quota", "firm=1", "--limit", "cost=3", "--most", "3"
    sources = "--within", forest, "--skip-incomplete"
    solved = matroid("select", table, *problem, *sources, "--output", saved)
    assert "Selected 3 elements, weight 16\nIt is the best" in solved.stdout
    assert mc.load(saved).elements == (1, 2, 4)
    assert matroid("verify", table, saved, *sources).stdout.startswith("Valid")

    # The limits are the table's, whatever the result says they were.
    forged = json.loads(saved.read_text())
    forged["limits"][0]["most"] = 99
    saved.write_text(json.dumps(forged))
    verdict = matroid("verify", table, saved, *sources, "--limit", "cost=2")
    assert (verdict.returncode, "more than limit 1" in verdict.stdout) == (1, True)


def read(tmp_path, text, selecting, **reading):
    (table := tmp_path / "table.csv").write_text(text)
    with open_table(table, Selecting(**selecting), Reading(**reading), Connection()) as posed:
        return posed


@pytest.mark.parametrize(
    ("selecting", "reading", "message"),
    [
        ({"quota": ["tean=1"]}, {}, "no such column; the columns are 'name', 'team'"),
        ({"quota": ["team"]}, {}, "takes COLUMN=N"),
        ({"quota": ["team=1.5"]}, {}, "whole number"),
        ({"quota": ["team=1"]}, {}, "row 3 has no value in column 'team'.*fill.down"),
        ({"limit": ["gain=1,500"]}, {}, "such as 1500.25"),
        ({"limit": ["gain=5"]}, {}, "row 4, column 'gain': '-3' is a negative cost"),
        ({"represent": "gain,age"}, {}, "row 2 has no value in column 'age'.*skip.incomplete"),
        ({"represent": "gain,"}, {}, "no such column"),
        ({}, {"weight_column": "name"}, "'Ann' is not a finite number"),
        ({"cover": "team"}, {"weight_column": "gain"}, "only one of"),
        ({}, {"group": "team"}, "does not apply to the table"),
        ({"within": [str(EXAMPLES / "data" / "roads.csv")]}, {}, "3 rows and .* has 36 elements"),
    ],
)
def test_a_fault_in_the_table_or_its_options_is_named(tmp_path, selecting, reading, message):
    text = "name,team,gain,age\nAnn,a,1,NaN\nBo,,2,30\nCy,b,-3,40\n"
    with pytest.raises(mc.InvalidInput, match=message):
        read(tmp_path, text, selecting, **reading)


def test_items_are_read_between_semicolons(tmp_path):
    posed = read(tmp_path, "site,sees\nx,a; b;c;\ny,\nz,c;d;d\n", {"cover": "sees"})
    assert posed.labels == ["x", "y", "z"]
    assert [posed.objective.value(rows) for rows in ([0], [1], [2], [0, 2])] == [3, 0, 2, 4]


def test_a_spreadsheets_title_and_decimal_commas_are_understood(tmp_path):
    text = "Offers, May\n\nname;gain;cost\nAnn;1,5;1.000,25\nBo;2;3\n"
    posed = read(tmp_path, text, {"limit": ["cost=10"]}, weight_column="gain")
    assert (posed.objective, posed.limits) == ([1.5, 2], [([1000.25, 3], 10)])


def test_columns_are_standardised_and_a_constant_one_counts_for_nothing():
    points = np.array([[1, 0.1, 1e200], [3, 0.1, 3e200], [2, 0.1, 2e200]])
    unit = 1.5**0.5
    assert standardised(points) == pytest.approx(
        np.array([[-unit, 0, -unit], [unit, 0, unit], [0] * 3])
    )
