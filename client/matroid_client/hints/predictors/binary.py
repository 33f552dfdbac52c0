"""Predictions by elimination over GF(2), which are exact for graphs and other binary matroids.

Each element of the table is a symbol. One that begins a circuit is defined as the sum of the rest
of that circuit, and the others are free.
"""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.predictors import shortening
from matroid_client.hints.predictors.elimination import eliminate
from matroid_client.hints.predictors.prediction import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints


class BinaryPredictor(Predictor):
    def __init__(self, own: Ints, circuits: Sets, size: int) -> None:
        """No circuit may hold the first element of a later one."""
        super().__init__(own)
        rests = circuits.rests
        self._sums = Sets.grouped(rests.members, circuits.firsts[rests.owners], size)
        self._defined = np.isin(np.arange(size), circuits.firsts)

    def _predict(self, order: Ints) -> Prediction:
        is_spanned, members, lengths = eliminate(
            self._own[order], self._sums.members, self._sums.bounds, self._defined
        )
        return _BinaryPrediction(order, is_spanned, Sets(members, lengths))


class _BinaryPrediction(Prediction):
    def __init__(self, order: Ints, is_spanned: Answers, vectors: Sets) -> None:
        super().__init__(order, is_spanned)
        self._vectors = vectors
        """For each place, the places of the basis that add up to it."""

    def _circuits(self, places: Ints) -> Proposals:
        return Proposals.of(places, self._vectors.take(places))

    def _short_circuits(self, places: Ints) -> Proposals:
        return Proposals.of(places, shortening.short_rests(self._vectors, places))
