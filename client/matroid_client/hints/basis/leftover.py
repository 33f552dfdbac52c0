"""Greedy on what a useful hint has left undecided, with the hint's word on each element's odds.

Nearly all that is left belongs to the basis, and is accepted in long runs. The elements that the
hint lacks or has wrong are often rejected, so each of those is asked about alone.
"""

from enum import IntEnum

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices
from matroid_client.algorithms.asking import Asking, each_with
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.group_testing import GroupTester, hazard
from matroid_client.hints.basis.guarantee import Guarantee
from matroid_client.hints.proposer import Proposer
from matroid_client.oracle.batch import Answers, Ints


class Kind(IntEnum):
    """What the checks have shown of an element."""

    VOUCHED = 0
    UNTRIED = 1
    BLAMED = 2
    SPANNED = 3
    WRONG = 4
    UNKNOWN = 5


# Each kind's chance of rejection before any is seen, and how many tries that guess counts for.
FIRST_CHANCES = np.array([0.003, 0.003, 0.02, 0.7, 0.1, 0.1])
FIRST_TRIES = np.array([100, 100, 25, 2, 3, 3])
# A kind's chance rests on about this many of its latest surprises.
RECALL = 8
# Above this chance an element is screened with the others of its window, in one request.
SCREENED = 0.6
# The chance that an element which passed the screen is spanned by others of its window.
LATE_CHANCE = 0.1
# A window ends once its other elements are expected to give this many rejections.
WINDOW_HAZARD = 3.0
# It also ends at this many screened elements, and at this share of the rank in others.
MOST_SCREENED, RANK_SHARE = 256, 0.1
# No window is longer, which bounds the time that it takes to choose one.
LONGEST_WINDOW = 1 << 13
# With less blame than this, an element is like any other.
SOME_BLAME = 0.05


def kinds_of(proposer: Proposer, known: Answers) -> Indices:
    blame, wrong = proposer.suspicion.blame, proposer.suspicion.likely_wrong
    if blame.any():
        proposer.avoid(wrong)
    kinds = np.where(proposer.suspicion.vouched, Kind.VOUCHED, Kind.UNTRIED)
    kinds[blame > SOME_BLAME] = Kind.BLAMED
    kinds[proposer.prediction.spanned] = Kind.SPANNED
    kinds[wrong] = Kind.WRONG
    kinds[~(known | proposer.suspicion.vouched)] = Kind.UNKNOWN
    return kinds


def finish(guarantee: Guarantee, kinds: Indices) -> Asking[None]:
    state, odds = guarantee.state, _Odds()
    while state.remaining:
        undecided, remaining = state.undecided[:LONGEST_WINDOW], state.remaining
        chances = odds.chances()[kinds[undecided]]
        window = undecided[: _width(chances, state.rank)]
        yield from guarantee.spend(_settle(state, window, chances[: len(window)]))
        if state.remaining == remaining:
            yield from guarantee.plain_step()
        settled = window[~np.isin(window, state.undecided[: len(window)])]
        odds.learn(kinds[settled], ~state.alive[settled])


def _width(chances: Floats, rank: int) -> int:
    screened = chances > SCREENED
    is_full = (
        (np.where(screened, 0, chances).cumsum() > WINDOW_HAZARD)
        | (screened.cumsum() > MOST_SCREENED)
        | (screened.cumsum() > 0) & ((~screened).cumsum() > 8 + RANK_SHARE * rank)
    )
    return max(1, len(chances) - int(is_full.sum()))


def _settle(state: BasisState, window: Ints, chances: Floats) -> Asking[None]:
    screened = chances > SCREENED
    if screened.sum() > 1:
        passed = yield [each_with(state.basis, window[screened])]
        state.reject(window[screened][~passed])
        chances = np.where(screened, LATE_CHANCE, chances)[state.alive[window]]
        window = window[state.alive[window]]
    tester = GroupTester(window, np.array([len(window)]), hazard(chances), base=state.basis)
    try:
        yield from tester.run()
    finally:
        state.reject(tester.rejected)
        reached = slice(tester.reached[0])
        state.accept(window[reached][tester.kept[reached]])


class _Odds:
    """Each kind's recent rate of rejection. The kinds differ too much to inform each other."""

    def __init__(self) -> None:
        self._tries, self._hits = np.zeros((2, len(Kind)))

    def chances(self) -> Floats:
        chances: Floats = (self._hits + FIRST_CHANCES * FIRST_TRIES) / (self._tries + FIRST_TRIES)
        return chances

    def learn(self, kinds: Indices, rejected: Answers) -> None:
        tries = np.bincount(kinds, minlength=len(Kind))
        hits = np.bincount(kinds[rejected], minlength=len(Kind))
        memory = RECALL / (RECALL + np.minimum(hits, tries - hits))
        self._tries, self._hits = self._tries * memory + tries, self._hits * memory + hits
