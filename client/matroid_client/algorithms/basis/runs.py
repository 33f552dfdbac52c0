"""Greedy in long runs, at two requests a run.

A *screen* asks about one element with the basis, and rejects it if the basis spans it. The elements
that pass make up a *run*. Its *clash* is the first of them that the basis and those before it span.
Everything before the clash is accepted, the clash is rejected, and the next run begins after it.

1. One request asks about some √w prefixes of a run of w, which leaves the clash in a short *gap*.
2. The next asks about every prefix in the gap. The basis is now known up to the gap, so the same
   request screens the elements of the next run.

An element's *exposure* is the number of elements accepted since its last screen. Its chance of
being a clash is taken to grow in step with that, at a rate learned from the recent runs. In a
random order clashes then come as shared birthdays do, and a basis takes some √n runs.

Karp, Upfal and Wigderson showed that O(√n) rounds find some basis. They may choose the order, which
the weights fix here, so their bound does not carry over.
"""

import math

import numpy as np

from matroid_client.algorithms.arrays import Floats
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Answers, Ints, PrefixGroup

# A run should hold this many clashes. More would save few requests, and waste many screens.
CLASHES = 0.6
# An element is screened once a window of equally exposed ones should hold this many spanned ones.
WORTH_SCREENING = 0.8
# A run is cut where it should hold this many clashes, as it seldom gets that far.
MOST_CLASHES = 2.5
# The rates of clashes and of rejections keep this share of their past from run to run.
MEMORY = 0.65
# The first rate of clashes is this over n, which is about what a sparse random graph has.
FIRST_RATE = 3.0
# At 1, a run's two requests would ask about equally many prefixes. More makes the gaps shorter.
PREFIX_DENSITY = 1.3


class Runs:
    """Decides the elements best first. Others may reject elements between its requests."""

    def __init__(self, state: BasisState) -> None:
        self._state = state
        self.crowding = 0.0
        """The share of the later elements that the basis would span by now, if they clashed as the
        earlier ones did. A value well above 1 shows that the order is not random."""
        self._near, self._far = EMPTY, state.undecided
        """The elements still to decide. Decided ones are dropped as they come near."""
        self._gap = EMPTY
        """The next few elements, if they are known to hold a clash."""
        self._sorted_basis = EMPTY
        self._screened_at = np.full(len(state.order), -1, np.int32)
        """By element: the rank at its last screen, or -1."""
        self._root = math.sqrt(state.remaining)
        self._clashes, self._exposure = 1.0, (state.remaining + state.rank**2) / FIRST_RATE
        """Totals over the recent runs."""
        self._seen = self._spanned = 0.0
        """How many elements the recent windows had, and how many of them were rejected."""

    def learn_from(self, earlier: "Runs") -> None:
        """Begin with the rates that runs over like elements have ended with."""
        self._clashes, self._exposure = earlier._clashes, earlier._exposure
        self._seen, self._spanned = earlier._seen, earlier._spanned

    def finish(self) -> Asking[None]:
        while self._state.remaining:
            yield from self._advance()

    def until_crowding(self, crowding: float) -> Asking[None]:
        """Let another search wait, asking nothing."""
        while self.crowding < crowding:
            yield []

    def upcoming(self, count: int) -> Ints:
        """The best undecided elements, up to so many."""
        near = self._state.still_undecided(self._near)
        while len(near) < count and len(self._far):
            pulled, self._far = self._far[:count], self._far[count:]
            near = np.concatenate((near, self._state.still_undecided(pulled)))
        self._near = near
        return near[:count]

    @property
    def _window_length(self) -> int:
        """How many elements should leave a run with the number of clashes aimed at."""
        return int(math.sqrt(2 * CLASHES / self._rate) / (1 - self._rejected_share)) + 1

    @property
    def _rejected_share(self) -> float:
        """The share of the recent windows' elements that were rejected. It is never 1."""
        return self._spanned / (self._seen + 0.5)

    @property
    def _rate(self) -> float:
        """The chance of a clash for each unit of exposure. Its floor keeps a window finite."""
        return max(self._clashes / self._exposure, 1 / len(self._state.order) ** 2)

    def _advance(self) -> Asking[None]:
        state = self._state
        window = self.upcoming(len(self._gap) + self._window_length)
        screened = self._worth_screening(window[len(state.still_undecided(self._gap)) :])
        self._seen = self._seen * MEMORY + len(window)
        self._spanned *= MEMORY
        yield from self._close_gap_and_screen(screened)
        yield from self._offer(state.still_undecided(window))

    def _worth_screening(self, elements: Ints) -> Ints:
        chances = (self._state.rank - self._screened_at[elements]) * self._rate
        return elements[chances * min(self._root, len(elements)) > WORTH_SCREENING]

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
        rank = self._state.rank
        exposures = rank + np.arange(len(run), dtype=np.int32) - self._screened_at[run]
        known = int(exposures[0] == 0)
        ends = _prefix_ends((exposures + 0.5) * self._rate)
        ends = ends[ends > known]
        passed = _leading_yeses((yield from self._ask(EMPTY, run, ends)))
        independent = int(ends[passed - 1]) if passed else known
        gap = run[independent : ends[passed]] if passed < len(ends) else EMPTY
        self._state.accept(run[:independent])
        self._learn(exposures[: independent + (len(gap) + 1) // 2], clashed=len(gap) > 0)
        if len(gap) == 1:
            self._settle(gap, 0)
        else:
            self._gap = gap

    def _learn(self, exposures: Ints, *, clashed: bool) -> None:
        """From a run's exposures, up to about where its clash is."""
        self._exposure = self._exposure * MEMORY + int(exposures.sum(dtype=np.int64)) + 1
        self._clashes = self._clashes * MEMORY + clashed
        self.crowding += min(1, self._rate * len(exposures)) * (1 - self._rejected_share)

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
        base = np.concatenate((self._basis_by_number(), run[: ends.max(initial=0)]))
        return (yield [PrefixGroup(base, screened, lengths, prefixes)])

    def _basis_by_number(self) -> Ints:
        """The basis in ascending order, in which a server reads its tables a third sooner."""
        if len(news := self._state.basis[len(self._sorted_basis) :]):
            self._sorted_basis = np.concatenate((self._sorted_basis, np.sort(news)))
            self._sorted_basis.sort(kind="stable")  # This merges two sorted runs in linear time.
        return self._sorted_basis


def _prefix_ends(chances: Floats) -> Ints:
    """Which prefixes of a run to ask about, given each element's chance of being a clash.

    Where the first clash has density p, gaps of 1 / √p make the fewest queries in both requests.
    """
    expected = chances.cumsum()
    length = min(len(chances), int(expected.searchsorted(MOST_CLASHES)) + 1)
    before = (expected - chances)[:length]
    # The divisor stands for exp(before), which need not round alike on every machine.
    density = chances[:length] / (1 + before + before * before / 2)
    marks = np.floor(np.sqrt(density * PREFIX_DENSITY).cumsum())
    return np.append(np.flatnonzero(marks[1:] > marks[:-1]) + 1, length).astype(np.int32)


def _leading_yeses(answers: Answers) -> int:
    """How many of some nested sets are independent, smallest first."""
    count = int(answers.sum())
    if not answers[:count].all():
        raise NotAMatroid(
            "the oracle is not a matroid: it calls a set independent, and a subset of it dependent"
        )
    return count
