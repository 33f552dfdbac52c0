"""Greedy within the blocks that a hint names, where it could not name the circuits.

Whatever is outside the best basis of a block is outside the best basis of the whole, and a
rejection there costs the block's rank. This is how a table helps with deadlines or nested quotas.
"""

from contextlib import closing

import numpy as np

from matroid_client.hints.predictors.prediction import Blocks
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.sets import Sets
from matroid_client.oracle.batch import Answers
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, cost_of
from matroid_client.queries.group_testing import GroupTester, hazard
from matroid_client.tasks.basis.hinted.checking import STAKE_PARTS, prices
from matroid_client.tasks.basis.hinted.guarantee import Guarantee
from matroid_client.tasks.basis.hinted.hinting import Hinting
from matroid_client.tasks.basis.state import BasisState

# A block is worth reducing if a query within it costs at most this share of one by greedy.
PRICE_SHARE = 0.8
# The chance of rejection for as many of a block's first elements as its rank, and for the others.
EARLY_CHANCE, LATE_CHANCE = 0.1, 0.6


class BlockReducer:
    def __init__(
        self,
        state: BasisState,
        price: CostFunction,
        guarantee: Guarantee,
        hinting: Hinting,
        rank: int,
    ) -> None:
        """`rank` is the matroid's, according to the hint."""
        self._state, self._price, self._guarantee, self._hinting = state, price, guarantee, hinting
        self._step = price(rank + 1)
        self._loss = 0

    def run(self, layers: list[Blocks]) -> Asking[None]:
        for sets, ranks in layers:
            alive = self._state.alive[sets.members]
            sets = Sets(sets.members[alive], sets.sums(alive).astype(np.int32))
            is_cheap = prices(self._price, ranks + 1) <= PRICE_SHARE * self._step
            chosen = is_cheap & (sets.lengths > ranks)
            if chosen.any() and self._state.remaining:
                task = self._while_it_pays(self._reduce(Blocks(sets.take(chosen), ranks[chosen])))
                yield from self._guarantee.spend_patiently(task)

    def _while_it_pays(self, task: Asking[None]) -> Asking[None]:
        state = self._state
        with closing(task):
            questions = next(task, None)
            while questions and self._loss <= self._guarantee.greedy_bill() // STAKE_PARTS:
                answers = yield questions
                self._loss += cost_of(questions, self._price)
                before = state.rejections
                try:
                    questions = task.send(answers)
                except StopIteration:
                    questions = None
                self._loss -= (state.rejections - before) * self._step

    def _reduce(self, blocks: Blocks) -> Asking[None]:
        """Take each block a window at a time. Each window is screened, and then group-tested."""
        sets, ranks = blocks
        state, cells, owners = self._state, sets.members, sets.owners
        position = np.arange(len(cells)) - sets.bounds[owners]
        kept = np.zeros(len(cells), np.bool_)
        reached = np.zeros(len(sets), np.intp)
        while (reached < sets.lengths).any():
            counts = sets.sums(kept)
            ends = np.where(reached > 0, reached + 1 + reached // 4, np.maximum(ranks, 1))
            ends = np.where((counts >= ranks) & (reached > 0), 4 * ends, ends)
            window = (position >= reached[owners]) & (position < ends[owners]) & state.alive[cells]
            if reached.any():
                bases = Sets(cells[kept], counts.astype(np.int32))
                screen = Proposals(cells, bases, owners).take(window)
                if len(screen):
                    passed = yield [screen.queries()]
                    state.reject(screen.elements[~passed])
                    self._hinting.keep(screen.take(~passed))
                window &= state.alive[cells]
            kept = yield from self._group_test(sets, kept, window, first=not reached.any())
            reached = ends

    def _group_test(
        self, sets: Sets, kept: Answers, window: Answers, *, first: bool
    ) -> Asking[Answers]:
        rows = kept | window
        known, fresh = sets.sums(kept), sets.sums(window)
        chances = np.full(int(rows.sum()), EARLY_CHANCE if first else LATE_CHANCE)
        chances /= np.sqrt(np.maximum(fresh, 1)).repeat(known + fresh) if first else 1
        tester = GroupTester(
            sets.members[rows],
            known + fresh,
            hazard(chances),
            known=known + (fresh == 1) * (not first),
        )
        with closing(tester.run()) as asking:
            questions = next(asking, None)
            while questions:
                answers = yield questions
                try:
                    questions = asking.send(answers)
                except StopIteration:
                    questions = None
                self._state.reject(tester.rejected)
        rows[rows] = tester.kept
        return rows
