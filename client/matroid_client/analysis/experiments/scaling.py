"""Bill against n, with each fitted exponent beside the proven one."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from matroid_client.analysis.experiments import instances
from matroid_client.analysis.experiments.curves import (
    Point,
    Series,
    crossing,
    curves,
    draw_series,
    exponent,
    legend_below,
    measure_series,
)
from matroid_client.analysis.experiments.lab import UNTRUNCATED, Lab
from matroid_client.formats.plotting import GREY, drawing
from matroid_common.text import printable

_PAPER = "bounded-circumference"
_TRUNCATION = "truncation"


class _Bound(NamedTuple):
    """A proven rate of growth, and the algorithm that it is drawn beside."""

    title: str
    formula: str
    value: Callable[[float], float]
    beside: str


_BOUNDS = {
    "hard-rank": _Bound("Rank of hard-rank", "n^2", lambda n: n**2, "greedy"),
    "circumference 2": _Bound(
        "Basis, circumference 2", "n^(3/2) log n", lambda n: n**1.5 * math.log(n), _PAPER
    ),
    "circumference 3": _Bound(
        "Basis, circumference 3", "n^(5/3) log n", lambda n: n ** (5 / 3) * math.log(n), _PAPER
    ),
    "hard-partition": _Bound("Partition of hard-partition", "n^2", lambda n: n**2, "push-relabel"),
}


def measure(lab: Lab) -> list[Point]:
    def doubling(first: int, quick: int, large: int) -> list[int]:
        return [first << step for step in range(large if lab.large else quick)]

    def small_circuits(c: int, sizes: list[int]) -> Series:
        instance = partial(instances.small_circuits, circumference=c)
        return Series(f"circumference {c}", "basis", ("greedy", _PAPER, "auto"), sizes, instance, c)

    edges, parts = (1000, [4, 8, 14, 20]) if lab.large else (150, [2, 3, 5, 8])
    return measure_series(
        lab,
        [
            Series(
                "hard-rank", "rank", ("greedy", "auto"), doubling(150, 4, 7), instances.hard_rank
            ),
            small_circuits(2, doubling(128, 5, 8)),
            small_circuits(3, doubling(256, 5, 9)),
            Series(
                "hard-partition",
                "partition",
                ("push-relabel", "auto"),
                doubling(48, 4, 7),
                instances.hard_partition,
            ),
            Series(
                _TRUNCATION,
                "partition",
                ("push-relabel", UNTRUNCATED),
                parts,
                lambda k, seed: instances.clique_and_path(edges, seed, k),
            ),
        ],
    )


def findings(points: list[Point]) -> Iterator[str]:
    for series, bound in _BOUNDS.items():
        lines = curves(points, series)
        xs = lines[bound.beside][0]
        proven = exponent(xs, list(map(bound.value, xs)))
        yield f"{bound.title}: {bound.formula} has exponent {proven:.2f} at these sizes"
        yield from (f"  {printable(name)}: {exponent(*line):.2f}" for name, line in lines.items())
        if bound.beside == _PAPER:
            yield f"  {_overtaking(points, series)[1]}"
    lines = curves(points, _TRUNCATION)
    yield "Push-relabel on a clique plus a path: the bill without the truncation over that with it"
    for k, cut, whole in zip(*lines["push-relabel"], lines[UNTRUNCATED][1], strict=True):
        yield f"  k = {k}: {whole / cut:.1f}"


def _overtaking(points: list[Point], series: str) -> tuple[float | None, str]:
    """Where Algorithm 1 becomes cheaper than greedy, if that was seen, and that in words."""
    lines = curves(points, series)
    xs, greedy = lines["greedy"]
    savings = [a / b for a, b in zip(greedy, lines[_PAPER][1], strict=True)]
    if n := crossing(xs, list(map(math.log, savings)), 0):
        return n, f"Algorithm 1 overtakes greedy at n = {n:,.0f}"
    if savings[-1] >= 1 or (slope := exponent(xs[-3:], savings[-3:])) <= 0:
        return None, "Algorithm 1 and greedy do not cross"
    projected = float(f"{xs[-1] * savings[-1] ** (-1 / slope):.1g}")
    return None, f"Algorithm 1 should overtake greedy near n = {projected:,.0f}"


def draw(points: list[Point], path: Path) -> None:
    with drawing(path, rows=2, columns=3, size=(14, 10)) as (figure, panels):
        figure.suptitle("How the bill grows")
        for axes, (series, bound) in zip(panels, _BOUNDS.items(), strict=False):
            xs = draw_series(axes, points, series, "elements, n")
            scale = curves(points, series)[bound.beside][1][-1] / bound.value(xs[-1])
            proven = [scale * bound.value(x) for x in xs]
            label = f"proven {bound.formula}, scaled: {exponent(xs, proven):.2f}"
            axes.plot(xs, proven, "--", color=GREY, label=label)
            axes.set_title(bound.title)
            if bound.beside == _PAPER:
                n, words = _overtaking(points, series)
                axes.set_title(f"{bound.title}\n{words}")
                if n:
                    axes.axvline(n, color=GREY, linestyle=":")
            legend_below(axes, "fitted exponent")
        draw_series(panels[4], points, _TRUNCATION, "parts, k")
        panels[4].set_title(f"Partition of a clique plus a path, n = {points[-1].n:,}")
        legend_below(panels[4], "fitted exponent in k")
        panels[5].set_visible(False)
