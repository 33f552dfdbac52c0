"""The circuits of a saved result, as a hint."""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.errors import InvalidInput
from matroid_client.hints.knowledge import Knowledge, Reading, Workbench
from matroid_client.hints.predictors.flats import are_nested, flats
from matroid_client.hints.predictors.laminar import LaminarPredictor
from matroid_client.hints.predictors.prediction import Predictor
from matroid_client.hints.predictors.saved import SavedPredictor
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.protocol import Oracle, is_digest
from matroid_client.running.results import Result


class Table(Knowledge):
    """A basis, and circuits that each begin with an element that no earlier circuit holds.

    Fundamental circuits fix a matroid only if it is binary. So a table has three readings: as a
    matrix over GF(2), as quotas on the sets that its circuits span, and as just those circuits.
    """

    kind = "table of circuits"

    def __init__(self, result: Result, origin: str) -> None:
        circuits = getattr(result, "circuits", None)
        labels = getattr(result, "ground_labels", None)
        if circuits is None or labels is None:
            raise InvalidInput(
                f"{origin} cannot be a hint: it is a {result.task} result that holds no circuits; "
                "give a result of 'matroid circuits' or of a run with a hint, or a model"
            )
        self.labels, self._matroid = labels, result.matroid
        basis: Sequence[int] = getattr(result, "elements", ())
        try:
            self._members, self._circuits = Sets.of([basis]).members, Sets.of(circuits)
            fault = self._fault()
        except OverflowError:
            fault = "it names an element that it has no label for"
        if fault:
            raise InvalidInput(f"{origin} cannot be a hint: {fault}")

    def _fault(self) -> str | None:
        circuits, size = self._circuits, len(self.labels)
        named = np.concatenate((self._members, circuits.members))
        if len(strays := named[(named < 0) | (named >= size)]):
            return f"it names element {strays[0]}, and has only {size:,} elements"
        if not circuits.lengths.all():
            return "one of its circuits is empty"
        if not np.diff(np.sort(circuits.owners * size + circuits.members)).all():
            return "one of its circuits lists an element twice"
        first_seen = np.full(size, len(circuits))
        np.minimum.at(first_seen, circuits.members, circuits.owners)
        if len(reused := circuits.firsts[first_seen[circuits.firsts] < np.arange(len(circuits))]):
            return f"element {reused[0]} begins a circuit, though an earlier circuit holds it"
        return None

    def _is_about(self, oracle: Oracle) -> bool:
        return (
            oracle.id == self._matroid and is_digest(oracle.id) and oracle.size == len(self.labels)
        )

    def _without_unknown(self, own: Ints) -> Ints:
        mentioned = np.isin(own, np.concatenate((self._members, self._circuits.members)))
        return np.where(mentioned, own, -1).astype(np.int32)

    def _basis(self, own: Ints) -> Ints:
        return np.flatnonzero(np.isin(own, self._members)).astype(np.int32)

    def _content(self) -> bytes:
        circuits = self._circuits
        counts = np.array([len(self._members), len(circuits)])
        parts = counts, self._members, circuits.lengths, circuits.members
        return np.concatenate(parts).astype("<i4").tobytes()

    def _readings(self, own: Ints, workbench: Workbench) -> list[Reading]:
        circuits, size = self._circuits, len(self.labels)

        def as_matrix() -> Predictor:
            from matroid_client.hints.predictors.binary import BinaryPredictor  # It loads numba.

            return BinaryPredictor(own, circuits, size)

        def as_quotas() -> Predictor:
            return LaminarPredictor(own, flats(circuits, size))

        def as_saved() -> Predictor:
            return SavedPredictor(own, circuits, size)

        if are_nested(circuits, size):
            return [as_quotas, as_saved, as_matrix]
        return [as_matrix, as_saved, as_quotas]
