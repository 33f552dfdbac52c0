"""The guarantee that `auto` never pays much more than greedy, whatever its guesses are worth."""

from contextlib import closing

from matroid_client.algorithms.asking import Asking, cost_of
from matroid_client.algorithms.basis.greedy import offer_in_turn
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction

# The bill may pass greedy's by one part in this many.
EXCESS_PARTS = 10


class Allowance:
    """Keeps the bill, plus greedy's price for what is undecided, within 1.1 of greedy's bill.

    Greedy pays at least the present step for each element that is still to come, so the slack is
    never overestimated. A plain greedy step cannot lessen it, and is always allowed.
    """

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        self._state, self._price = state, price
        self._spent = 0
        self._step = price(1)
        """What greedy pays for an element, with the basis as it is."""
        self._greedy_bill = len(state.order) * self._step
        """A lower bound, which rises with the basis."""

    def spend(self, task: Asking[None]) -> Asking[None]:
        """Run `task` until it ends, or its next queries would cost more than the slack."""
        with closing(task):
            try:
                groups = next(task)
                while (cost := cost_of(groups, self._price)) <= self.slack():
                    self._spent += cost
                    groups = task.send((yield groups))
            except StopIteration:
                return

    def plain(self, elements: Ints) -> Asking[None]:
        """Decide the best undecided elements as greedy does."""
        for element in elements.reshape(-1, 1):
            self._catch_up()
            self._spent += self._step
            yield from offer_in_turn(self._state, element)

    def slack(self) -> int:
        self._catch_up()
        most = self._greedy_bill + self._greedy_bill // EXCESS_PARTS
        return most - self._spent - self._step * self._state.remaining

    def _catch_up(self) -> None:
        state = self._state
        step = self._price(state.rank + 1)
        self._greedy_bill += (step - self._step) * (len(state.order) - state.frontier)
        self._step = step
