"""The guard that holds the bill for a best basis within 1.1 times greedy's.

Greedy pays f(k + 1) for an element, where k is the rank of the elements before it. The guard knows
a lower bound on each such price. It lets the bill rise to a tenth of their sum, plus the prices of
the elements that are already decided. A plain greedy step costs just the price of the element that
it decides, so it is always allowed, and a run can always finish within the limit.
"""

from contextlib import closing

import numpy as np

from matroid_client.algorithms.asking import Asking, cost_of
from matroid_client.algorithms.basis.greedy import offer_in_turn
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction

# The bill may pass greedy's by one part in this many.
EXCESS_PARTS = 10


class Allowance:
    """What a run may still spend. The accepted elements alone bound greedy's prices."""

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        self.state, self.price = state, price
        self.spent = 0
        self._step = price(1)
        """What greedy pays for an element, with the basis as it is."""
        self._greedy_bill = len(state.order) * self._step

    def slack(self) -> int:
        whole, to_come = self._greedy_pays()
        return whole + whole // EXCESS_PARTS - to_come - self.spent

    def spend(self, task: Asking[None], *, patiently: bool = False) -> Asking[None]:
        """Run `task` until it ends, or until its next queries would cost more than the slack.

        If it is run `patiently`, it waits instead while plain greedy steps bring more slack.
        """
        with closing(task):
            try:
                questions = next(task)
                while True:
                    cost = cost_of(questions, self.price)
                    while not self._affords(cost):
                        if not (patiently and self.state.remaining):
                            return
                        yield from self.plain(self.state.undecided[:1])
                    self.spent += cost
                    questions = task.send((yield questions))
            except StopIteration:
                return

    def plain(self, elements: Ints) -> Asking[None]:
        """Decide the best undecided elements as greedy does."""
        for element in elements.reshape(-1, 1):
            self._catch_up()
            self.spent += self._step
            yield from offer_in_turn(self.state, element)

    def _affords(self, cost: int) -> bool:
        return cost <= self.slack()

    def _greedy_pays(self) -> tuple[int, int]:
        """Lower bounds on what greedy pays for all elements, and for the undecided ones."""
        self._catch_up()
        return self._greedy_bill, self._step * self.state.remaining

    def _catch_up(self) -> None:
        """Raise the price of every element after the last one that was accepted."""
        state = self.state
        step = self.price(state.rank + 1)
        self._greedy_bill += (step - self._step) * (len(state.order) - state.frontier)
        self._step = step


class WitnessedAllowance(Allowance):
    """Any set that the oracle has called independent bounds greedy's prices.

    A hint needs this, since it is tried before any element is accepted.
    """

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        super().__init__(state, price)
        self._ranks_before = np.zeros(len(state.order), np.int32)
        self._limit = 0
        """The most that the bill may be, as last worked out. It never falls."""

    def witness(self, independent: Ints) -> None:
        np.maximum(self._ranks_before, self.count_before(independent), out=self._ranks_before)

    def count_before(self, elements: Ints) -> Ints:
        """For each place in the order, how many of these elements have an earlier one."""
        flags = np.zeros(len(self._ranks_before), np.int32)
        flags[self.state.place[elements]] = 1
        counts: Ints = flags.cumsum(dtype=np.int32) - flags
        return counts

    def greedy_bill(self) -> int:
        """A lower bound on it."""
        self.witness(self.state.basis)
        return self.price.total(self._ranks_before + 1)

    def _affords(self, cost: int) -> bool:
        if self.spent + cost > self._limit:  # Working the limit out takes a pass over all elements.
            self._limit = self.spent + self.slack()
        return self.spent + cost <= self._limit

    def _greedy_pays(self) -> tuple[int, int]:
        whole, undecided = self.greedy_bill(), self.state.place[self.state.undecided]
        return whole, self.price.total(self._ranks_before[undecided] + 1)
