"""Predictions from a model of any family, by asking a private server of the user's own about it."""

from contextlib import closing
from typing import TypeVar

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Asking, each_with, queries_in
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.algorithms.group_testing import GroupTester
from matroid_client.hints.predictors import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Batch, Ints
from matroid_client.oracle.protocol import Oracle

T = TypeVar("T")

# Greedy screens this many elements in one request.
WINDOW = 256
# The chance that an element which passed the screen is spanned after all, as a first guess.
LATE_HAZARD = 0.05
# Circuits are sought this many at a time, until the queries have held this many elements in all.
# The queries are free, and that many take the private server about a minute.
SEARCHES, MOST_WORK = 256, 1 << 31


class AskedPredictor(Predictor):
    def __init__(self, own: Ints, model: Oracle) -> None:
        super().__init__(own)
        self._model = _Model(model)

    def _predict(self, order: Ints) -> Prediction:
        return _AskedPrediction(order, self._own[order], self._model)


class _Model:
    def __init__(self, oracle: Oracle) -> None:
        self.size, self._oracle = oracle.size, oracle
        self.work = 0

    def answer(self, asking: Asking[T]) -> T:
        with closing(asking):
            try:
                questions = next(asking)
                while True:
                    batch = Batch.of(list(map(queries_in, questions)))
                    self.work += len(batch.bases) + len(batch.extras)
                    questions = asking.send(self._oracle.answer(batch))
            except StopIteration as end:
                result: T = end.value
                return result


class _AskedPrediction(Prediction):
    def __init__(self, order: Ints, own: Ints, model: _Model) -> None:
        self._own, self._model = own, model
        super().__init__(order, ~np.isin(own, model.answer(_greedy(own))))

    def _circuits(self, places: Ints) -> Proposals:
        kept = np.flatnonzero(~self._is_spanned)
        basis = self._own[kept]
        earlier = zip(self._own[places].tolist(), kept.searchsorted(places).tolist(), strict=True)
        searches = [Search(element, basis[:count]) for element, count in earlier]
        rests: list[Ints] = []
        while len(rests) < len(searches) and self._model.work < MOST_WORK:
            rests += self._model.answer(find_circuits(searches[len(rests) :][:SEARCHES]))
        place = np.zeros(self._model.size, np.int32)
        place[basis] = kept
        return Proposals.of(places[: len(rests)], Sets.of(rests).renamed(place))


def _greedy(order: Ints) -> Asking[Ints]:
    basis = order[:0]
    for start in range(0, len(order), WINDOW):
        window = order[start : start + WINDOW]
        window = window[(yield [each_with(basis, window)])]
        hazards = np.full(len(window), LATE_HAZARD)
        tester = GroupTester(window, np.array([len(window)]), hazards, base=basis)
        yield from tester.run()
        basis = np.concatenate((basis, window[tester.kept]))
    return basis
