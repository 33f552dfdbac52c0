"""The parts of a selection's claim: its limits, its proof, and its gap as a number and in words."""

import math
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import Literal

from matroid_client.documents import Count, Number

Kind = Literal["weights", "medoids", "facility-location", "coverage", "function"]


@dataclass(frozen=True)
class Limit:
    """A cost for each element, and the most that the chosen may cost together."""

    costs: tuple[Number, ...]
    most: Number


@dataclass(frozen=True)
class Cut:
    """No allowed set has more elements from `kept` and `refused` together than `kept` has.

    That is because the oracle of this number allows `kept`, and refuses it with any one of
    `refused`. It follows for a matroid, and for any other check if only one element is refused.
    """

    oracle: Count
    kept: tuple[Count, ...]
    refused: tuple[Count, ...]


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """Why no allowed set beats the bound. `method` says which of these arguments it makes:

    - "greedy": there is one matroid, in which the set is the heaviest.
    - "integer-program": the bound is that of the program over the limits and the `cuts`.
    - "gains": no set scores more than the set `around` does, plus its elements' gains over that.
    - "prices": no set scores more than the sum of the `prices`, plus what its rows exceed them by.

    The last two leave a sum of weights to be bounded. `multipliers` do that, with one for each
    limit and then one for each cut, as in the dual of a linear program.
    """

    method: Literal["greedy", "integer-program", "gains", "prices"]
    cuts: tuple[Cut, ...] = ()
    multipliers: tuple[Number, ...] = ()
    around: tuple[Count, ...] = ()
    prices: tuple[Number, ...] = ()


def gap_between(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None:
        return None
    if value == bound:
        return 0.0
    smaller = min(abs(value), abs(bound))
    gap = abs(value - bound) / smaller if smaller else math.inf
    return gap if math.isfinite(gap) else None


def percent(gap: float) -> str:
    """Rounded up to two digits, so that it never claims too much."""
    return f"{Context(2, ROUND_CEILING).create_decimal(f'{100 * gap:.12g}'):,f}%"


def shown(number: float, rounding: str | None = None) -> str:
    """To nine digits, unless it is whole."""
    if isinstance(number, int):
        return f"{number:,}"
    return f"{Context(9, rounding).create_decimal(repr(number)).normalize():,f}"
