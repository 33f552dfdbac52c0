"""The views of an answer. Importing this loads matplotlib and networkx."""

import heapq
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from matroid_client.formats.plotting import GREY, drawing, literal
from matroid_client.http.twice import PairLabels
from matroid_common.text import counted

if TYPE_CHECKING:
    from matroid_client.formats.drawing import Points, Scene

Floats = NDArray[np.float64]

# Okabe and Ito's palette, and then part of Paul Tol's: both suit the colour-blind.
_LAYERS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *("#882255", "#332288", "#999933"),
)
_FAINT, _INK = "#d0d0d0", "#222222"
_LONG_DECIMAL = re.compile(r"\d[\d,]*\.\d{7,}(?![\de])")
_HALO: Any = [withStroke(linewidth=2.5, foreground="white")]
# The paler part of a map, on which black figures can be read.
_SHADES = ListedColormap(colormaps["Blues"](np.linspace(0.13, 0.65, 128)))

# Past these, a picture can no longer be read. A graph with coordinates stays clear for longer.
_MOST_NAMES = 60
_MOST_FIGURES_ACROSS = 16
_MOST_VERTICES, _MOST_EDGES = 500, 3_000
_MOST_PLACES, _MOST_FAINT_EDGES = 20_000, 30_000
_MOST_CELLS = 4_000_000
_MOST_JOBS = 1_000
# Kamada and Kawai's layout is the clearer, and takes too long for a larger component.
_MOST_FOR_KAMADA_KAWAI = 200


def view(scene: "Scene", path: Path | None) -> Figure:
    """The best view that the scene allows."""
    if scene.points is not None:
        return _points(scene, scene.points, path)
    has_colours = len(scene.layers) <= len(_LAYERS)
    if (pairs := _as_pairs(scene)) is not None:
        rows, columns = map(len, pairs[0])
        if 0 < rows * columns <= _MOST_CELLS:
            return _matrix(scene, *pairs, path)
        return _summary(scene, path, f"A matrix of {rows:,} by {columns:,} is not drawn.")
    if scene.windows and len(scene.windows) <= _MOST_JOBS and has_colours:
        return _timeline(scene, scene.windows, path)
    if not scene.edges:
        return _summary(scene, path, "")
    vertices = list(dict.fromkeys(end for edge in scene.edges for end in edge))
    is_placed = all(vertex in scene.places for vertex in vertices)
    is_placed = is_placed and len({tuple(scene.places[vertex]) for vertex in vertices}) > 1
    is_small = len(vertices) <= _MOST_VERTICES and len(scene.edges) <= _MOST_EDGES
    if has_colours and (len(vertices) <= _MOST_PLACES if is_placed else is_small):
        return _graph(scene, scene.edges, vertices, path, is_placed=is_placed)
    size = f"{counted(len(vertices), 'vertex', 'vertices')} and {counted(len(scene.edges), 'edge')}"
    fault = "is too large to draw" if has_colours else "has too many layers to draw"
    return _summary(scene, path, f"The graph, of {size}, {fault}.")


@contextmanager
def _titled(
    scene: "Scene", path: Path | None, size: tuple[float, float], rows: int = 1, columns: int = 1
) -> Iterator[tuple[Figure, list[Axes]]]:
    with drawing(path, rows=rows, columns=columns, size=size) as (figure, panels):
        rounded = _LONG_DECIMAL.sub(lambda found: f"{_rounded(found[0]):,}", scene.title)
        figure.suptitle(textwrap.fill(literal(rounded, 200), int(9 * size[0])), x=0.015, ha="left")
        figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
        yield figure, panels


def _rounded(number: str) -> float:
    return float(f"{float(number.replace(',', '')):.7g}")


def _colours(scene: "Scene") -> list[str]:
    """Each element's colour."""
    colours = [_FAINT] * len(scene.labels)
    for colour, layer in zip(_LAYERS, scene.layers.values(), strict=False):
        for element in layer:
            colours[element] = colour
    return colours


def _legend(scene: "Scene", panel: Axes, *more: Line2D) -> None:
    entries = dict(zip(scene.layers, _LAYERS, strict=False))
    if sum(map(len, scene.layers.values())) < len(scene.labels):
        entries["Left out"] = _FAINT
    handles = [*(Patch(color=colour, label=name) for name, colour in entries.items()), *more]
    panel.figure.legend(handles=handles, loc="outside lower left", ncols=min(6, len(handles) or 1))


