"""The guarantee that a run with any hint pays at most 1.1 times greedy's bill."""

from contextlib import closing

import numpy as np

from matroid_client.algorithms.arrays import Floats
from matroid_client.algorithms.asking import Asking, Questions, cost_of
from matroid_client.algorithms.basis.greedy import offer_in_turn
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.guard import EXCESS_PARTS
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction

# A stake is one part in this many of greedy's bill, so a table's readings may all lose theirs.
STAKE_PARTS = 100


class Guarantee:
    """Keeps the bill within a tenth of greedy's, plus greedy's price for what has been decided.

    Greedy's price for an element depends on the rank of the elements before it. Any independent set
    bounds those ranks from below, so the slack is never overestimated. A plain greedy step costs
    just the price of its element, and is always allowed. `Allowance` does the same for `auto`, but
    knows only of accepted elements, and a hint must be tried before any is accepted.
    """

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        self.state, self.price = state, price
        self._ranks_before = np.zeros(len(state.order), np.int32)
        self._limit = 0
        """The most that the bill may be, as last worked out. It never falls."""
        self.spent = 0

    def witness(self, independent: Ints) -> None:
        """Take note of a set that the oracle has called independent."""
        np.maximum(self._ranks_before, self.count_before(independent), out=self._ranks_before)

    def count_before(self, elements: Ints) -> Ints:
        """For each place, how many of these elements have an earlier one."""
        flags = np.zeros(len(self._ranks_before), np.int32)
        flags[self.state.place[elements]] = 1
        counts: Ints = flags.cumsum(dtype=np.int32) - flags
        return counts

    def greedy_bill(self) -> int:
        """A lower bound on it."""
        self.witness(self.state.basis)
        return self.price.total(self._ranks_before + 1)

    def stake(self) -> int:
        """What a part of a hint that has not yet paid may lose."""
        return self.greedy_bill() // STAKE_PARTS

    def prices(self, sizes: Ints) -> Floats:
        """The price of each size, as a float. It is for choosing queries, and never for a bill."""
        if self.price.spec == "linear":
            return sizes.astype(np.float64)
        distinct, kinds = np.unique(sizes, return_inverse=True)
        return np.array([float(self.price(size)) for size in distinct.tolist()])[kinds]

    def slack(self) -> int:
        whole = self.greedy_bill()
        to_come = self.price.total(self._ranks_before[self.state.place[self.state.undecided]] + 1)
        self._limit = whole + whole // EXCESS_PARTS - to_come
        return self._limit - self.spent

    def spend(self, task: Asking[None]) -> Asking[None]:
        """Run `task` until it ends, or its next queries would cost more than the slack."""
        return self._run(task, wait=False)

    def spend_patiently(self, task: Asking[None]) -> Asking[None]:
        """Run `task`, taking plain steps whenever it must wait for slack, until all is decided."""
        return self._run(task, wait=True)

    def plain_step(self) -> Asking[None]:
        self.spent += self.price(self.state.rank + 1)
        yield from offer_in_turn(self.state, self.state.undecided[:1])

    def _run(self, task: Asking[None], *, wait: bool) -> Asking[None]:
        with closing(task):
            try:
                questions: Questions = next(task)
                while True:
                    cost = cost_of(questions, self.price)
                    while self.spent + cost > self._limit and cost > self.slack():
                        if not (wait and self.state.remaining):
                            return
                        yield from self.plain_step()
                    self.spent += cost
                    questions = task.send((yield questions))
            except StopIteration:
                return
