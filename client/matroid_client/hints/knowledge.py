"""A hint as it was read, before it is matched to an oracle."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cache

from matroid_client.hints.hint import Hint
from matroid_client.hints.matching import match
from matroid_client.hints.predictors.prediction import Predictor
from matroid_client.http.server import Server
from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.oracle.protocol import Oracle
from matroid_common.text import counted

Workbench = Callable[[], Server]
"""Gives a private server for work on a model, and starts it only when first called."""

Reading = Callable[[], Predictor]


class Knowledge(ABC):
    """What `read_hint` returns. It can be the `hint` of any number of runs, on any oracle."""

    kind: str
    labels: Sequence[str]
    """One for each of its own elements."""

    def matched_to(self, oracle: Oracle, workbench: Workbench) -> Hint:
        is_same = self._is_about(oracle)
        own, by = match(self.labels if is_same else oracle.labels, self.labels)
        extra = len(self.labels) - int((own >= 0).sum())
        own = self._without_unknown(own)
        note = (
            f"The hint is a {self.kind}. Matched by {by}, it knows {(own >= 0).sum():,} of the "
            f"{counted(oracle.size, 'element')}"
        )
        fingerprint = hashlib.sha256(self._content())
        fingerprint.update(own.astype("<i4").tobytes())
        return Hint(
            readings=[cache(reading) for reading in self._readings(own, workbench)],
            known=own >= 0,
            basis=self._basis(own),
            is_of_this_matroid=is_same,
            model=self._model(own, workbench),
            fingerprint=fingerprint.hexdigest()[:16],
            note=f"{note}, and has {extra:,} more that the matroid lacks." if extra else f"{note}.",
        )

    def _is_about(self, oracle: Oracle) -> bool:
        """Whether its elements are known to be numbered as the oracle's, whatever the labels."""
        return False

    def _without_unknown(self, own: Ints) -> Ints:
        """`own`, with -1 for each element of which it has only the label."""
        return own

    def _basis(self, own: Ints) -> Ints:
        return EMPTY

    def _model(self, own: Ints, workbench: Workbench) -> Callable[[Ints], Oracle] | None:
        return None

    @abstractmethod
    def _content(self) -> bytes:
        """All that its predictions depend on."""

    @abstractmethod
    def _readings(self, own: Ints, workbench: Workbench) -> list[Reading]: ...
