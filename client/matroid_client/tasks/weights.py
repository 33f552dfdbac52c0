"""Weights as the solvers need them: checked, ordered and summed without rounding."""

import hashlib
import math
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from numbers import Integral
from typing import SupportsFloat

import numpy as np

from matroid_client.errors import InvalidInput
from matroid_client.oracle.batch import Ints


def checked_weights(weights: Iterable[float], size: int) -> tuple[float, ...]:
    """One finite int or float for each element."""
    if isinstance(weights, Mapping | Set | str | bytes) or not isinstance(weights, Iterable):
        raise InvalidInput("weights must be a sequence of numbers in element order")
    checked = tuple(_number(weight, element) for element, weight in enumerate(weights))
    if len(checked) != size:
        raise InvalidInput(f"there are {len(checked):,} weights for {size:,} elements")
    return checked


def preference(weights: Sequence[float], *, minimize: bool) -> Ints:
    """The elements from best to worst, with ties going to the lower number."""
    order = sorted(range(len(weights)), key=weights.__getitem__, reverse=not minimize)
    return np.array(order, np.int32)


def total(weights: Sequence[float]) -> float:
    """The sum of the weights as the decimals that they print as, so that 0.1 + 0.2 is 0.3."""
    if all(isinstance(weight, int) for weight in weights):
        return sum(weights)
    exact = sum(Fraction(repr(weight)) for weight in weights)
    try:
        return float(exact)
    except OverflowError:
        return round(exact)


def digest(weights: Sequence[float]) -> str:
    """A short name for these weights, the same for 2 as for 2.0."""
    text = ",".join(repr(int(weight) if weight == int(weight) else weight) for weight in weights)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def _number(weight: object, element: int) -> float:
    if not isinstance(weight, bool | np.bool_ | str):
        if isinstance(weight, Integral):
            return int(weight)
        if isinstance(weight, SupportsFloat) and math.isfinite(weight):
            return float(weight)
    raise InvalidInput(f"the weight of element {element} is {weight!r}, not a finite number")
