"""What a search for the best basis has proven so far."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.asking import Asking, Random
from matroid_client.algorithms.facts import Facts
from matroid_client.algorithms.group_testing import NearbyRejections
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction


class BasisState:
    """Elements in order of preference, each accepted, rejected or undecided.

    The order is strict, so the best basis is unique: an element is outside it just when it is the
    last of some circuit. A run may be stopped at any query, and its result is read from here.
    """

    def __init__(self, order: Ints) -> None:
        self._set_order(order)
        self.rank = 0
        self.rejections = 0
        self.alive = np.ones(len(order), np.bool_)
        """By element: not rejected."""
        self._open = np.ones(len(order), np.bool_)
        self.nearby = NearbyRejections(len(order))
        self._basis = np.empty(len(order), np.int32)

    @property
    def basis(self) -> Ints:
        """The accepted elements, best first."""
        return self._basis[: self.rank]

    @property
    def undecided(self) -> Ints:
        """The elements neither accepted nor rejected, best first."""
        return self.order[self._open]

    @property
    def remaining(self) -> int:
        return len(self.order) - self.rank - self.rejections

    @property
    def frontier(self) -> int:
        """The place after the last accepted element."""
        return int(self.place[self._basis[self.rank - 1]]) + 1 if self.rank else 0

    @property
    def lower_bound(self) -> int:
        return self.rank

    @property
    def upper_bound(self) -> int:
        return len(self.order) - self.rejections

    @property
    def fraction(self) -> float:
        return (self.rank + self.rejections) / max(1, len(self.order))

    @property
    def status(self) -> str:
        return f"rank {self.lower_bound:,} to {self.upper_bound:,}"

    def still_undecided(self, elements: Ints) -> Ints:
        """Those of `elements` that are neither accepted nor rejected, in the order given."""
        return elements[self._open[self.place[elements]]]

    def facts(self) -> Facts:
        """Some best basis holds every accepted element and no rejected one."""
        accepted = np.zeros(len(self.order), np.bool_)
        accepted[self.basis] = True
        return {"accepted": np.packbits(accepted), "rejected": np.packbits(~self.alive)}

    def restore(self, facts: Facts) -> None:
        """The facts may come from a run that broke ties otherwise, so their elements go first."""
        accepted, rejected = (
            np.unpackbits(facts[name], count=len(self.order)).view(np.bool_)[self.order]
            for name in ("accepted", "rejected")
        )
        members, outside = self.order[accepted], self.order[rejected]
        self._set_order(np.concatenate((outside, members, self.order[~(accepted | rejected)])))
        self.reject(outside)
        self.accept(members)

    def reorder(self, undecided: Ints) -> None:
        """Take the undecided elements in this order, which may differ from the old one in ties."""
        order = self.order.copy()
        order[self._open] = undecided
        self._set_order(order)

    def accept(self, elements: Ints) -> None:
        """Add the best undecided elements to the basis, in their order."""
        _check_consistent(elements[~self.alive[elements]])
        self._basis[self.rank : self.rank + len(elements)] = elements
        self._open[self.place[elements]] = False
        self.rank += len(elements)

    def reject(self, elements: Ints) -> int:
        """Rule out elements that are each the last of a circuit. Returns how many were news."""
        if not len(elements):
            return 0
        news = np.unique(elements[self.alive[elements]])
        _check_consistent(news[~self._open[self.place[news]]])
        self.alive[news] = False
        self._open[self.place[news]] = False
        self.rejections += len(news)
        self.nearby.add(news)
        return len(news)

    def _set_order(self, order: Ints) -> None:
        self.order = order
        self.place = np.empty(len(order), np.int32)
        """Where each element stands in `order`."""
        self.place[order] = np.arange(len(order))


def _check_consistent(both: Ints) -> None:
    if len(both):
        raise NotAMatroid(
            f"the oracle is not a matroid: its answers put element {both[0]} in the best basis, "
            "and also make it the worst element of a circuit"
        )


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
