"""Proposals from one reading of a hint, which steer round the elements that it has wrong."""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Random
from matroid_client.hints.predictors.prediction import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.suspicion import Suspicion
from matroid_client.oracle.batch import Answers, Ints

# An element's chance of being avoided in one prediction is this many times its blame.
AVOIDANCE = 3
# With this much blame, about two failures of its own, nothing more is proposed for an element.
HOPELESS = 1.9


class Proposer:
    """Suspects are moved to the end of the order, where no other element's circuit can use them.

    There a suspect gets a circuit of trusted elements. That proves nothing about greedy, since
    those may be worse, but it is a cheap test of whether the hint has the suspect right.
    """

    def __init__(self, predictor: Predictor, order: Ints, size: int, random: Random) -> None:
        self._predictor, self._order, self._random = predictor, order, random
        self._tried = np.empty(0, np.uint64)
        self.suspicion = Suspicion(size)
        self.prediction: Prediction = predictor.predict(order)

    def proposals(self, wanted: Answers, *, fundamental: bool = False) -> Proposals:
        """Circuits that have not been tried, for the wanted elements and for suspects."""
        blame, spanned = self.suspicion.blame, self.prediction.spanned
        is_suspect = (blame > 0) & ~self.suspicion.vouched
        elements = spanned[((wanted | is_suspect) & (blame < HOPELESS))[spanned]]
        find = self.prediction.circuits if fundamental else self.prediction.short_circuits
        return self._untried(find(elements))

    def learn(self, proposals: Proposals, held: Answers) -> None:
        self._note_tried(proposals)
        self.suspicion.learn(proposals, held)

    def surroundings(self, suspects: Answers, size: int) -> Proposals:
        """New sets of up to `size` trusted elements, near to where the hint has each suspect."""
        order = self._order
        trusted = order[~self.suspicion.likely_wrong[order]]
        around = self._untried(self._predictor.surroundings(order[suspects[order]], trusted, size))
        self._note_tried(around)
        return around

    def vouched_basis(self) -> Ints:
        """The predicted best basis of the elements that were in a circuit that held."""
        return self._predictor.predict(self._order[self.suspicion.vouched[self._order]]).basis

    def mend(self, elements: Ints, rests: Sets) -> int:
        """Take note of these elements' true circuits. Returns how many the hint had wrong."""
        self._predictor, fitting, changed = self._predictor.mended(elements, rests)
        self.suspicion.clear(elements[fitting], rests.take(fitting))
        return changed

    def predict_again(self) -> None:
        """Avoid a random choice of the suspects, so that each try finds other ways round."""
        blame = self.suspicion.blame
        self.avoid(AVOIDANCE * blame > self._random.random_sample(len(blame)))

    def avoid(self, suspects: Answers) -> None:
        order = self._order
        last = order[suspects[order]]
        last = last[np.argsort(self.suspicion.blame[last], kind="stable")]
        self.prediction = self._predictor.predict(np.concatenate((order[~suspects[order]], last)))

    def _untried(self, proposals: Proposals) -> Proposals:
        return proposals.take(~np.isin(proposals.hashes(), self._tried))

    def _note_tried(self, proposals: Proposals) -> None:
        self._tried = np.concatenate((self._tried, proposals.hashes()))
