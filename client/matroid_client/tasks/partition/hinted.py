"""A start for any algorithm: partition the user's model, which is free, and check what it gives.

With a right model the parts take one query each, and the witness a small circuit for each element.
With a wrong one the bounds may not meet, and the algorithm goes on from them.
"""

import hashlib
from collections.abc import Callable

import numpy as np

from matroid_client.algorithms.arrays import NO_SETS, Sets
from matroid_client.algorithms.asking import Asking, each_with, seeded
from matroid_client.algorithms.basis import ALGORITHMS
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.basis.state import Setting as BasisSetting
from matroid_client.algorithms.group_testing import GroupTester
from matroid_client.errors import InvalidInput, LoopError
from matroid_client.hints.basis import REVISION, hinted_basis
from matroid_client.hints.checker import Checker
from matroid_client.hints.hint import Hint
from matroid_client.oracle.batch import EMPTY, Batch
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Interrupted
from matroid_client.tasks.partition.algorithms.state import PartitionState, Setting
from matroid_client.tasks.partition.result import PartitionResult

# A part is first thought to have this many wrong elements: few enough to ask about it whole.
PART_HAZARD = 0.5
# A model is of no use if more than this share of the elements do not fit into its parts.
MOST_LEFT_OVER = 0.25


class ModelStart:
    def __init__(self, hint: Hint, solve: Callable[[Oracle], PartitionResult]) -> None:
        """`solve` partitions the model, on a server of the user's own."""
        if hint.model is None:
            raise InvalidInput("a table of circuits does not help a partition; give a model")
        self._hint, self._parts, self._crowd = hint, NO_SETS, EMPTY
        with hint.attempt():
            known = np.flatnonzero(hint.known).astype(np.int32)
            each_alone = Batch.of([each_with(EMPTY, np.arange(len(known), dtype=np.int32))])
            placeable = known[hint.model(known).answer(each_alone)]
            try:
                guess = solve(hint.model(placeable))
            except Interrupted:  # Its result is about the model, and must not pass for the run's.
                raise KeyboardInterrupt from None
            self._parts = Sets.of(guess.parts or ()).renamed(placeable)
            self._crowd = placeable[list(guess.witness.elements)] if guess.witness else EMPTY
        digest = hashlib.sha256(self._parts.members.tobytes() + self._crowd.tobytes()).hexdigest()
        self.settings = {"hint": hint.fingerprint, "hint revision": REVISION, "start": digest[:16]}
        """All else that the queries depend on, for a resume file."""

    def run(self, state: PartitionState, setting: Setting, then: Asking[None]) -> Asking[None]:
        if self._parts and state.lower_bound != state.upper_bound:
            if (yield from self._check_parts(state)) and state.lower_bound != state.upper_bound:
                yield from self._check_witness(state, setting)
        if state.lower_bound != state.upper_bound:
            yield from then

    def _check_parts(self, state: PartitionState) -> Asking[bool]:
        """Each element that does not fit becomes a part of its own. Returns whether most fit."""
        cells, lengths = self._parts.members, self._parts.lengths.astype(np.intp)
        if len(cells) < (1 - MOST_LEFT_OVER) * state.size:
            return False
        tester = GroupTester(cells, lengths, (PART_HAZARD / lengths).repeat(lengths))
        yield from tester.run()
        left = np.setdiff1d(np.arange(state.size, dtype=np.int32), cells[tester.kept])
        if len(left) > MOST_LEFT_OVER * state.size:
            return False
        if len(left) and len(loops := left[~(yield [each_with(EMPTY, left)])]):
            raise LoopError(int(loops[0]))
        kept = Sets(cells[tester.kept], (lengths - tester.rejections).astype(np.int32))
        if state.parts is None or len(kept) + len(left) < len(state.parts):
            state.found_parts([*kept, *left.reshape(-1, 1)])
        return True

    def _check_witness(self, state: PartitionState, setting: Setting) -> Asking[None]:
        """Find a basis of the model's witness, with the model as the hint."""
        others = np.setdiff1d(np.arange(state.size, dtype=np.int32), self._crowd)
        search = BasisState(np.concatenate((others, setting.random.permutation(self._crowd))))
        search.reject(others)
        own = BasisSetting(price=setting.price, random=seeded(0), weights=None, circumference=None)
        yield from hinted_basis(
            search, own, Checker(self._hint), ALGORITHMS["auto"].run, is_auto=True
        )
        state.found_witness(self._crowd, search.basis)