def _name(panel: Axes, text: str, at: Sequence[float], size: float = 8) -> None:
    panel.annotate(
        literal(text, 24),
        (at[0], at[1]),
        (0, 5),
        textcoords="offset points",
        ha="center",
        fontsize=size,
        path_effects=_HALO,
        zorder=5,
    )


def _figure(number: float) -> str:
    return f"{number:,.0f}" if 1000 <= abs(number) < 1e6 else f"{number:.4g}"


def _graph(
    scene: "Scene",
    edges: Sequence[Sequence[str]],
    vertices: list[str],
    path: Path | None,
    *,
    is_placed: bool,
) -> Figure:
    """Each layer in a panel of its own, over the faint edges of the whole graph."""
    number = {vertex: index for index, vertex in enumerate(vertices)}
    ends = np.array([[number[u], number[v]] for u, v in edges])
    if is_placed:
        places = np.array([scene.places[vertex] for vertex in vertices], float)
        if scene.is_map:  # A degree of longitude shrinks towards the poles.
            places[:, 0] *= max(0.1, math.cos(math.radians(places[:, 1].mean())))
    else:
        places = _layout(len(vertices), ends)
    layers = scene.layers or {"": ()}
    columns = len(layers) if len(layers) <= 3 else math.ceil(math.sqrt(len(layers)))
    rows = math.ceil(len(layers) / columns)
    across, down = np.ptp(places, axis=0) + 1e-12
    width = 8 if len(layers) == 1 else 4.6
    size = width * columns, rows * (width * min(1.1, max(0.45, down / across)) + 0.3) + 0.4
    thickness = float(np.clip(2.8 * width / math.sqrt(len(vertices)), 0.6, 2.6))
    # Between every two of many points, the other edges would only be a grey fill.
    is_dense = len(ends) > min(_MOST_FAINT_EDGES, max(100, 10 * len(vertices))) and is_placed
    with _titled(scene, path, size, rows, columns) as (figure, panels):
        for panel in panels:
            panel.set_axis_off()
        for panel, colour, (name, layer) in zip(panels, _LAYERS, layers.items(), strict=False):
            chosen = ends[list(layer)]
            for drawn, shade, line in (ends, _FAINT, 0.4), (chosen, colour, 1):
                if drawn is chosen or not is_dense:
                    lines: Any = places[drawn]
                    panel.add_collection(LineCollection(lines, colors=shade, lw=line * thickness))
            loops = places[chosen[chosen[:, 0] == chosen[:, 1], 0]]
            panel.scatter(
                loops[:, 0], loops[:, 1], s=160, facecolors="none", edgecolors=colour, lw=thickness
            )
            panel.scatter(
                places[:, 0], places[:, 1], s=3 * thickness**2, color=_INK, linewidths=0, zorder=3
            )
            if len(vertices) <= _MOST_NAMES // (1 if len(layers) == 1 else 2):
                for vertex, place in zip(vertices, places, strict=True):
                    _name(panel, scene.names.get(vertex, vertex), place, 9 if width > 5 else 7)
            if len(layers) > 1:
                panel.set_title(f"{name}: {counted(len(layer), 'edge')}", color=colour)
            elif scene.weights and len(layer) <= _MOST_NAMES // 2:
                for edge in layer:
                    x, y = places[ends[edge]].mean(axis=0)
                    style = {"ha": "center", "va": "center", "fontsize": 7.5, "color": colour}
                    box = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none"}
                    panel.text(x, y, _figure(scene.weights[edge]), style, bbox=box, zorder=4)
            panel.set_aspect("equal", adjustable="datalim")
            panel.margins(0.07)
    return figure


