"""Greedy within the blocks that a hint names, where it could not name the circuits.

Whatever is outside the best basis of a block is outside the best basis of the whole, and a
rejection there costs the block's rank. This is how a table helps with deadlines or nested quotas.
"""

from collections.abc import Callable
from contextlib import closing, suppress

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.group_testing import GroupTester, hazard
from matroid_client.hints.basis.guarantee import Guarantee
from matroid_client.hints.basis.hinting import Hinting
from matroid_client.hints.predictors.prediction import Blocks
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers

# A block is worth reducing if a query within it costs at most this share of one by greedy.
PRICE_SHARE = 0.8
# The chance of rejection for as many of a block's first elements as its rank, and for the others.
EARLY_CHANCE, LATE_CHANCE = 0.1, 0.6
# A window adds this share to what its block has settled, and far more once the block is full.
WINDOW_SHARE, FULL_GROWTH = 0.25, 4


class BlockReducer:
    def __init__(self, guarantee: Guarantee, hinting: Hinting, rank: int) -> None:
        """`rank` is the matroid's, according to the hint."""
        self._state, self._guarantee, self._hinting = guarantee.state, guarantee, hinting
        self._step = guarantee.price(rank + 1)
        self._first_loss = self._loss()

    def run(self, layers: list[Blocks]) -> Asking[None]:
        for sets, ranks in layers:
            alive = self._state.alive[sets.members]
            sets = Sets(sets.members[alive], sets.sums(alive).astype(np.int32))
            is_cheap = self._guarantee.prices(ranks + 1) <= PRICE_SHARE * self._step
            chosen = is_cheap & (sets.lengths > ranks)
            if chosen.any() and self._state.remaining:
                task = self._reduce(Blocks(sets.take(chosen), ranks[chosen]))
                yield from self._guarantee.spend_patiently(_as_long_as(self._pays, task))

    def _loss(self) -> int:
        return self._guarantee.spent - self._state.rejections * self._step

    def _pays(self) -> bool:
        return self._loss() - self._first_loss <= self._guarantee.stake()

    def _reduce(self, blocks: Blocks) -> Asking[None]:
        """Take each block a window at a time. Each window is screened, and then group-tested."""
        sets, ranks = blocks
        state, cells, owners = self._state, sets.members, sets.owners
        position = np.arange(len(cells)) - sets.bounds[owners]
        reached = np.maximum(ranks, 1).astype(np.intp)
        window = position < reached[owners]
        chances = EARLY_CHANCE / np.sqrt(reached[owners][window])
        tester = GroupTester(cells[window], sets.sums(window), hazard(chances))
        kept = yield from self._kept(tester, window)
        while (reached < sets.lengths).any():
            counts = sets.sums(kept)
            ends = reached + 1 + (WINDOW_SHARE * reached).astype(np.intp)
            ends = np.minimum(np.where(counts >= ranks, FULL_GROWTH * ends, ends), sets.lengths)
            window = (position >= reached[owners]) & (position < ends[owners])
            bases = Sets(cells[kept], counts.astype(np.int32))
            screen = Proposals(cells, bases, owners).take(window & state.alive[cells])
            if len(screen):
                spanned = screen.take(~(yield [screen.queries()]))
                state.reject(spanned.elements)
                self._hinting.keep(spanned)
            rows = kept | (window & state.alive[cells])
            hazards = hazard(np.full(int(rows.sum()), LATE_CHANCE))
            lengths = sets.sums(rows)
            # The first element that passed the screen is known to extend what is kept.
            known = np.minimum(counts + 1, lengths)
            kept = yield from self._kept(
                GroupTester(cells[rows], lengths, hazards, known=known), rows
            )
            reached = ends

    def _kept(self, tester: GroupTester, tested: Answers) -> Asking[Answers]:
        """Run a tester of the cells that are flagged, and flag those that it keeps."""

        def record() -> bool:
            self._state.reject(tester.rejected)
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
