"""Predictions from a model of any family, by asking a private server of the user's own about it."""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Asking, each_with
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.algorithms.group_testing import GroupTester
from matroid_client.hints.predictors import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.assumptions import put_to

# Greedy screens this many elements in one request.
WINDOW = 256
# The chance that an element which passed the screen is spanned after all, as a first guess.
LATE_HAZARD = 0.05
# Circuits are sought this many at a time, until the model's own bill has grown by this much.
# Nobody pays that bill, and it takes the private server about a minute.
SEARCHES, MOST_WORK = 256, 1 << 31


class AskedPredictor(Predictor):
    def __init__(self, own: Ints, model: Oracle) -> None:
        super().__init__(own)
        self._model = model

    def _predict(self, order: Ints) -> Prediction:
        return _AskedPrediction(order, self._own[order], self._model)


class _AskedPrediction(Prediction):
    def __init__(self, order: Ints, own: Ints, model: Oracle) -> None:
        self._own, self._model = own, model
        super().__init__(order, ~np.isin(own, put_to(model, _greedy(own))))

    def _circuits(self, places: Ints) -> Proposals:
        kept = np.flatnonzero(~self._is_spanned)
        basis = self._own[kept]
        earlier = zip(self._own[places].tolist(), kept.searchsorted(places).tolist(), strict=True)
        searches = [Search(element, basis[:count]) for element, count in earlier]
        rests: list[Ints] = []
        limit = self._model.bill.cost + MOST_WORK
        while len(rests) < len(searches) and self._model.bill.cost < limit:
            rests += put_to(self._model, find_circuits(searches[len(rests) :][:SEARCHES]))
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