def _layout(count: int, ends: NDArray[Any]) -> Floats:
    """Each component laid out alone, in a square of its own. The squares stand on shelves."""
    graph: Any = nx.Graph(ends.tolist())
    components = sorted(nx.connected_components(graph), key=len, reverse=True)
    places, x, y, shelf = np.zeros((count, 2)), 0.0, 0.0, 0.0
    room = max(1.3 * math.sqrt(count), math.sqrt(len(components[0])))
    for component in components:
        part, side = graph.subgraph(sorted(component)), math.sqrt(len(component))
        if len(part) <= _MOST_FOR_KAMADA_KAWAI:
            found = nx.kamada_kawai_layout(part)
        else:
            found = nx.spring_layout(part, iterations=150, seed=0)
        own = np.array(list(found.values()))
        own -= own.mean(axis=0)
        own = own @ np.linalg.eigh(own.T @ own)[1][:, ::-1]  # Its longest extent goes across.
        if x + side > room:
            x, y, shelf = 0, y - shelf, 0
        places[list(found)] = (x + side / 2, y - side / 2) + own * (
            0.45 * side / (np.abs(own).max() or 1)
        )
        x, shelf = x + side, max(shelf, side)
    return places


def _as_pairs(scene: "Scene") -> tuple[list[Sequence[str]], list[NDArray[Any]]] | None:
    """If the elements pair two sides, the names on each and each element's place among them."""
    if isinstance(scene.labels, PairLabels):
        return list(scene.labels.names), list(scene.labels.members)
    if not scene.edges or not scene.groups or len(scene.layers) != 1:
        return None
    ends = [[scene.names.get(edge[end], edge[end]) for edge in scene.edges] for end in (0, 1)]
    if not set(ends[0]).isdisjoint(ends[1]):
        return None
    places = [{name: i for i, name in enumerate(dict.fromkeys(own))} for own in ends]
    members = [np.array([place[n] for n in own]) for place, own in zip(places, ends, strict=True)]
    return [list(place) for place in places], members


def _matrix(
    scene: "Scene", names: list[Sequence[str]], members: list[NDArray[Any]], path: Path | None
) -> Figure:
    """The weights as shades, with forbidden pairs left blank and the chosen ones marked."""
    rows, columns = map(len, names)
    [chosen] = map(list, scene.layers.values())
    weights = np.ones(len(members[0])) if scene.weights is None else np.array(scene.weights, float)
    matrix = np.full((rows, columns), np.nan)
    matrix[members[0], members[1]] = weights
    picked = members[0][chosen], members[1][chosen]
    matrix[picked] = weights[chosen]  # A pair that is listed twice shows the offer that was taken.
    is_small = max(rows, columns) <= _MOST_FIGURES_ACROSS
    size = min(11, max(6.5, 3 + 0.6 * columns)), min(9.5, max(3.5, 1.8 + 0.45 * rows))
    with _titled(scene, path, size) as (figure, [panel]):
        image = panel.imshow(matrix, _SHADES, aspect="auto", interpolation="nearest")
        panel.grid(visible=False)
        panel.spines[:].set(visible=True, color=_FAINT)
        panel.tick_params(length=0, labeltop=True, labelbottom=False)
        panel.xaxis.set_label_position("top")
        for axis, title, own, used in zip(
            (panel.yaxis, panel.xaxis), scene.sides, names, picked, strict=True
        ):
            axis.set_label_text(
                "" if title in ("first", "second", "row", "column") else literal(title), color=GREY
            )
            _name_ticks(axis, own, set(used.tolist()), is_across=axis is panel.xaxis)
        if max(rows, columns) <= _MOST_NAMES:
            corners = zip(picked[1] - 0.5, picked[0] - 0.5, strict=True)
            boxes = [Rectangle(corner, 1, 1) for corner in corners]
            line = 2.5 if is_small else 1.5
            panel.add_collection(
                PatchCollection(boxes, fc="none", ec=_LAYERS[1], lw=line, clip_on=False, zorder=3)
            )
        else:
            panel.scatter(
                picked[1], picked[0], s=min(20, 4000 / max(rows, columns)), color=_LAYERS[1], lw=0
            )
        if is_small and scene.weights is not None:
            taken = set(zip(*picked, strict=True))
            for row, column in np.argwhere(~np.isnan(matrix)):
                weight = "bold" if (row, column) in taken else "normal"
                text = _figure(matrix[row, column])
                panel.text(column, row, text, ha="center", va="center", size=9, weight=weight)
        elif scene.weights is not None:
            figure.colorbar(image, label="weight", shrink=0.6)
        keys = [Patch(fc="none", ec=_LAYERS[1], lw=2, label="Chosen")]
        if np.isnan(matrix).any():
            keys.append(Patch(fc="white", ec=_FAINT, label="Not allowed"))
        figure.legend(handles=keys, loc="outside lower left", ncols=2)
    return figure


