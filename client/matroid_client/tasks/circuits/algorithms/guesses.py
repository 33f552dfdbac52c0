"""Stands in for `find_table` until its last user has moved."""

from matroid_client.algorithms.asking import Random
from matroid_client.hints.checker import Checker
from matroid_client.hints.hint import Hint
from matroid_client.tasks.circuits.algorithms.hinted import HintedStart
from matroid_client.tasks.circuits.state import CircuitsState


class Guesser(HintedStart):
    def __init__(self, state: CircuitsState, hint: Hint, random: Random) -> None:
        super().__init__(state, Checker(hint), random)
        self.report = self._checker.report
