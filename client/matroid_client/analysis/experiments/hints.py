"""The bill for a best basis against the share of the model that is wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import isqrt
from pathlib import Path

from matroid_client.analysis.candidates import Function, run
from matroid_client.analysis.experiments import instances
from matroid_client.analysis.experiments.curves import grouped
from matroid_client.analysis.experiments.lab import Lab
from matroid_client.formats.plotting import colour, drawing, literal
from matroid_client.hints.knowledge import Model
from matroid_client.tasks.basis.solve import max_weight_basis
from matroid_common.text import printable

# About how many elements each matroid has.
SIZE = 1500
SHARES = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 1)
HINTED = "auto with the model"


@dataclass(frozen=True)
class Point:
    """`wrong` is the share of the model's elements, or None for a run without a model."""

    matroid: str
    n: int
    algorithm: str
    wrong: float | None
    answer: float | None
    cost: int
    queries: int
    requests: int


def measure(lab: Lab) -> list[Point]:
    n = 10 * SIZE if lab.large else SIZE
    matroids = {
        "street grid": instances.street_grid(isqrt(n // 2) + 1, lab.seed),
        "random graph": instances.random_graph(n // 4, n, lab.seed),
        "groups of 10, capacity 3": instances.groups_of_ten(n, lab.seed),
    }
    points = []
    for name in lab.steps((name, 1, name) for name in matroids):
        oracle = lab.host(matroids[name])
        cold = lab.algorithms("basis", ("greedy", "auto"))
        runs: list[tuple[str, float | None, Function]] = [(a, None, f) for a, f in cold.items()]
        for share in SHARES:
            # It has the oracle's labels, so they do not give away which elements are wrong.
            changed = instances.partly_wrong(matroids[name], share, lab.seed + 2)
            model = Model.read(lab.server, {**changed, "labels": list(oracle.labels)}, {})
            runs.append((HINTED, share, partial(max_weight_basis, hint=model, seed=lab.seed)))
        for algorithm, wrong, function in runs:
            done = run(algorithm, function, oracle, "basis")
            spent = done.bill.cost, done.bill.queries, done.bill.requests
            points.append(Point(name, oracle.size, algorithm, wrong, done.answer, *spent))
    return points


def findings(points: list[Point]) -> Iterator[str]:
    for name, own in grouped(points, lambda point: point.matroid).items():
        yield f"{name.capitalize()}, {own[0].n:,} elements: greedy's bill over that of"
        for point in own[1:]:
            wrong = "" if point.wrong is None else f" {_percent(point.wrong)} wrong"
            yield f"  {printable(point.algorithm)}{wrong}: {own[0].cost / max(1, point.cost):.2f}"


def draw(points: list[Point], path: Path) -> None:
    matroids = grouped(points, lambda point: point.matroid)
    with drawing(path, columns=len(matroids), size=(13, 4.5)) as (figure, panels):
        figure.suptitle("The bill for a best basis, with a model that is partly wrong")
        for axes, (name, own) in zip(panels, matroids.items(), strict=True):
            bills = [float(point.cost) for point in own if point.wrong is not None]
            axes.plot(SHARES, bills, "o-", color=colour(HINTED), label=HINTED)
            for cold in (point for point in own if point.wrong is None):
                label = f"{literal(cold.algorithm)}, no hint"
                axes.axhline(cold.cost, linestyle="--", color=colour(cold.algorithm), label=label)
            # The axis is logarithmic but for its first step, so that it can show 0.
            axes.set_xscale("symlog", linthresh=SHARES[1], linscale=0.45)
            axes.set_xticks(SHARES, map(_percent, SHARES))
            axes.set_xticks([], minor=True)
            axes.set_xlim(-SHARES[1] / 2, 1.5)
            axes.set(yscale="log", xlabel="elements of the model that are wrong", ylabel="bill")
            axes.set_title(f"{name.capitalize()}, {own[0].n:,} elements")
            axes.legend(loc="lower right")


def _percent(share: float) -> str:
    return f"{100 * share:g}%"
