"""Files as hints: how they are matched, which are refused, and who pays for what."""

import json
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import matroid_client as mc
from matroid_client.hints.knowledge import match
from matroid_client.hints.predictors.graphic import with_edited_rows
from tests.support.graphs import forest_weight
from tests.support.hints import table
from tests.support.local import KernelOracle
from tests.support.servers import ledger_total, matroid

CITY = Path(__file__).parents[3] / "examples" / "data" / "city.csv"


@pytest.mark.parametrize(
    ("ours", "theirs", "own", "by"),
    [
        (["a", "b", "c"], ["c", "x", "a", "y"], [2, -1, 0], "label"),
        (["a -- b", "b -- a", "b -- c"], ["c -- b", "b -- a", "a -- b"], [2, 1, 0], "label"),
        (["a", "a", "a"], ["b", "a", "a"], [1, 2, -1], "label"),
        (["caf\u00e9", "b"], ["b", "cafe\u0301"], [1, 0], "label"),
        (["0", "1", "2"], ["1", "2", "3"], [0, 1, 2], "number"),
        (["0", "1", "2"], ["a", "b"], [0, 1, -1], "number"),
        (["a", "b"], ["x", "y"], [0, 1], "number"),
    ],
)
def test_matching(ours, theirs, own, by):
    found = match(ours, theirs)
    assert (found.own.tolist(), found.by) == (own, by)


@pytest.mark.parametrize(
    ("own", "size", "near"),
    [([-1, 1, -1, -1], 4, [0, 1, 2, 3]), ([1, -1, 3], 4, [1, 2, 3]), ([0, -1, 1], 2, [0, -1, 1])],
)
def test_an_edited_row_stands_between_the_same_rows(own, size, near):
    assert with_edited_rows(np.array(own, np.int32), size).tolist() == near


def test_a_stale_copy_in_another_format_from_the_command_line(server, remote, tmp_path):
    """It lacks 5 streets, has 3 more, and lists the rest backwards and the other way round."""
    rows = [line.split(",") for line in CITY.read_text().splitlines()[1:]]
    stale = nx.Graph([(v, u) for u, v, _ in rows[:4:-1]] + [("x", "y"), ("y", "z"), ("z", "x")])
    nx.write_graphml(stale, tmp_path / "old.graphml")
    remote.host(CITY, "hinted-city")
    before, hosted = ledger_total(server.url), len(remote.list())
    done = matroid(
        *("basis", "hinted-city", "--server", server.url, "--json"),
        *("--hint", tmp_path / "old.graphml"),
    )
    result = json.loads(done.stdout)
    assert result["weight"] == forest_weight([r[:2] for r in rows], [int(r[2]) for r in rows])
    assert "it knows 2,517 of the 2,522 elements, and has 3 more" in done.stderr
    assert result["bill"]["cost"] == ledger_total(server.url) - before < 60_000
    assert len(remote.list()) == hosted


def test_a_model_of_a_family_that_only_a_server_can_answer():
    columns = [[(e // 4 == row) * (1 + e % 4) for row in range(60)] for e in range(240)]
    definition = {"family": "linear", "columns": columns}
    result = mc.rank(KernelOracle(definition), hint=definition)
    assert (result.rank, result.hint) == (60, mc.HintReport(240, 180, 180))


def test_a_networkx_graph_is_a_model(remote):
    graph = nx.les_miserables_graph()
    result = mc.max_weight_basis(remote.host(graph, "hinted-novel"), hint=nx.Graph(graph.edges))
    assert result.weight == nx.maximum_spanning_tree(graph).size("weight")
    assert result.hint.held == result.hint.proposals > 150


ORACLE = {"family": "uniform", "size": 3, "rank": 1}
GOOD = mc.to_json(table(3, [0], [[1, 0], [2, 0]]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "No such file"),
        (GOOD[:-20], "not JSON"),
        (f"// saved on Monday\n{GOOD}", "the result is damaged: it is not JSON"),
        (GOOD.replace('"version": 1,', ""), '"version" is missing'),
        (GOOD.replace("[2, 0]", "[2, 7]"), "names element 7"),
        (GOOD.replace("[2, 0]", f"[2, {10**30}]"), "no label for"),
        (GOOD.replace("[2, 0]", "[2, 2]"), "twice"),
        (GOOD.replace("[2, 0]", "[]"), "empty"),
        (GOOD.replace("[2, 0]", "[0, 2]"), "earlier circuit"),
        (mc.to_json(mc.rank(KernelOracle(ORACLE))), "holds no circuits"),
        ("element,label,role,component,circuit\n0,a,basis,1,\n", "as CSV"),
        ("element,label,weight\n0,a,3\n", "as CSV"),
        ('{"format": "matroid-resume", "version": 2, "job": {}}\n', "resume file"),
        ('{"family": "grafic"}', "cannot be a hint.*grafic"),
    ],
    ids=lambda value: str(value)[-16:],
)
def test_a_file_that_cannot_be_a_hint_is_refused_before_any_query(tmp_path, content, cause):
    oracle, file = KernelOracle(ORACLE), tmp_path / "hint"
    if content is not None:
        file.write_text(content)
    with pytest.raises(mc.InvalidInput, match=cause):
        mc.rank(oracle, hint=file, resume=tmp_path / "run")
    assert oracle.bill == mc.Bill()
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_is_read_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "table.json").write_text(GOOD, encoding, newline="\r\n")
    assert mc.rank(KernelOracle(ORACLE), hint=tmp_path / "table.json").hint.matched == 3


def test_a_check_is_refused_as_a_hint_and_is_not_run(tmp_path):
    (tmp_path / "cheap.py").write_text("raise SystemExit")
    with pytest.raises(mc.InvalidInput, match="cannot be a hint: it is a check"):
        mc.rank(KernelOracle(ORACLE), hint=tmp_path / "cheap.py")
