"""Bills over a range of instances, and the curves that fit them."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import NormalDist, linear_regression
from typing import TypeVar

from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from matroid_client.analysis.candidates import run
from matroid_client.analysis.experiments.instances import Definition
from matroid_client.analysis.experiments.lab import Lab
from matroid_client.formats.plotting import colour, literal

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_Z = NormalDist().inv_cdf(0.975)


def grouped(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def exponent(xs: Sequence[float], ys: Sequence[float]) -> float:
    """The slope of the least-squares line on log-log axes, or NaN if there is none."""
    points = [(math.log(x), math.log(y)) for x, y in zip(xs, ys, strict=True) if y > 0]
    if len({x for x, _ in points}) < 2:
        return math.nan
    return linear_regression([x for x, _ in points], [y for _, y in points]).slope


def crossing(xs: Sequence[float], ys: Sequence[float], level: float) -> float | None:
    """Where `ys` last rises to `level`, interpolated on a logarithmic x axis."""
    for (x0, y0), (x1, y1) in reversed(list(pairwise(zip(xs, ys, strict=True)))):
        if y0 < level <= y1:
            return float(x0 * (x1 / x0) ** ((level - y0) / (y1 - y0)))
    return None


def wilson(successes: int, trials: int) -> tuple[float, float]:
    """Wilson's 95% interval for a proportion."""
    spread = _Z * math.sqrt(successes * (trials - successes) / trials + _Z**2 / 4)
    low, high = ((successes + _Z**2 / 2 + s) / (trials + _Z**2) for s in (-spread, spread))
    return max(0.0, low), min(1.0, high)


@dataclass(frozen=True)
class Series:
    """`instance` makes a matroid from one of `xs` and a seed."""

    name: str
    task: str
    algorithms: tuple[str, ...]
    xs: Sequence[int]
    instance: Callable[[int, int], Definition]
    circumference: int | None = None


@dataclass(frozen=True)
class Point:
    """`x` is what the series varies: n, or else the number of parts."""

    series: str
    algorithm: str
    x: int
    n: int
    answer: float | None
    cost: int
    queries: int
    requests: int


def measure_series(lab: Lab, all_series: Sequence[Series]) -> list[Point]:
    work = (((s, x), x / sum(s.xs), f"{s.name} at {x:,}") for s in all_series for x in s.xs)
    points = []
    for series, x in lab.steps(work):
        oracle = lab.host(series.instance(x, lab.seed))
        functions = lab.algorithms(series.task, series.algorithms, series.circumference)
        for name, function in functions.items():
            done = run(name, function, oracle, series.task)
            spent = done.bill.cost, done.bill.queries, done.bill.requests
            points.append(Point(series.name, name, x, oracle.size, done.answer, *spent))
    return points


def curves(points: Sequence[Point], series: str) -> dict[str, tuple[list[int], list[int]]]:
    """Each algorithm's xs and bills in one series."""
    lines = grouped((p for p in points if p.series == series), lambda p: p.algorithm)
    return {name: ([p.x for p in own], [p.cost for p in own]) for name, own in lines.items()}


def draw_series(axes: Axes, points: Sequence[Point], series: str, x_label: str) -> list[int]:
    """Each algorithm's bills on log-log axes, with its fitted exponent. Returns the xs."""
    xs: list[int] = []
    axes.set(xscale="log", yscale="log")
    for name, (xs, bills) in curves(points, series).items():
        label = f"{literal(name)}: {exponent(xs, bills):.2f}"
        axes.plot(xs, list(map(float, bills)), "o-", color=colour(name), label=label)
    axes.set(xlabel=x_label, ylabel="bill")
    ticks = xs[:: -(1 + len(xs) // 7)]  # More than six labels would run into each other.
    axes.set_xticks(ticks, [f"{x:,}" for x in ticks])
    axes.xaxis.set_minor_formatter(NullFormatter())
    return xs


def legend_below(axes: Axes, title: str) -> None:
    axes.legend(title=title, title_fontsize=9, loc="upper center", bbox_to_anchor=(0.5, -0.2))
