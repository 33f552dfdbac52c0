"""Drawings. Each test reads the answer back from the figure's own lines and marks."""

import contextlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PatchCollection

import matroid_client as mc
from matroid_client.formats import drawing
from matroid_client.http import twice
from tests.support.servers import matroid

EXAMPLES = Path(__file__).parents[3] / "examples"


@pytest.fixture(scope="module")
def private():
    """Starting a server for each drawing would take most of the time."""
    with mc.private_server() as server, pytest.MonkeyPatch.context() as patch:
        for module in drawing, twice:
            patch.setattr(module, "private_server", lambda **_: contextlib.nullcontext(server))
        yield server


def bold_edges(panel):
    """The chosen edges, each as the set of its ends' places."""
    lines = [each for each in panel.collections if isinstance(each, LineCollection)][-1]
    return {frozenset(map(tuple, segment.tolist())) for segment in lines.get_segments()}


def named_edges(panel):
    name_at = {tuple(text.xy): text.get_text() for text in panel.texts if hasattr(text, "xy")}
    return {frozenset(map(name_at.get, edge)) for edge in bold_edges(panel)}


def ends(labels):
    return {frozenset(label.split(" -- ")) for label in labels}


def test_a_tree_is_drawn_on_its_graph_without_a_query(private, tmp_path):
    oracle = private.host(EXAMPLES / "data" / "roads.csv")
    tree = mc.max_weight_basis(oracle, minimize=True)
    figure = mc.draw(tree, oracle, tmp_path / "tree.png")
    assert named_edges(figure.axes[0]) == ends(tree.labels)
    assert (tmp_path / "tree.png").read_bytes().startswith(b"\x89PNG")
    assert oracle.bill == tree.bill


def test_each_part_has_a_panel_even_from_labels_alone(remote):
    edges = list(nx.complete_graph("abcde").edges)
    remote.push({"family": "graphic", "edges": edges}, "drawn")
    oracle = remote.connect("drawn")
    layers = mc.partition(oracle)
    expected = [{frozenset(edges[element]) for element in part} for part in layers.parts]
    assert list(map(named_edges, mc.draw(layers, oracle).axes)) == expected


PLACES = {"a": (0.0, 0.0), "b": (3.0, 4.0), "c": (3.0, 6.0)}


@pytest.mark.parametrize("source", ["networkx", "graphml", "points"])
def test_a_graph_is_drawn_at_its_coordinates(private, tmp_path, source):
    graph = nx.Graph()
    graph.add_weighted_edges_from([("a", "b", 5), ("b", "c", 2), ("a", "c", 7)])
    if source == "networkx":
        nx.set_node_attributes(graph, {v: np.array(place) for v, place in PLACES.items()}, "pos")
        oracle = private.host(graph)
    elif source == "graphml":
        nx.set_node_attributes(graph, {v: {"x": x, "y": y} for v, (x, y) in PLACES.items()})
        nx.write_graphml(graph, file := tmp_path / "graph.graphml")
        oracle = private.host(file)
    else:
        (file := tmp_path / "points.csv").write_text("name,x,y\na,0,0\nb,3,4\nc,3,6\n")
        oracle = private.host(file, points="x,y")
    panel = mc.draw(mc.max_weight_basis(oracle, minimize=True), oracle).axes[0]
    assert bold_edges(panel) == {frozenset(map(PLACES.get, edge)) for edge in ("ab", "bc")}


def test_an_assignment_is_marked_on_its_matrix(private):
    costs = EXAMPLES / "tables" / "costs.csv"
    best = mc.assign(costs, minimize=True)
    for figure in mc.draw(best), mc.draw(mc.from_json(mc.to_json(best)), costs):
        [boxes] = (each for each in figure.axes[0].collections if isinstance(each, PatchCollection))
        centres = [tuple(path.vertices[:4].mean(axis=0)[::-1]) for path in boxes.get_paths()]
        assert centres == list(best.positions)
    with pytest.raises(mc.InvalidInput, match="not about"):
        mc.draw(mc.from_json(mc.to_json(best)), np.ones((6, 5)))


def test_each_chosen_job_gets_a_slot_of_its_own_in_its_window(private):
    windows = [[1, 3], [1, 1], [2, 2], [2, 3], [7, 9]]
    oracle = private.host({"family": "convex-transversal", "intervals": windows})
    [dots] = mc.draw(mc.rank(oracle), oracle).axes[0].lines
    slots = dict(zip(dots.get_ydata(), dots.get_xdata(), strict=True))
    assert sorted(slots.values()) == [1, 2, 3, 7]
    assert all(sorted(windows)[row][0] <= s <= sorted(windows)[row][1] for row, s in slots.items())


def test_a_selection_is_drawn_among_its_points():
    points = np.random.default_rng(0).random((30, 2))
    medoids = mc.Medoids(points)
    chosen = mc.select(mc.FunctionOracle(30, lambda rows: len(rows) <= 3), medoids)
    for result, given in (chosen, medoids), (mc.from_json(mc.to_json(chosen)), points):
        marks = mc.draw(result, given).axes[0].collections[-1].get_offsets()
        assert marks.tolist() == points[list(chosen.elements)].tolist()


def test_a_large_graph_gets_a_summary(private):
    graph = nx.path_graph(600)
    graph.add_edge(0, 2)
    panel = mc.draw(mc.rank(oracle := private.host(graph)), oracle).axes[0]
    assert "600 vertices and 600 edges, is too large" in panel.get_title("left")
    assert [bar.get_width() for bar in panel.patches] == [1, 599]


@pytest.mark.parametrize("task", [mc.max_weight_basis, mc.partition, mc.circuits])
@pytest.mark.parametrize(
    "labels", [[], ["$\\frac{$ -- _x", "<b>\n -- 日本"], ["a -- a"], ["$", "$$"]], ids=str
)
def test_odd_labels_and_empty_answers_are_drawn(task, labels, tmp_path):
    weights = list(range(len(labels)))
    oracle = mc.FunctionOracle(len(labels), lambda _: True, labels=labels, weights=weights)
    mc.draw(task(oracle), oracle, tmp_path / "odd.svg")
    assert "<b>" not in (tmp_path / "odd.svg").read_text().replace("<!-- <b>", "")


def test_what_cannot_be_drawn_truly_is_refused(private):
    one, two = (private.host(nx.cycle_graph(size), f"cycle{size}") for size in (3, 4))
    rank = mc.rank(one)
    with pytest.raises(mc.InvalidInput, match="not about"):
        mc.draw(rank, two)
    with pytest.raises(mc.InvalidInput, match="takes its oracle"):
        mc.draw(mc.from_json(mc.to_json(rank)))
    with pytest.raises(mc.InvalidInput, match="not Verification"):
        mc.draw(mc.verify(one, rank), one)


def test_a_bad_path_is_refused_before_any_query(tmp_path):
    run = matroid("basis", EXAMPLES / "data" / "roads.csv", "--plot", tmp_path / "no" / "tree.png")
    assert (run.returncode, run.stdout, "Bill" in run.stderr) == (2, "", False)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_failed_drawing_loses_no_result(tmp_path):
    (picture := tmp_path / "tree.png").symlink_to("/dev/full")
    saved = tmp_path / "tree.json"
    run = matroid("basis", EXAMPLES / "data" / "roads.csv", "--plot", picture, "--output", saved)
    assert (run.returncode != 0, "Traceback" in run.stderr) == (True, False)
    assert f"weight {mc.load(saved).weight}" in run.stdout
