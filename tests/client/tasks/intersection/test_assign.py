"""`mc.assign` and `matroid assign`, through a real private server."""

import contextlib
import json
import math
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.optimize import linear_sum_assignment

import matroid_client as mc
from matroid_client.http import twice
from tests.server.readers.test_assignments import WRITERS, as_advised, random_matrix
from tests.support.servers import matroid

COSTS = Path(__file__).parents[4] / "examples" / "tables" / "costs.csv"


@pytest.fixture(scope="module", autouse=True)
def one_private_server():
    """Starting one for each assignment would take most of the time."""
    with mc.private_server() as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr(twice, "private_server", lambda timeout: contextlib.nullcontext(server))
        yield server


def by_scipy(matrix, minimize):
    """The size and weight of the best assignment. A forbidden pair costs more than all others."""
    costs = np.where(np.isnan(matrix), 1e6, matrix if minimize else -matrix)
    chosen = matrix[linear_sum_assignment(costs)]
    return np.isfinite(chosen).sum(), np.nansum(chosen)


@pytest.mark.parametrize("filename", WRITERS)
def test_it_agrees_with_scipy_on_files_that_libraries_wrote(filename, tmp_path):
    random = np.random.default_rng(list(filename.encode()))
    for trial in range(6):
        matrix, minimize = random_matrix(random), trial % 2 == 0
        content = WRITERS[filename](matrix)
        (file := tmp_path / filename).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        typed = as_advised(content, filename)[0].replace("row-names", "row_names").split()
        advised = {flag[2:]: value for flag, value in zip(typed[::2], typed[1::2], strict=True)}
        result = mc.assign(file, minimize, **advised)
        assert (result.size, result.weight) == by_scipy(matrix, minimize), content
        assert [matrix[position] for position in result.positions] == list(result.element_weights)
        assert [len(names) + result.size for names in result.unmatched] == list(matrix.shape)


def test_capacities_agree_with_scipy_on_repeated_rows():
    random = np.random.default_rng(4)
    for _ in range(10):
        matrix = random_matrix(random)
        seats = random.integers(0, 4, len(matrix))
        result = mc.assign(matrix, True, first={"capacity": seats})
        assert (result.size, result.weight) == by_scipy(matrix.repeat(seats, axis=0), True)


MATRIX = np.array([[4, 0, 7], [np.nan, 6, -2]])
FRAME = pd.DataFrame(MATRIX, ["NA", "#2"], ["Total cost", "x", "3"])
LONG = FRAME.rename_axis(index="who", columns="what").stack().dropna().rename("cost")
BY_NAME = (("NA", "x"), ("#2", "3"))
BY_NUMBER = (("0", "1"), ("1", "2"))


@pytest.mark.parametrize(
    ("source", "pairs"),
    [
        (MATRIX, BY_NUMBER),
        (MATRIX.astype(np.float32), BY_NUMBER),
        (np.ma.masked_equal([[4, 0, 7], [-9, 6, -2]], -9), BY_NUMBER),
        ([[4, 0, 7], [None, 6, -2]], BY_NUMBER),
        ([[4, 0, 7], [math.inf, 6, -2]], BY_NUMBER),
        (scipy.sparse.coo_array(([4, 0, 7, 6, -2], ([0, 0, 0, 1, 1], [0, 1, 2, 1, 2]))), BY_NUMBER),
        (pd.DataFrame(MATRIX), BY_NUMBER),
        (pd.DataFrame(MATRIX, [17, 12], list("ABC")).astype("Int64"), (("17", "B"), ("12", "C"))),
        (FRAME, BY_NAME),
        (FRAME.reset_index(names="name"), BY_NAME),
        (LONG, BY_NAME),
        (LONG.reset_index(), BY_NAME),
        (
            pd.DataFrame({"worker": [0, 0, 1, 1], "job": [0, 1, 1, 2], "cost": [4, 0, 6, -2]}),
            BY_NUMBER,
        ),
    ],
)
def test_frames_and_arrays_are_read_as_they_are(source, pairs):
    result = mc.assign(source, minimize=True)
    assert (result.pairs, result.weight) == (pairs, -2)


def test_a_graph_gives_its_sides_and_its_lone_vertices():
    graph = nx.Graph()
    graph.add_nodes_from(["cook", (1, 2)], bipartite=1)
    graph.add_nodes_from(["Ann", "Bo", "Cy"], bipartite=0)
    graph.add_weighted_edges_from([("Ann", "cook", 9), ("Ann", (1, 2), 3), ("Bo", "cook", 4)])
    result = mc.assign(graph)
    assert (set(result.pairs), result.unmatched) == (
        {("Ann", "(1, 2)"), ("Bo", "cook")},
        (("Cy",), ()),
    )
    assert mc.assign(graph, any_size=True).pairs == (("Ann", "cook"),)
    graph.add_edge("Ann", "Bo", weight=1)
    with pytest.raises(mc.InvalidInput, match="no two sides"):
        mc.assign(graph)


@pytest.mark.parametrize("source", [nx.path_graph(3), np.arange(20).reshape(5, 4) * 7])
def test_grouping_an_assignment_by_its_ends_is_refused_in_favour_of_assign(source):
    with pytest.raises(mc.InvalidInput, match=r"mc\.assign|matroid assign"):
        mc.host_twice(source, {"group": "source"}, {"group": "target"}).__enter__()


