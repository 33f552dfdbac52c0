"""Checks of the arguments that callers pass."""

import math
from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from numbers import Integral, Real
from typing import SupportsFloat, TypeVar

import numpy as np

from matroid_client.errors import InvalidInput

T = TypeVar("T")


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InvalidInput(f"the {name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def checked_budget(budget: object) -> int | None:
    return None if budget is None else whole_number("budget", budget, 0)


def checked_tolerance(tolerance: object) -> float:
    if not isinstance(tolerance, Real) or not 0 <= float(tolerance) < math.inf:
        raise InvalidInput(f"the tolerance must be a finite number, 0 or more, not {tolerance!r}")
    return float(tolerance)


def checked_choice(kind: str, name: str, choices: Mapping[str, T]) -> T:
    if not isinstance(name, str) or name not in choices:
        raise InvalidInput(f"unknown {kind} {name!r}; choose from {', '.join(choices)}")
    return choices[name]


def checked_weights(weights: Iterable[float], size: int) -> tuple[float, ...]:
    """One finite int or float for each element."""
    if isinstance(weights, Mapping | Set | str | bytes) or not isinstance(weights, Iterable):
        raise InvalidInput("weights must be a sequence of numbers in element order")
    if isinstance(weights, np.ndarray) and weights.ndim == 1 and weights.dtype.kind in "iuf":
        weights = weights.tolist()
    checked = tuple(weights)
    if not _are_plain_numbers(checked):
        checked = tuple(_number(weight, element) for element, weight in enumerate(checked))
    if len(checked) != size:
        raise InvalidInput(f"there are {len(checked):,} weights for {size:,} elements")
    return checked


def _are_plain_numbers(weights: tuple[float, ...]) -> bool:
    """A quick way to pass most weights. A sum is finite only if all of its terms are."""
    with suppress(OverflowError):
        return set(map(type, weights)) <= {int, float} and math.isfinite(sum(weights))
    return False


def _number(weight: object, element: int) -> float:
    if not isinstance(weight, bool | np.bool_ | str):
        if isinstance(weight, Integral):
            return int(weight)
        if isinstance(weight, SupportsFloat) and math.isfinite(weight):
            return float(weight)
    raise InvalidInput(f"the weight of element {element} is {weight!r}, not a finite number")
