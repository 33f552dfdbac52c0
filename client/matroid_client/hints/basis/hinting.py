"""One run's use of a hint: how many proposals held, and the circuits that it has proven."""

from collections.abc import Sequence
from typing import TypedDict

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.hint import Hint
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.report import HintReport
from matroid_client.oracle.batch import Ints

# A result keeps its smallest circuits, up to this many members for each element of the ground set.
MEMBERS_PER_ELEMENT = 64


class HintFields(TypedDict, total=False):
    hint: HintReport
    circuits: tuple[tuple[int, ...], ...]
    ground_labels: tuple[str, ...]


class Hinting:
    def __init__(self, hint: Hint, labels: Sequence[str]) -> None:
        self.hint, self._labels = hint, labels
        self.proposals = self.held = 0
        self._proven: list[Proposals] = []

    def keep(self, proven: Proposals) -> None:
        """Keep circuits whose rests are independent and better than their elements."""
        self._proven.append(proven)

    def fields(self, place: Ints) -> HintFields:
        """What the run adds to its result."""
        return HintFields(
            hint=HintReport(self.hint.matched, self.proposals, self.held),
            circuits=self.circuits(place).tuples(),
            ground_labels=tuple(self._labels),
        )

    def circuits(self, place: Ints) -> Sets:
        """One for each element that has a small one, from the best element to the worst."""
        sizes = np.sort(np.concatenate([[0], *(proven.sizes for proven in self._proven)]))
        too_many = sizes[sizes.cumsum() > MEMBERS_PER_ELEMENT * len(place)]
        limit = too_many.min(initial=len(place) + 1)
        circuits = Sets.joined([p.take(p.sizes < limit).circuits() for p in self._proven])
        _, one_each = np.unique(place[circuits.firsts], return_index=True)
        return circuits.take(one_each)
