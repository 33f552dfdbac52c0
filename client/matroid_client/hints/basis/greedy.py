"""Greedy on what a hint's circuits have left undecided, still guided by the hint.

Both parts take the elements a *window* at a time. The elements of a window that are likely to be
rejected are *screened*: each is asked about alone with the basis so far, all in one request. The
rest of the window is then offered in runs, by group testing.
"""

from collections.abc import Callable
from contextlib import closing, suppress
from enum import IntEnum

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices, Sets
from matroid_client.algorithms.asking import Asking, each_with
from matroid_client.algorithms.basis.greedy import offer_in_runs
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.group_testing import GroupTester, hazard
from matroid_client.algorithms.guard import WitnessedAllowance
from matroid_client.hints.basis.trial import Trial, prices, stake
from matroid_client.hints.checker import Checker
from matroid_client.hints.predictors import Blocks
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints


class Kind(IntEnum):
    """What a trial has shown of an element."""

    TRUSTED = 0
    """The hint says that it will be accepted, and nothing speaks against that."""
    SPANNED = 1
    """The hint says that it will be rejected."""
    UNKNOWN = 2
    """The hint lacks it, or is likely to have it wrong."""


# Each kind's chance of rejection before any is seen, and how many tries that guess counts for.
FIRST_CHANCES = np.array([0.003, 0.7, 0.1])
FIRST_TRIES = np.array([100, 2, 3])
# An element is screened if its chance of rejection is above this.
SCREENED = 0.6
# The chance that an element which passed the screen is spanned by others of its window.
LATE_CHANCE = 0.1
# A window ends once the elements that are not screened should give this many rejections.
WINDOW_REJECTIONS = 3.0
# A screen misses what its own window spans. So a window with a screen also ends once its other
# elements could raise the rank by this share.
RANK_SHARE = 0.1
# No window is longer, which bounds the time that it takes to choose one.
LONGEST_WINDOW = 1 << 13
# Within a block, a window adds this share to the elements that are settled.
WINDOW_SHARE = 0.25


def kinds_of(trial: Trial, known: Answers) -> Indices:
    vouched, wrong = trial.suspicion.vouched, trial.suspicion.likely_wrong
    if wrong.any():
        trial.predict_around_suspects()
    kinds = np.full(len(known), Kind.TRUSTED)
    kinds[trial.prediction.spanned] = Kind.SPANNED
    kinds[wrong | ~(known | vouched)] = Kind.UNKNOWN
    return kinds


def finish(allowance: WitnessedAllowance, kinds: Indices) -> Asking[None]:
    """Decide every element that is left, learning each kind's chance of rejection on the way."""
    state = allowance.state
    tries, rejections = FIRST_TRIES.copy(), FIRST_CHANCES * FIRST_TRIES
    while state.remaining:
        undecided, remaining = state.undecided[:LONGEST_WINDOW], state.remaining
        chances = (rejections / tries)[kinds[undecided]]
        window = undecided[: _width(chances, state.rank)]
        yield from allowance.spend(_settle(state, window, chances[: len(window)]))
        if state.remaining == remaining:
            yield from allowance.plain(window[:1])
        settled = np.setdiff1d(window, state.still_undecided(window), assume_unique=True)
        tries += np.bincount(kinds[settled], minlength=len(Kind))
        rejections += np.bincount(kinds[settled[~state.alive[settled]]], minlength=len(Kind))


def _width(chances: Floats, rank: int) -> int:
    screened = chances > SCREENED
    is_risky = np.where(screened, 0, chances).cumsum() > WINDOW_REJECTIONS
    is_stale = (screened.cumsum() > 0) & ((~screened).cumsum() > 8 + RANK_SHARE * rank)
    return max(1, len(chances) - int((is_risky | is_stale).sum()))


def _settle(state: BasisState, window: Ints, chances: Floats) -> Asking[None]:
    screened = chances > SCREENED
    if screened.sum() > 1:
        passed = yield [each_with(state.basis, window[screened])]
        state.reject(window[screened][~passed])
        chances = np.where(screened, LATE_CHANCE, chances)[state.alive[window]]
        window = window[state.alive[window]]
    yield from offer_in_runs(state, window, chances)


def reduce_blocks(
    allowance: WitnessedAllowance, checker: Checker, layers: list[Blocks], rank: int
) -> Asking[None]:
    """Run greedy within each block, until that has cost a `stake` more than it has saved.

    Whatever is outside the best basis of a block is outside the best basis of the whole, and a
    rejection there costs only the block's rank. This is how a table helps with deadlines or nested
    quotas, whose circuits it cannot predict. `rank` is the matroid's, according to the hint.
    """
    state, greedy_query = allowance.state, allowance.price(rank + 1)
    most_spent, rejections = allowance.spent + stake(allowance), state.rejections

    def pays() -> bool:
        saved = (state.rejections - rejections) * greedy_query
        return allowance.spent - saved <= most_spent

    for sets, ranks in layers:
        alive = state.alive[sets.members]
        sets = Sets(sets.members[alive], sets.sums(alive).astype(np.int32))
        chosen = (prices(allowance.price, ranks + 1) < greedy_query) & (sets.lengths > ranks)
        if chosen.any() and state.remaining:
            task = _reduce(state, checker, Blocks(sets.take(chosen), ranks[chosen]))
            yield from allowance.spend(_as_long_as(pays, task), patiently=True)


def _reduce(state: BasisState, checker: Checker, blocks: Blocks) -> Asking[None]:
    """All blocks side by side. Each one's first window is as long as its rank, with no screen."""
    sets, ranks = blocks
    cells, owners = sets.members, sets.owners
    position = np.arange(len(cells)) - sets.bounds[owners]
    reached = np.maximum(ranks, 1).astype(np.intp)
    window = position < reached[owners]
    chances = LATE_CHANCE / np.sqrt(reached[owners][window])
    tester = GroupTester(cells[window], sets.sums(window), hazard(chances))
    kept = yield from _kept(state, tester, window)
    while (reached < sets.lengths).any():
        counts = sets.sums(kept)
        ends = reached + 1 + (WINDOW_SHARE * reached).astype(np.intp)
        window = (position >= reached[owners]) & (position < ends[owners])
        bases = Sets(cells[kept], counts.astype(np.int32))
        screen = Proposals(cells, bases, owners).take(window & state.alive[cells])
        if len(screen):
            spanned = screen.take(~(yield [screen.queries()]))
            state.reject(spanned.elements)
            checker.keep(spanned)
        rows = kept | (window & state.alive[cells])
        lengths, hazards = sets.sums(rows), hazard(np.full(int(rows.sum()), SCREENED))
        # The first element that passed the screen is known to extend what is kept.
        tester = GroupTester(cells[rows], lengths, hazards, known=np.minimum(counts + 1, lengths))
        kept = yield from _kept(state, tester, rows)
        reached = ends


def _kept(state: BasisState, tester: GroupTester, tested: Answers) -> Asking[Answers]:
    """Run a tester of the cells that are flagged, and flag those that it keeps."""

    def record() -> bool:
        state.reject(tester.rejected)
        return True

    yield from _as_long_as(record, tester.run())
    record()
    kept = tested.copy()
    kept[tested] = tester.kept
    return kept


def _as_long_as(goes_on: Callable[[], bool], task: Asking[None]) -> Asking[None]:
    """Run a task, and before each of its requests ask whether to go on."""
    with closing(task), suppress(StopIteration):
        questions = next(task)
        while goes_on():
            questions = task.send((yield questions))
