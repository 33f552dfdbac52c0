"""A hint, matched to one oracle's elements."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from matroid_client.errors import LoopError, MatroidError, NotAMatroid
from matroid_client.hints.predictors import Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import EMPTY, Answers, Ints
from matroid_common.text import printable

if TYPE_CHECKING:  # Algorithms import this module, and may not import an oracle.
    from matroid_client.oracle.protocol import Oracle

log = logging.getLogger("matroid_client")


@dataclass(kw_only=True)
class Hint:
    """What the user knows of a matroid. It only chooses queries, and is never believed."""

    predictors: Sequence[Callable[[], Predictor]]
    """Each is made when it is first needed. The likeliest to be right comes first."""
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
    failed: bool = False

    @property
    def matched(self) -> int:
        return int(self.known.sum())

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Work that the run can do without. If it fails, the block ends with a warning.

        An algorithm may yield its queries within the block, since a failure of the oracle is raised
        in the driver and not here. What the oracle's answers have proven is still raised.
        """
        try:
            yield
        except (NotAMatroid, LoopError):
            raise
        except Exception as error:
            self.failed = True
            cause = str(error) if isinstance(error, MatroidError) else repr(error)
            log.warning("the hint failed, so the run goes on without it: %s", printable(cause))

    def predict(self, order: Ints) -> Prediction:
        """Run greedy on the hint, over distinct elements. Those it does not know are left out."""
        return self.predictors[0]().predict(order)

    def circuits_in(self, independent: Ints, elements: Ints) -> Proposals:
        """For each element that the hint thinks `independent` spans, the members that span it."""
        inside = np.zeros(len(self.known), np.bool_)
        inside[independent] = True
        prediction = self.predict(np.concatenate((independent, elements[~inside[elements]])))
        found = prediction.circuits(prediction.spanned[~inside[prediction.spanned]])
        return found.take(found.rests.within(inside)[found.rest_of])

    def short_circuits(self, order: Ints, wanted: Ints) -> Iterator[Proposals]:
        """From each predictor, circuits of the wanted elements through earlier ones in `order`.

        It never raises: a hint that fails gives a warning, and no more proposals.
        """
        with self.attempt():
            for predictor in self.predictors:
                prediction = predictor().predict(order)
                spanned = prediction.spanned
                yield prediction.short_circuits(spanned[np.isin(spanned, wanted)])
