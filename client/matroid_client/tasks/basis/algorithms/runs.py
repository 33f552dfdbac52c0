"""Greedy in long runs, at two requests a run.

A *screen* asks about one element with the basis, and rejects it if the basis spans it. The elements
that pass make up a *run*. Its *clash* is the first of them that the basis and those before it span.
Everything before the clash is accepted, the clash is rejected, and the next run begins after it.

1. One request asks about some √w prefixes of a run of w, which leaves the clash in a short *gap*.
2. The next asks about every prefix in the gap. The basis is now known up to the gap, so the same
   request screens the elements of the next run.

In a random order, clashes come as shared birthdays do, and so a basis takes some √n runs.
"""

import math

import numpy as np

from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Answers, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking
from matroid_client.tasks.basis.state import BasisState

# A run with no clash makes the next so many times longer.
GROWTH = 1.4
# A clash pulls the length toward so many times its position. With GROWTH, most runs have a clash.
OVERSHOOT = 1.3
# The share of its weight that the rate of rejections keeps from one run to the next.
MEMORY = 0.5
# Screens begin once √n elements hold this many rejections. Until then clashes are rare enough.
FEW_REJECTIONS = 0.5
# A screen is repeated once the basis has grown by this share of a run, which saves clashes,
STALE = 0.5
# or by this many runs, if the bill is above greedy's by more than the share EXCESS.
VERY_STALE = 2
EXCESS = 0.1
# A run of w is asked about in the root of this many times w prefixes. 1 gives the lowest bill.
PREFIX_DENSITY = 1.5

_NEVER = -1


class Runs:
    """Decides the elements best first. Others may reject elements between its requests."""

    def __init__(self, state: BasisState, price: CostFunction) -> None:
        self._state, self._price = state, price
        self._near, self._far = EMPTY, state.undecided
        """The elements still to decide. Decided ones are dropped as they come near."""
        self._gap = EMPTY
        """The next few elements, if they are known to hold a clash."""
        self._screened_at = np.full(len(state.order), _NEVER, np.int32)
        """By element: the rank at its last screen."""
        self._length = math.sqrt(state.remaining) / 2
        """How many elements the next run should have."""
        self._seen = self._spanned = 0.0
        """How many elements the recent windows had, and how many of them were rejected."""
        self._bill = self._greedy_bill = 0

    def finish(self) -> Asking[None]:
        while self._state.remaining:
            yield from self.advance()

    def advance(self) -> Asking[None]:
        """One run."""
        state, remaining = self._state, self._state.remaining
        window = self.upcoming(len(self._gap) + int(self._length / self._passing) + 1)
        screened = self._worth_screening(window[len(self._gap) :])
        self._seen, self._spanned = self._seen * MEMORY + len(window), self._spanned * MEMORY
        yield from self._close_gap_and_screen(screened)
        yield from self._offer(state.still_undecided(window))
        self._greedy_bill += (remaining - state.remaining) * self._price(state.rank + 1)

    def upcoming(self, count: int) -> Ints:
        """The best undecided elements, up to so many."""
        near = self._state.still_undecided(self._near)
        while len(near) < count and len(self._far):
            pulled, self._far = self._far[:count], self._far[count:]
            near = np.concatenate((near, self._state.still_undecided(pulled)))
        self._near = near
        return near[:count]

    @property
    def _passing(self) -> float:
        """The share of a window that is expected to be left for the run. It is never 0."""
        return 1 - self._spanned / (self._seen + 0.5)

    @property
    def _has_slack(self) -> bool:
        still_to_pay = self._state.remaining * self._price(self._state.rank + 1)
        return self._bill - self._greedy_bill <= EXCESS * (self._greedy_bill + still_to_pay)

    def _worth_screening(self, window: Ints) -> Ints:
        if (1 - self._passing) * math.sqrt(len(self._state.order)) < FEW_REJECTIONS:
            return EMPTY
        screened_at = self._screened_at[window]
        stale_after = self._length * (STALE * self._passing if self._has_slack else VERY_STALE)
        return window[(screened_at == _NEVER) | (self._state.rank - screened_at > stale_after)]

    def _close_gap_and_screen(self, screened: Ints) -> Asking[None]:
        state, gap = self._state, self._gap
        rank, self._gap = state.rank, EMPTY
        answers = yield from self._ask(screened, gap, np.arange(1, len(gap), dtype=np.int32))
        self._screened_at[screened] = rank
        self._spanned += state.reject(screened[~answers[: len(screened)]])
        if len(gap):
            self._settle(gap, _leading_yeses(answers[len(screened) :]))

    def _offer(self, run: Ints) -> Asking[None]:
        """Accept the run as far as its prefixes allow, and note the gap that holds its clash."""
        if not len(run):
            return
        known = int(self._screened_at[run[0]] == self._state.rank)
        ends = _evenly_spaced(known, len(run), self._prefix_count(len(run)))
        passed = _leading_yeses((yield from self._ask(EMPTY, run, ends)))
        independent = int(ends[passed - 1]) if passed else known
        self._state.accept(run[:independent])
        if independent == len(run):
            self._length = max(self._length, min(self._length, len(run)) * GROWTH)
            return
        gap = run[independent : ends[passed]]
        clash = independent + (len(gap) + 1) / 2
        # A quarter of the way on a logarithmic scale. Unlike powers, roots round alike everywhere.
        self._length = math.sqrt(self._length * math.sqrt(self._length * OVERSHOOT * clash))
        if len(gap) == 1:
            self._settle(gap, 0)
        else:
            self._gap = gap

    def _prefix_count(self, length: int) -> int:
        """The square root balances these prefixes against those of the gap."""
        odds_of_clash = min(1, length / self._length)
        return max(1, round(math.sqrt(length * odds_of_clash * PREFIX_DENSITY)))

    def _settle(self, gap: Ints, clash: int) -> None:
        self._state.accept(gap[:clash])
        self._spanned += self._state.reject(gap[clash : clash + 1])

    def _ask(self, screened: Ints, run: Ints, ends: Ints) -> Asking[Answers]:
        """The basis with each of `screened`, and then with the run up to each of `ends`."""
        counts = len(screened), len(ends)
        if not any(counts):
            return np.empty(0, np.bool_)
        lengths = np.repeat(np.array([1, 0], np.int32), counts)
        prefixes = self._state.rank + np.concatenate((np.zeros_like(screened), ends))
        self._bill += self._price.total(prefixes + lengths)
        base = np.concatenate((self._state.basis, run))
        return (yield [PrefixGroup(base, screened, lengths, prefixes)])


def _evenly_spaced(start: int, stop: int, count: int) -> Ints:
    """Up to `count` numbers above `start`, the last of which is `stop`."""
    count = min(count, stop - start)
    return (start + np.arange(1, count + 1) * (stop - start) // max(1, count)).astype(np.int32)


def _leading_yeses(answers: Answers) -> int:
    """How many of some nested sets are independent, smallest first."""
    count = int(answers.sum())
    if not answers[:count].all():
        raise NotAMatroid(
            "the oracle is not a matroid: it calls a set independent, and a subset of it dependent"
        )
    return count
