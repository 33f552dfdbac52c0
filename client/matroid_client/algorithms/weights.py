"""Weights as the solvers need them: ordered and summed without rounding."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from matroid_client.oracle.batch import Ints

# Below this, every whole number is a float of its own.
_EXACT_AS_FLOAT = 2.0**53
# With no limit on its digits, a sum is never rounded.
_UNROUNDED = Context(prec=MAX_PREC)


def comparable(weights: Sequence[float]) -> NDArray[np.float64] | NDArray[np.object_]:
    """The weights as floats, or as they are if two large integers could be equal as floats."""
    with suppress(OverflowError):
        floats = np.fromiter(weights, np.float64, len(weights))
        if np.abs(floats).max(initial=0) < _EXACT_AS_FLOAT:
            return floats
    return np.array(weights, object)


def preference(weights: Sequence[float], *, minimize: bool) -> Ints:
    """The elements from best to worst, with ties going to the lower number."""
    values = comparable(weights)
    return (values if minimize else -values).argsort(kind="stable").astype(np.int32)


def total(weights: Sequence[float]) -> float:
    """The sum of the weights as the decimals that they print as, so that 0.1 + 0.2 is 0.3."""
    if all(isinstance(weight, int) for weight in weights):
        return sum(weights)
    exact = Fraction(reduce(_UNROUNDED.add, map(Decimal, map(str, weights))))
    try:
        return float(exact)
    except OverflowError:
        return round(exact)


def digest(weights: Sequence[float]) -> str:
    """A short name for these weights, the same for 2 as for 2.0."""
    text = ",".join(repr(int(weight) if weight == int(weight) else weight) for weight in weights)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
