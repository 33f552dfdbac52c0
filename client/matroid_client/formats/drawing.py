"""An answer as a picture: gathering what the user's own data shows, and choosing a view of it."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from matroid_client.errors import InvalidInput, MissingPackage, needs_full_package
from matroid_client.http.private import host, private_server
from matroid_client.http.twice import PairLabels, host_assignment, read_file
from matroid_client.http.uploads import Upload
from matroid_client.oracle.function import FunctionOracle
from matroid_client.oracle.protocol import Oracle, is_digest
from matroid_client.running.results import Result
from matroid_common.text import quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_GEOGRAPHIC = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
# The 64 of "np.float64(1.5)" is no coordinate.
_NUMBER = re.compile(r"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")


class Points(NamedTuple):
    """A row of coordinates for each element, and what the coordinates are called."""

    points: ArrayLike
    names: Sequence[str] | None = None


@dataclass
class Scene:
    """An answer, and all that is known of its elements without a query."""

    title: str
    layers: dict[str, Sequence[int]]
    """The answer's sets, each under its name."""
    labels: Sequence[str]
    weights: Sequence[float] | None
    groups: Sequence[str] | None = None
    edges: Sequence[Sequence[str]] | None = None
    names: dict[str, str] = field(default_factory=dict)
    """What to call a vertex, if not what the edges do."""
    places: dict[str, Sequence[float]] = field(default_factory=dict)
    is_map: bool = False
    """Whether the places are longitudes and latitudes."""
    windows: Sequence[Sequence[int]] | None = None
    """Each job's first and last slot."""
    are_days: bool = False
    points: Points | None = None
    sides: Sequence[str] = ("", "")
    """What the rows and the columns of an assignment are."""


def check_path(path: Path) -> None:
    """Raise now, before anything is paid for, what `draw` would raise later."""
    with needs_full_package("Drawing"):
        from matroid_client.formats import drawing_views, plotting  # noqa: F401

    plotting.check_plot_path(path)


def draw(
    result: Result, oracle: object = None, path: str | os.PathLike[str] | None = None
) -> "Figure":
    """Draw an answer on its graph, its matrix, its timeline or its points. No query is asked.

    What has none of these, or is too large to read, gets a summary of its weights or its parts.

    Args:
        result: What a task returned, or `load` read.
        oracle: The oracle or the oracles that it was found with, or the file, frame or graph that
            they were made from. For a selection, it may be the points or `Medoids`. Without it,
            only the labels and weights are known.
        path: Where to save the picture, as `.png`, `.svg` or `.pdf`. A notebook needs none.

    Example:
        >>> import matroid_client as mc
        >>> edges = ["a -- b", "b -- c", "c -- a"]
        >>> triangle = mc.FunctionOracle(3, lambda chosen: len(chosen) < 3, labels=edges)
        >>> figure = mc.draw(mc.rank(triangle), triangle, "tree.png")
    """
    if not isinstance(result, Result) or result.task in ("verify", "compare", "audit"):
        raise InvalidInput(f"expected the answer of a task to draw, not {type(result).__name__}")
    if path is not None:
        check_path(path := Path(path))
    with needs_full_package("Drawing"):
        from matroid_client.formats.drawing_views import view

    return view(_scene(result, oracle), path)


def _scene(result: Result, given: Any) -> Scene:
    if isinstance(given, list | tuple) and given and isinstance(given[0], Oracle):
        given = given[0]
    if hasattr(given, "points") or (result.task == "select" and hasattr(given, "shape")):
        return _among_points(result, given)
    if given is None or isinstance(given, Oracle):
        return _on_oracle(result, given)
    if result.task != "assign":
        with host(given, weights_optional=True) as hosted:
            return _on_oracle(result, hosted)
    if result._ground_set is not None:
        return _on_oracle(result, None)
    with host_assignment(given) as sides:
        return _on_oracle(result, sides.first)