def test_advice_names_keywords_and_works():
    offers = pd.DataFrame({"student": list("abc"), "project": "web", "value": 5, "capacity": 2})
    with pytest.raises(mc.InvalidInput, match=r"second=\{'capacity_column': 'capacity'}"):
        mc.assign(offers)
    assert mc.assign(offers, second={"capacity_column": "capacity"}).size == 2
    assert mc.assign(offers, second={"capacity": {"web": 3}}, first={"capacity": 1}).size == 3


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ([1, 2, 3], {}, "rows of equal length"),
        ([[1, 2], [3]], {}, "rows of equal length"),
        (7, {}, "not int"),
        ([[1, "soon"]], {}, "'soon' is not a finite number"),
        (MATRIX, {"first": {"capacity": [1]}}, "1 capacities for a side of 2"),
        (FRAME, {"first": {"capacity": {"Ann": 1}}}, "'Ann'"),
        (MATRIX, {"minimize": True, "any_size": True}, "does not apply"),
        (MATRIX, {"simple": True}, "does not apply to an assignment"),
    ],
)
def test_bad_input_is_named(source, options, message):
    with pytest.raises(mc.InvalidInput, match=message):
        mc.assign(source, **options)


def test_a_stopped_run_has_pairs_and_goes_on_for_the_same_bill(tmp_path):
    matrix = np.random.default_rng(1).integers(0, 99, (20, 20))
    whole = mc.assign(matrix, True)
    with mc.host_assignment(matrix) as sides:
        part = mc.assign(sides, True, budget=whole.bill.cost // 2, resume=tmp_path / "run")
        assert (part.exact, len(part.pairs)) == (False, part.size)
        assert mc.verify(sides, part)
    resumed = mc.assign(matrix, True, resume=tmp_path / "run")
    assert (resumed.pairs, resumed.bill.cost) == (whole.pairs, whole.bill.cost)


def test_a_forged_result_is_refuted():
    with mc.host_assignment(COSTS) as sides:
        best = mc.from_json(mc.to_json(mc.assign(sides, True)))
        assert mc.verify(sides, best)
        dearest = mc.assign(sides)
        forgeries = {
            "not those of its elements": {"pairs": (("Finn", "Events"), *best.pairs[1:])},
            "are not those of its": {"positions": best.positions[::-1]},
            "4 pairs for": {"pairs": best.pairs[1:]},
            "4 positions for": {"positions": best.positions[1:]},
            "calls unmatched": {"unmatched": ((), ())},
            "weights of its own": {"weights": tuple(sides.first.weights)},
            "is not one of": {"elements": (99, *best.elements[1:])},
        }
        for reason, changes in forgeries.items():
            assert reason in mc.verify(sides, replace(best, **changes)).reason
        assert "does not prove" in mc.verify(sides, replace(dearest, minimize=True)).reason


def test_the_command_prints_saves_draws_and_verifies(tmp_path):
    saved, picture = tmp_path / "best.json", tmp_path / "best.svg"
    twice_each = "--first", "capacity=2"
    run = matroid("assign", COSTS, "--minimize", *twice_each, "--output", saved, "--plot", picture)
    assert "5 pairs, weight 30\nLeft out (worker): Ada; Dev; Finn\n" in run.stdout
    assert ["Eira", "Billing"] in json.loads(saved.read_text())["pairs"]
    assert "Eira" in picture.read_text()
    assert matroid("verify", COSTS, saved, *twice_each).stdout.startswith("Valid: its 5 pairs")


@pytest.mark.parametrize(
    ("table", "reading", "labels", "weight"),
    [
        (
            pd.DataFrame({"from": ["NA", "b", "NA"], "to": list("bcc"), "km": [0.1, 2, 3]}),
            {},
            ("NA -- b", "b -- c"),
            2.1,
        ),
        (
            pd.DataFrame([[0, 1, 5], [1, 0, 2], [5, 2, 0]], list("abc"), list("abc")),
            {},
            ("a -- b", "b -- c"),
            3,
        ),
        (
            np.array([[0, 1, 5], [1, 0, 2], [5, 2, 0]]),
            {"format": "adjacency-matrix"},
            ("1 -- 2", "2 -- 3"),
            3,
        ),
        (
            pd.DataFrame({"name": list("abc"), "x": [0, 3, 3], "y": [0, 4, 6]}),
            {"points": "x,y"},
            ("a -- b", "b -- c"),
            7,
        ),
        (
            pd.DataFrame(
                {
                    "job": ["a", "b"],
                    "start": pd.Timestamp("2026-01-05"),
                    "end": pd.Timestamp("2026-01-05"),
                    "value": [2, 1],
                }
            ),
            {},
            ("b",),
            1,
        ),
    ],
)
def test_a_frame_or_an_array_is_hosted_as_its_file_would_be(
    one_private_server, table, reading, labels, weight
):
    tree = mc.max_weight_basis(one_private_server.host(table, **reading), minimize=True)
    assert (tuple(sorted(tree.labels)), tree.weight) == (labels, weight)
