"""Bills under constant, linear and quadratic f, against the paper's n f(n/3) and n f(n/12)."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

from matroid_client.analysis.experiments import instances
from matroid_client.analysis.experiments.curves import (
    Point,
    Series,
    curves,
    draw_series,
    exponent,
    legend_below,
    measure_series,
)
from matroid_client.analysis.experiments.instances import Definition
from matroid_client.analysis.experiments.lab import Lab
from matroid_client.formats.plotting import GREY, drawing
from matroid_client.oracle.costs import CostFunction
from matroid_common.text import printable

_PRICES: dict[str, object] = {"constant": "constant", "linear": "linear", "quadratic": {"power": 2}}
# A query tells nothing unless it holds more than n over this many elements.
_DIVISORS = {"rank": 3, "partition": 12}


def measure(lab: Lab) -> list[Point]:
    def priced(make: Callable[[int, int], Definition], price: str, n: int, seed: int) -> Definition:
        return make(n, seed) | {"cost_function": _PRICES[price]}

    steps = range(6 if lab.large else 4)
    tasks = {
        "rank": (("greedy", "auto"), [150 << step for step in steps], instances.hard_rank),
        "partition": (("push-relabel", "auto"), [36 << s for s in steps], instances.hard_partition),
    }
    series = [
        Series(f"{task}, {price} f", task, algorithms, sizes, partial(priced, make, price))
        for task, (algorithms, sizes, make) in tasks.items()
        for price in _PRICES
    ]
    return measure_series(lab, series)


def _bound(task: str, price: str, xs: list[int]) -> list[int]:
    return [n * CostFunction.parse(_PRICES[price])(n // _DIVISORS[task]) for n in xs]


def findings(points: list[Point]) -> Iterator[str]:
    for task, price in product(_DIVISORS, _PRICES):
        yield f"{task.capitalize()}, {price} f: the bill over n f(n/{_DIVISORS[task]})"
        for name, (xs, bills) in curves(points, f"{task}, {price} f").items():
            ratios = [a / b for a, b in zip(bills, _bound(task, price, xs), strict=True)]
            spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
            yield f"  {printable(name)}: {spread}, exponent {exponent(xs, bills):.2f}"


def draw(points: list[Point], path: Path) -> None:
    with drawing(path, rows=2, columns=3, size=(14, 10)) as (figure, panels):
        figure.suptitle("Bills on the hard instances when a query costs f(|Q|)")
        for axes, (task, price) in zip(panels, product(_DIVISORS, _PRICES), strict=True):
            xs = draw_series(axes, points, f"{task}, {price} f", "elements, n")
            bound = _bound(task, price, xs)
            label = f"n f(n/{_DIVISORS[task]}): {exponent(xs, bound):.2f}"
            axes.plot(xs, bound, "--", color=GREY, label=label)
            axes.set_title(f"{task.capitalize()}, {price} f")
            legend_below(axes, "fitted exponent")