def _name_ticks(axis: Any, names: Sequence[str], used: set[int], *, is_across: bool) -> None:
    """Every name, with those that are left out in grey, or a few of them if there are many."""
    step = math.ceil(len(names) / _MOST_NAMES) * (1 if len(names) <= _MOST_NAMES else 3)
    shown = [literal(name, 24) for name in names[::step]]
    is_crowded = is_across and len(shown) * max(map(len, shown)) > 60
    style = {"rotation": 50, "ha": "left", "rotation_mode": "anchor"} if is_crowded else {}
    axis.set_ticks(range(0, len(names), step), shown, size=9 if len(shown) < 30 else 7, **style)
    for place, label in zip(range(0, len(names), step), axis.get_ticklabels(), strict=True):
        if place not in used:
            label.set(color="#999999", style="italic")


def _timeline(scene: "Scene", windows: Sequence[Sequence[int]], path: Path | None) -> Figure:
    """Each job's window as a bar, and for a chosen job a slot in which it can be done."""
    order = sorted(range(len(windows)), key=lambda job: (windows[job][0], windows[job][1]))
    line = {job: index for index, job in enumerate(order)}
    first, last = np.array([windows[job] for job in order], float).T
    colours, is_named = _colours(scene), len(order) <= _MOST_NAMES
    with _titled(scene, path, (9, min(11, 2 + 0.26 * len(order)))) as (figure, [panel]):
        lengths, shades = np.maximum(0, last - first + 1), [colours[job] for job in order]
        panel.barh(range(len(order)), lengths, 0.62 if is_named else 1, first - 0.5, color=shades)
        slots = [(s, line[j]) for own in scene.layers.values() for j, s in _slots(own, windows)]
        dot: Any = {"marker": "o", "ls": "", "color": _INK, "mec": "white", "mew": 0.6}
        panel.plot(*np.reshape(slots, (-1, 2)).T, ms=6.5 if is_named else 3, **dot)
        panel.set_ylim(len(order) - 0.4, -0.6)
        names = _bar_names(scene, order) if is_named else []
        panel.set_yticks(range(len(names)), names)
        panel.tick_params(axis="y", length=0, labelsize=8.5)
        panel.grid(axis="y", visible=False)
        panel.xaxis.set_major_locator(MaxNLocator(6 if scene.are_days else 14, integer=True))
        if scene.are_days:
            panel.xaxis.set_major_formatter(FuncFormatter(_day))
        panel.use_sticky_edges = False
        panel.margins(x=0.015)
        panel.set_xlabel("day" if scene.are_days else "slot")
        _legend(scene, panel, Line2D([], [], label="A slot for it", ms=6.5, **dot))
    return figure


def _day(number: float, _: object) -> str:
    return str(date.fromordinal(int(np.clip(number, 1, date.max.toordinal()))))


def _bar_names(scene: "Scene", elements: Sequence[int]) -> list[str]:
    """Each label, with a job's weight or an item's group, which its bar does not show."""
    names = [literal(scene.labels[element]) for element in elements]
    if scene.windows and scene.weights:
        remarks = [_figure(scene.weights[element]) for element in elements]
    elif scene.groups:
        remarks = [literal(scene.groups[element], 20) for element in elements]
    else:
        return names
    return [f"{name}  ({remark})" for name, remark in zip(names, remarks, strict=True)]


def _slots(jobs: Sequence[int], windows: Sequence[Sequence[int]]) -> Iterator[tuple[int, int]]:
    """A slot for each of an independent set's jobs: in each slot, the one that is due first."""
    waiting = sorted(jobs, key=lambda job: -windows[job][0])
    ready: list[tuple[int, int]] = []
    slot = min((windows[job][0] for job in jobs), default=0)
    while waiting or ready:
        slot = slot if ready else max(slot, windows[waiting[-1]][0])
        while waiting and windows[waiting[-1]][0] <= slot:
            heapq.heappush(ready, (windows[waiting[-1]][1], waiting.pop()))
        yield heapq.heappop(ready)[1], slot
        slot += 1


