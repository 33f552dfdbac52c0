"""Fitting and reading curves."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise
from statistics import NormalDist, linear_regression
from typing import TypeVar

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
