"""A hint, matched to one oracle's elements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from matroid_client.hints.predictors.prediction import Prediction, Predictor
from matroid_client.oracle.batch import EMPTY, Answers, Ints

if TYPE_CHECKING:  # Algorithms import this module, and may not import an oracle.
    from matroid_client.oracle.protocol import Oracle


@dataclass(frozen=True, kw_only=True)
class Hint:
    """What the user knows of a matroid. It only chooses queries, and is never believed."""

    readings: Sequence[Callable[[], Predictor]]
    """Each makes a predictor. The likeliest to be right comes first, and the rest may go unused."""
    known: Answers
    """For each of the oracle's elements, whether the hint has it."""
    basis: Ints = field(default_factory=EMPTY.copy)
    """The basis over which a saved result gives its circuits."""
    is_of_this_matroid: bool = False
    """Whether it is a result that names the oracle's very definition."""
    model: Callable[[Ints], "Oracle"] | None = None
    """For a model, makes a free oracle whose elements are these known ones, in this order."""
    fingerprint: str
    """Differs between hints that may lead to different queries, so a resume file records it."""
    note: str
    """A sentence on how many elements were matched, and how."""

    @property
    def matched(self) -> int:
        return int(self.known.sum())

    def predict(self, order: Ints) -> Prediction:
        """Run greedy on the hint, over distinct elements. Those it does not know are left out."""
        return self.readings[0]().predict(order)

    def circuits_in(self, independent: Ints, elements: Ints) -> dict[int, Ints]:
        """For each element that the hint thinks `independent` spans, the members that span it."""
        inside = np.zeros(len(self.known), np.bool_)
        inside[independent] = True
        prediction = self.predict(np.concatenate((independent, elements[~inside[elements]])))
        found = prediction.circuits(prediction.spanned[~inside[prediction.spanned]])
        found = found.take(found.rests.within(inside)[found.rest_of])
        rests = list(found.rests)
        return {
            element: rests[rest]
            for element, rest in zip(found.elements.tolist(), found.rest_of.tolist(), strict=True)
        }