def _on_oracle(result: Result, oracle: Oracle | None) -> Scene:
    kept = result._ground_set
    # What the result has kept needs no request, so it serves once the oracle is closed.
    known = kept if oracle is None or (kept is not None and kept.id == oracle.id) else oracle
    if known is None:
        raise InvalidInput("drawing a result that was loaded takes its oracle, or its file")
    _check_belongs(result, known)
    weights = getattr(result, "weights", None) or known.weights
    scene = Scene(_title(result, known), _layers(result), known.labels, weights)
    scene.sides = getattr(result, "sides", scene.sides)
    if isinstance(known.labels, PairLabels):
        return scene
    if (upload := getattr(oracle, "upload", None)) is not None:
        with suppress(MissingPackage):  # The labels may still do.
            _add_sketch(scene, upload)
    if scene.edges is None and scene.windows is None:
        ends = [label.split(" -- ") for label in scene.labels]
        scene.edges = ends if ends and all(len(pair) == 2 for pair in ends) else None
    return scene


def _check_belongs(result: Result, oracle: Oracle) -> None:
    """A picture on another matroid would look right, and be false."""
    elements = [element for layer in _layers(result).values() for element in layer]
    is_within = max(elements, default=-1) < oracle.size
    labels = getattr(result, "labels", None)
    if result.task in ("assign", "select") or not is_digest(oracle.id):
        is_same = is_within and (
            labels is None
            or result.task != "assign"
            or list(labels) == [oracle.labels[element] for element in elements]
        )
    else:
        is_same = oracle.id in result.oracle_ids() or (is_within and not is_digest(result.matroid))
    if not is_same:
        raise InvalidInput(
            f"the result is not about the matroid {quoted(oracle.id)}; give the oracle that it was "
            "found with"
        )


def _add_sketch(scene: Scene, upload: Upload) -> None:
    """Add what a private server finds in the user's file, or what the user's graph holds."""
    if (graph := upload.graph) is None:
        with private_server() as server:
            sketch = read_file(server, "sketch", upload)
        vertices = sketch.pop("vertices", {})
        vars(scene).update(sketch)
    else:
        vertices = {str(vertex): own for vertex, own in graph.nodes(data=True)}
        if len(graph.edges) == len(scene.labels) and len(vertices) == len(graph.nodes):
            scene.edges = [(str(edge[0]), str(edge[1])) for edge in graph.edges]
    for axes in (*_GEOGRAPHIC, ("x", "y"), ("pos",), ("coords",)):
        found = {name: _place(own, axes) for name, own in vertices.items()}
        if places := {name: place for name, place in found.items() if place}:
            scene.places, scene.is_map = places, axes in _GEOGRAPHIC
            return


def _place(attributes: Mapping[str, object], axes: Sequence[str]) -> Sequence[float] | None:
    """Two coordinates, from an attribute each, or from one such as (1.5, 2) or its text."""
    own = {str(name).lower(): value for name, value in attributes.items()}
    text = " ".join(str(own.get(axis, "")) for axis in axes)
    place = list(map(float, _NUMBER.findall(text)[:2]))
    return place if len(place) == 2 and np.isfinite(place).all() else None


def _among_points(result: Result, given: Any) -> Scene:
    names = getattr(given, "names", None) if hasattr(given, "points") else None
    names = list(map(str, given.columns)) if hasattr(given, "columns") else names
    try:
        points = np.asarray(getattr(given, "points", given), float)
    except (TypeError, ValueError):
        raise InvalidInput("the points to draw must all be numbers") from None
    layers = _layers(result)
    chosen = [element for layer in layers.values() for element in layer]
    if max(chosen, default=-1) >= len(points):
        raise InvalidInput(f"the result has elements beyond these {len(points):,} points")
    labels = list(map(str, range(len(points))))
    for element, label in zip(chosen, getattr(result, "labels", ()), strict=False):
        labels[element] = label
    among = Points(points.reshape(len(points), -1), names)
    known = result._ground_set or FunctionOracle(len(labels), lambda _: True, labels=labels)
    return Scene(_title(result, known), layers, labels, None, points=among)


def _layers(result: Result) -> dict[str, Sequence[int]]:
    for field_name, noun in ("parts", "Part"), ("bases", "Basis"):
        if hasattr(result, field_name):
            sets = getattr(result, field_name) or ()
            return {f"{noun} {number}": own for number, own in enumerate(sets, 1)}
    return {"Chosen": getattr(result, "elements", ())}


def _title(result: Result, oracle: Oracle) -> str:
    """The first line that sums the result up, below any tables."""
    lines = list(result.text_lines(oracle))
    return lines[max((i + 1 for i, line in enumerate(lines) if not line), default=0)]
