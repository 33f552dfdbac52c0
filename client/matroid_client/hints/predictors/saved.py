"""Predictions from saved circuits as they are: in any order, a circuit's last member is spanned."""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.predictors.prediction import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Ints


class SavedPredictor(Predictor):
    """It is right for any matroid, and misses more the more the order has changed."""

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
