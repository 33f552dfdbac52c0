"""What the paper's counting lemmas say that any algorithm must pay, in exact arithmetic.

With q large queries, an algorithm is right with probability at most 1/2 + 2^q F, where F is the
share of the hidden structures for which one set can be a witness.
"""

from fractions import Fraction
from math import ceil, comb
from typing import NamedTuple

SUCCESS = Fraction(2, 3)


class Floor(NamedTuple):
    """The fewest large queries that can reach SUCCESS, and their least bill."""

    queries: int
    bill: int


def rank_floor(m: int, epsilon: Fraction) -> Floor:
    witnessed = comb(2 * m, m) * comb(2 * m + int(epsilon * m), 2 * m)
    return _floor(Fraction(witnessed, comb(3 * m, m)), m + 1)


def partition_floor(m: int, alpha: int) -> Floor:
    # The lemma counts m! (am)! / a!^m of ((a+1)m)! / (a+1)!^m, whose factorials cancel.
    witnessed = comb(m + m // alpha, m) * (alpha + 1) ** m
    return _floor(Fraction(witnessed, comb((alpha + 1) * m, m)), m // alpha + 1)


def _floor(share: Fraction, large: int) -> Floor:
    queries = (ceil((SUCCESS - Fraction(1, 2)) / share) - 1).bit_length()
    return Floor(queries, queries * large)
