"""What greedy would do if a hint were right. Every answer is free, and none is to be believed.

Each module of this package has the predictor for one kind of structure.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import NO_SETS, Sets
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import EMPTY, Answers, Ints

# Long circuits are worked out until they have this many members in all, which take 64 MiB.
MOST_MEMBERS = 1 << 24


class Prediction(ABC):
    """Greedy's run over `order`. A subclass calls each element by its place in that order."""

    def __init__(self, order: Ints, is_spanned: Answers) -> None:
        self.order = order
        self.basis: Ints = order[~is_spanned]
        """The elements that greedy would keep, in order."""
        self.spanned: Ints = order[is_spanned]
        """The elements that earlier ones span, in order."""
        self._is_spanned = is_spanned
        self._place = np.zeros(order.max(initial=-1) + 1, np.int32)
        self._place[order] = np.arange(len(order))

    def circuits(self, elements: Ints) -> Proposals:
        """The fundamental circuits of these spanned elements. Any too hard to find are left out."""
        return self._circuits(self._place[elements]).renamed(self.order)

    def short_circuits(self, elements: Ints) -> Proposals:
        """Like `circuits`, but through any earlier elements, where that makes a circuit shorter."""
        return self._short_circuits(self._place[elements]).renamed(self.order)

    @abstractmethod
    def _circuits(self, places: Ints) -> Proposals: ...

    def _short_circuits(self, places: Ints) -> Proposals:
        return self._circuits(places)


class Blocks(NamedTuple):
    """Disjoint sets, each in greedy's order, and the rank that each is thought to have."""

    sets: Sets
    ranks: Ints


class Mended(NamedTuple):
    """A new predictor, which of the given circuits it has, and how many of those are new to it."""

    predictor: "Predictor"
    fitting: Answers
    changed: int


class Predictor(ABC):
    """Runs greedy on a hint. `own` has the hint's number for each element of the oracle, or -1."""

    def __init__(self, own: Ints) -> None:
        self._own = own

    def predict(self, order: Ints) -> Prediction:
        """Run greedy over distinct elements. Those that the hint does not know are left out."""
        return self._predict(self._known(order))

    def blocks(self, order: Ints) -> list[Blocks]:
        """Layers of sets that are thought to hold many circuits for their rank, smallest first."""
        return []

    def surroundings(self, elements: Ints, usable: Ints, size: int) -> Proposals:
        """Independent sets of up to `size` usable elements, that may span a wrongly recorded one.

        An element may get several such sets, or none.
        """
        return Proposals.of(EMPTY, NO_SETS)

    def mended(self, elements: Ints, rests: Sets) -> Mended:
        """A predictor in which each of these elements makes a circuit with its rest, if it can."""
        return Mended(self, np.zeros(len(elements), np.bool_), 0)

    def _known(self, order: Ints) -> Ints:
        return order[self._own[order] >= 0].astype(np.int32)

    @abstractmethod
    def _predict(self, order: Ints) -> Prediction: ...


class SavedPredictor(Predictor):
    """Saved circuits as they are: in any order, the last member of a circuit is spanned.

    It is right for any matroid, and misses more the more the order has changed.
    """

    def __init__(self, own: Ints, circuits: Sets, size: int) -> None:
        super().__init__(own)
        self._circuits = circuits.take(np.argsort(circuits.lengths, kind="stable"))
        self._size = size

    def _predict(self, order: Ints) -> Prediction:
        place = np.full(self._size, -1, np.int32)
        place[self._own[order]] = np.arange(len(order))
        return _SavedPrediction(
            order, self._circuits.take(self._circuits.within(place >= 0)).renamed(place)
        )


class _SavedPrediction(Prediction):
    def __init__(self, order: Ints, circuits: Sets) -> None:
        lasts, shortest = np.unique(circuits.greatest(circuits.members), return_index=True)
        super().__init__(order, np.isin(np.arange(len(order)), lasts))
        self._lasts, self._saved = lasts, circuits.take(shortest)

    def _circuits(self, places: Ints) -> Proposals:
        circuits = self._saved.take(self._lasts.searchsorted(places))
        others = circuits.members[circuits.members != places[circuits.owners]]
        return Proposals.of(places, Sets(others, circuits.lengths - 1))
