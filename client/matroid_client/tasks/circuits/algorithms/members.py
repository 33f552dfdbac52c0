"""Adding members to the independent set of a table."""

import numpy as np

from matroid_client.algorithms.asking import Asking, ask
from matroid_client.algorithms.basis.runs import Runs
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.oracle.batch import Ints
from matroid_client.tasks.circuits.state import CircuitsState


class Offers:
    """Offers undecided elements to the members. Each offer learns from the last how many fit."""

    def __init__(self, state: CircuitsState) -> None:
        self._state = state
        self._last: Runs | None = None

    def whole(self, elements: Ints) -> Asking[bool]:
        """Add these elements if they all fit, which takes one query."""
        if len(elements) and not (yield from ask(self._state.members, elements)):
            return False
        self._state.accept(elements)
        return True

    def in_turn(self, elements: Ints) -> Asking[None]:
        """Add each of these elements, unless the members span it by then."""
        if not len(elements):
            return
        state, members = self._state, self._state.members
        offered = np.concatenate((members, elements))
        others = np.setdiff1d(np.arange(state.size, dtype=np.int32), offered, assume_unique=True)
        greedy = BasisState(np.concatenate((others, offered)))
        greedy.reject(others)
        greedy.accept(members)
        runs = Runs(greedy)
        if self._last:
            runs.learn_from(self._last)
        self._last = runs
        try:
            yield from runs.finish()
        finally:
            state.accept(greedy.basis)