def _points(scene: "Scene", among: "Points", path: Path | None) -> Figure:
    """The chosen among all. More than two coordinates are shown by their principal components."""
    points: Floats = np.asarray(among.points, float)
    names = list(among.names or ("x", "y"))
    if points.shape[1] == 1:
        points, names = np.column_stack((points, np.arange(len(points)))), [names[0], "element"]
    elif points.shape[1] > 2:
        scaled = (points - points.mean(axis=0)) / np.where(
            points.std(axis=0), points.std(axis=0), 1
        )
        spreads, directions = np.linalg.eigh(scaled.T @ scaled)
        points, shares = scaled @ directions[:, :-3:-1], spreads[:-3:-1] / (spreads.sum() or 1)
        names = [
            f"principal component {i} ({s:.0%} of the variance)" for i, s in enumerate(shares, 1)
        ]
    with _titled(scene, path, (8, 6.2)) as (figure, [panel]):
        size = float(np.clip(6000 / max(1, len(points)), 2, 30))
        panel.scatter(
            points[:, 0], points[:, 1], s=size, color="#b8b8b8", lw=0, rasterized=len(points) > 5000
        )
        for colour, layer in zip(_LAYERS, scene.layers.values(), strict=False):
            size = 70 if len(layer) <= _MOST_NAMES else 16
            x, y = points[list(layer)].T
            panel.scatter(x, y, s=size, color=colour, edgecolors="white", zorder=3)
            for element in layer if len(layer) <= _MOST_NAMES // 2 else ():
                _name(panel, scene.labels[element], points[element].tolist(), 9)
        panel.set(xlabel=literal(names[0], 60), ylabel=literal(names[1], 60))
        _legend(scene, panel)
    return figure


def _summary(scene: "Scene", path: Path | None, why: str) -> Figure:
    """Each element's weight if there are few. Else how the weights or the sets' sizes spread."""
    count, sizes = len(scene.labels), list(map(len, scene.layers.values()))
    is_listed = bool(scene.weights) and count <= _MOST_NAMES and len(sizes) <= len(_LAYERS)
    height = 2 + 0.24 * count if is_listed else 4.2 if scene.weights or len(sizes) > 1 else 2.4
    with _titled(scene, path, (8, height)) as (figure, [panel]):
        panel.set_title(why, color=GREY, size=10)
        weights = np.array(scene.weights or (), float)
        if is_listed:
            order, colours = np.argsort(-weights, kind="stable").tolist(), _colours(scene)
            panel.barh(range(count), weights[order], 0.7, color=[colours[e] for e in order])
            panel.set_yticks(range(count), _bar_names(scene, order), size=8.5)
            panel.set(xlabel="weight", ylim=(count - 0.4, -0.6))
            panel.grid(axis="y", visible=False)
            _legend(scene, panel)
        elif len(sizes) != 1:
            panel.bar(range(1, len(sizes) + 1), sizes, color=_LAYERS[0])
            panel.set(xlabel=next(iter(scene.layers), "").rstrip(" 1").lower(), ylabel="elements")
            for axis in panel.xaxis, panel.yaxis:
                axis.set_major_locator(MaxNLocator(integer=True))
        elif len(weights) and np.ptp(weights) > 1e-9 * np.abs(weights).max():
            [chosen] = map(list, scene.layers.values())
            is_few = 20 * len(chosen) < count
            bins: Any = np.histogram_bin_edges(weights, min(40, len(np.unique(weights))))
            for own, colour in (weights, _FAINT), (weights[chosen], _LAYERS[0]):
                panel.hist(own, bins, color=colour, log=is_few, ec="white", lw=0.5)
            panel.set(xlabel="weight", ylabel="elements")
            _legend(scene, panel)
        else:
            counts = [count - sizes[0], sizes[0]]
            bars = panel.barh(["Left out", "Chosen"], counts, 0.6, color=[_FAINT, _LAYERS[0]])
            panel.bar_label(bars, [f"{each:,}" for each in counts], padding=4)
            panel.set_xlabel("elements")
            panel.grid(axis="y", visible=False)
    return figure
