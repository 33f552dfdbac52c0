"""Weights are checked, ordered and summed without rounding."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

import matroid_client as mc
from matroid_client.algorithms.weights import preference, total
from matroid_client.arguments import checked_weights

ORDINARY = [0, -0.0, 0.1, 0.2, 3, 3.0, -7, 1e-300, 2**53 - 1]
AWKWARD = [2**53, 2.0**53, 2**53 + 1, -(2**53) - 1, -(2.0**53), 1e300, -1e300]


@pytest.mark.parametrize("pool", [ORDINARY, ORDINARY + AWKWARD, [*ORDINARY, 10**400, 10**400 + 1]])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_order_is_that_of_exact_fractions_with_ties_to_the_lower_number(pool, sign):
    weights = Random(0).choices(pool, k=200)
    expected = sorted(range(200), key=lambda e: (sign * Fraction(weights[e]), e))
    assert preference(weights, minimize=sign > 0).tolist() == expected


@pytest.mark.parametrize(
    ("weights", "expected"),
    [([], 0), ([0.1, 0.2], 0.3), ([1e300, 1e-300, -1e300], 1e-300), ([1e308] * 2, 2 * 10**308)],
)
def test_a_sum_is_rounded_only_at_the_end(weights, expected):
    assert total(weights) == expected


def test_weights_come_back_as_plain_numbers_whatever_their_sum():
    assert checked_weights([1e308, 1e308, 10**400], 3) == (1e308, 1e308, 10**400)
    assert list(map(type, checked_weights(np.arange(2), 2))) == [int, int]


@pytest.mark.parametrize("bad", [[1, np.nan], [1, np.inf, -np.inf], [1, True], [1, "2"]])
def test_a_weight_that_is_no_finite_number_is_named(bad):
    for weights in bad, np.array(bad, object):
        with pytest.raises(mc.InvalidInput, match="weight of element 1 is"):
            checked_weights(weights, len(bad))
