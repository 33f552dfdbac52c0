"""What an algorithm for the best basis is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, Random
from matroid_client.tasks.basis.state import BasisState


@dataclass(frozen=True, kw_only=True)
class Setting:
    price: CostFunction
    random: Random
    weights: Sequence[float] | None
    """Only to show which elements tie, since the state has their order. None if all do."""
    circumference: int | None


class Algorithm(NamedTuple):
    run: Callable[[BasisState, Setting], Asking[None]]
    """A generator, which must not read the state before its first step."""
    revision: int
    """Goes up whenever it comes to ask other queries."""
    needs_circumference: bool = False
