"""The greedy algorithm, a window of elements at a time."""

import math

import numpy as np

from matroid_client.oracle.batch import Answers, Ints
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking
from matroid_client.queries.group_testing import Floats, GroupTester, Indices, hazard
from matroid_client.queries.odds import LIKELY, NEIGHBOURS, Odds
from matroid_client.tasks.basis.state import BasisState

# A screening row expects this many rejections. Shorter rows save requests and waste their ends.
ROW_HAZARD = 8.0
# A window may grow until this many of its elements pass the screen and fail afterwards.
LATE = 0.5
# The odds rest on about this many of the latest surprises, or twenty times as many elements.
RECALL = 12
# The first window is small, as nothing is known yet.
FIRST_WIDTH = 8.0
# Above this rate of rejection a screen may cost a query an element, which the slack must cover.
COMMON = 0.2
# A window holds no more than this share of what is undecided, so the sieve gets its turns.
LARGEST_SHARE = 0.05


class Windows:
    """A window is screened against the basis in rows, side by side, and then confirmed in order.

    The screen rejects what the basis spans. The rest is nearly always independent as a whole.
    """

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        self._state, self._price = state, price
        self._odds = Odds(2 * NEIGHBOURS + 1, 0.2)
        self._late = Odds(1, 0.05)
        self._width = FIRST_WIDTH
        """How many elements the next window should accept."""
        self.busy = False

    @property
    def worth(self) -> float:
        """About what one rejection costs here. A rare one takes a longer bisection."""
        rarity = math.sqrt(math.sqrt(1 / max(0.05, self._odds.overall)))
        return self._price(self._state.rank + 1) * rarity

    def advance(self, slack: int) -> Asking[None]:
        state = self._state
        length = min(
            self._width / (1.001 - self._odds.overall), LARGEST_SHARE * state.remaining + 64
        )
        if self._odds.overall > COMMON:
            length = min(length, 1 + slack // max(1, 2 * self._price(state.rank + 1)))
        window = state.undecided[: math.ceil(length)]
        heat = state.heat.of(window)
        chances = self._odds.of(heat)
        self.busy = True
        try:
            passed = yield from self._screen(window, chances)
            left = state.alive[window]
            yield from self._confirm(window[left], chances[left])
        finally:
            self.busy = False
        rejected = ~state.alive[window]
        self.observe(heat, rejected)
        self._resize(rejected, ~state.alive[passed])

    def observe(self, heat: Indices, rejected: Answers) -> None:
        surprises = min(int(rejected.sum()), int((~rejected).sum()))
        memory = RECALL / (RECALL + surprises + len(rejected) / 20) if surprises else 0.5
        self._odds.learn(heat, rejected, memory)

    def _screen(self, window: Ints, chances: Floats) -> Asking[Ints]:
        """Returns the elements that were screened and passed, and lowers their `chances`."""
        likely, unlikely = np.flatnonzero(chances > LIKELY), np.flatnonzero(chances <= LIKELY)
        if len(likely) < 4:
            likely, unlikely = likely[:0], np.arange(len(window))
        rows = int(hazard(chances[unlikely]).cumsum()[-1:].sum() / ROW_HAZARD)
        screened, lengths = likely, np.ones(len(likely), np.intp)
        if rows > 1:
            screened = np.concatenate((likely, unlikely))
            lengths = np.concatenate(
                (lengths, np.diff(np.arange(rows + 1) * len(unlikely) // rows))
            )
        sift = GroupTester(
            window[screened], lengths, hazard(chances[screened]), base=self._state.basis
        )
        try:
            yield from sift.run()
        finally:
            self._state.reject(sift.rejected)
        chances[screened] = self._late.overall
        return sift.cells[sift.kept]

    def _confirm(self, elements: Ints, chances: Floats) -> Asking[None]:
        state = self._state
        sift = GroupTester(elements, np.array([len(elements)]), hazard(chances), base=state.basis)
        try:
            yield from sift.run()
        finally:
            state.reject(sift.rejected)
            settled = slice(sift.reached[0])
            state.accept(elements[settled][sift.kept[settled]])

    def _resize(self, rejected: Answers, late: Answers) -> None:
        self._late.learn(np.zeros(len(late), np.intp), late, 0.9)
        if late.any():
            growth = (1 + LATE) / (1 + int(late.sum()))
        else:
            growth = 1 + LATE / 2 if rejected.any() else 2
        self._width = min(max(2.0, self._width * growth), 2.0 * len(rejected))
