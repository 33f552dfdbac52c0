"""Bills over a range of instances: what `scaling` and `cost-functions` both measure and draw."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from matroid_client.analysis.candidates import run
from matroid_client.analysis.experiments.curves import exponent, grouped
from matroid_client.analysis.experiments.instances import Definition
from matroid_client.analysis.experiments.lab import Lab
from matroid_client.analysis.plotting import colour, literal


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
