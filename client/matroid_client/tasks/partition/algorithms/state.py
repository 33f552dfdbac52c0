"""What an algorithm for the smallest partition is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from matroid_client.algorithms.asking import Asking, Random
from matroid_client.algorithms.lockstep.state import PartitionState as PartitionState
from matroid_client.oracle.costs import CostFunction


@dataclass(frozen=True, kw_only=True)
class Setting:
    price: CostFunction
    random: Random
    truncate: bool


class Algorithm(NamedTuple):
    run: Callable[[PartitionState, Setting], Asking[None]]
    """A generator, which must not read the state before its first step."""
    revision: int
    """Goes up whenever it comes to ask other queries."""
