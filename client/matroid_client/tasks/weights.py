"""Weights as the solvers need them: ordered and summed without rounding."""

import hashlib
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from matroid_client.oracle.batch import Ints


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
