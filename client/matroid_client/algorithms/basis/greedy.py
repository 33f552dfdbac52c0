"""The greedy algorithm: as in the textbook, and a window of elements at a time.

That it finds a best basis is proven in Edmonds, "Matroids and the greedy algorithm" (1971).
"""

import math

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices
from matroid_client.algorithms.asking import Asking, ask
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.group_testing import LIKELY, NEIGHBOURS, GroupTester, Odds, hazard
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.oracle.costs import CostFunction

# A row of the screen expects this many rejections. Shorter rows save requests and waste their ends.
ROW_HAZARD = 8.0
# A *late* rejection is that of an element which passed the screen, and it is dear to find. A window
# grows until it has about this many.
LATE = 0.5
# The odds of a rejection rest on about this many of the latest *surprises*, which are whichever is
# rarer of acceptances and rejections.
RECALL = 12
# Old outcomes also fade as if one element in this many were a surprise.
ELEMENTS_A_SURPRISE = 20
# After a window with no surprise the odds keep this share of their past, and so move fast.
UNSURPRISED_MEMORY = 0.5
# The odds of a late rejection keep this share of their past, as each window says little of them.
LATE_MEMORY = 0.9
# First guesses at the rate of rejections, and at the rate of late ones.
FIRST_RATE, FIRST_LATE_RATE = 0.2, 0.05
# Rejections that are rarer than this are taken to cost no more, which bounds what blocks may spend.
RARE = 0.05
# Elements that are likely to be rejected are screened singly only if there are at least this many.
FEWEST_LIKELY = 4
# The first window should accept this few elements, as nothing is known yet.
FIRST_WIDTH = 8.0
# Above this rate of rejection a screen may cost a query an element, so a window is kept short
# enough for the allowance to pay for that.
COMMON = 0.2
# A window holds at most this share of the undecided elements, so that blocks get their turns. It
# may always hold the second number more, so that the last windows are not tiny.
LARGEST_SHARE, EXTRA_LENGTH = 0.05, 64
# This stands for 1 where a rate is taken from it, so that the difference is never zero.
JUST_OVER_ONE = 1.001


def greedy(state: BasisState, setting: Setting) -> Asking[None]:
    """The bill is exactly the sum over elements of f(1 + the size of the basis at that moment)."""
    yield from offer_in_turn(state, state.undecided)


def offer_in_turn(state: BasisState, elements: Ints) -> Asking[None]:
    """Offer `elements`, the best undecided ones, to the basis one at a time."""
    for element in elements.reshape(-1, 1):
        if (yield from ask(state.basis, element)):
            state.accept(element)
        else:
            state.reject(element)


def offer_in_runs(state: BasisState, elements: Ints, chances: Floats) -> Asking[None]:
    """Decide the best undecided elements by group testing, given their chances of rejection."""
    tester = GroupTester(elements, np.array([len(elements)]), hazard(chances), base=state.basis)
    try:
        yield from tester.run()
    finally:
        state.reject(tester.rejected)
        settled = slice(tester.reached[0])
        state.accept(elements[settled][tester.kept[settled]])


class Windows:
    """A window is screened against the basis in rows, side by side, and then confirmed in order.

    The screen rejects what the basis spans. The rest is nearly always independent as a whole.
    """

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        self._state, self._price = state, price
        self._odds = Odds(2 * NEIGHBOURS + 1, FIRST_RATE)
        self._late = Odds(1, FIRST_LATE_RATE)
        self._width = FIRST_WIDTH
        """How many elements the next window should accept."""
        self.busy = False

    @property
    def worth(self) -> float:
        """About what one rejection costs here. A rare one takes a longer bisection."""
        rarity = math.sqrt(math.sqrt(1 / max(RARE, self._odds.overall)))
        return self._price(self._state.rank + 1) * rarity

    def advance(self, slack: int) -> Asking[None]:
        state = self._state
        acceptance_rate = JUST_OVER_ONE - self._odds.overall
        length = min(self._width / acceptance_rate, LARGEST_SHARE * state.remaining + EXTRA_LENGTH)
        if self._odds.overall > COMMON:
            length = min(length, 1 + slack // max(1, 2 * self._price(state.rank + 1)))
        window = state.undecided[: math.ceil(length)]
        nearby = state.nearby.of(window)
        chances = self._odds.of(nearby)
        self.busy = True
        try:
            passed = yield from self._screen(window, chances)
            left = state.alive[window]
            yield from offer_in_runs(state, window[left], chances[left])
        finally:
            self.busy = False
        rejected = ~state.alive[window]
        self.observe(nearby, rejected)
        self._resize(rejected, ~state.alive[passed])

    def observe(self, nearby: Indices, rejected: Answers) -> None:
        """Learn the odds from elements that had these numbers of rejections nearby."""
        surprises = min(int(rejected.sum()), int((~rejected).sum()))
        memory = UNSURPRISED_MEMORY
        if surprises:
            memory = RECALL / (RECALL + surprises + len(rejected) / ELEMENTS_A_SURPRISE)
        self._odds.learn(nearby, rejected, memory)

    def _screen(self, window: Ints, chances: Floats) -> Asking[Ints]:
        """Returns the elements that were screened and passed, and lowers their `chances`."""
        likely, unlikely = np.flatnonzero(chances > LIKELY), np.flatnonzero(chances <= LIKELY)
        if len(likely) < FEWEST_LIKELY:
            likely, unlikely = likely[:0], np.arange(len(window))
        rows = int(_total(hazard(chances[unlikely])) / ROW_HAZARD)
        # Each likely element is a row of its own. The others share rows of equal length.
        screened, lengths = likely, np.ones(len(likely), np.intp)
        if rows > 1:
            screened = np.concatenate((likely, unlikely))
            row_bounds = np.arange(rows + 1) * len(unlikely) // rows
            lengths = np.concatenate((lengths, np.diff(row_bounds)))
        tester = GroupTester(
            window[screened], lengths, hazard(chances[screened]), base=self._state.basis
        )
        try:
            yield from tester.run()
        finally:
            self._state.reject(tester.rejected)
        chances[screened] = self._late.overall
        return tester.cells[tester.kept]

    def _resize(self, rejected: Answers, late: Answers) -> None:
        """Narrow the window after late failures, and widen it otherwise."""
        self._late.learn_overall(late, LATE_MEMORY)
        if late.any():
            growth = (1 + LATE) / (1 + int(late.sum()))
        else:
            growth = 1 + LATE / 2 if rejected.any() else 2
        self._width = min(max(2.0, self._width * growth), 2.0 * len(rejected))


def _total(values: Floats) -> float:
    """A running sum, which rounds alike on every machine. NumPy's `sum` need not."""
    return float(values.cumsum()[-1]) if len(values) else 0.0
