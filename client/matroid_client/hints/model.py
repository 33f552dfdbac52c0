"""The user's own copy of a matroid, as a hint."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace

from matroid_client.hints.knowledge import Knowledge, Reading, Workbench
from matroid_client.hints.predictors.asked import AskedPredictor
from matroid_client.hints.predictors.families import Definition, predictor_for
from matroid_client.hints.predictors.prediction import Predictor
from matroid_client.oracle.batch import Batch, Ints
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.protocol import Oracle

# The fields of a definition that say nothing of which sets are independent.
_BESIDE_THE_STRUCTURE = ("weights", "labels", "cost_function")


class Model(Knowledge):
    kind = "model"

    def __init__(self, definition: Definition, labels: Sequence[str]) -> None:
        """`definition` must be valid, and hold only JSON values."""
        self.labels = labels
        self._structure = {k: v for k, v in definition.items() if k not in _BESIDE_THE_STRUCTURE}

    def _content(self) -> bytes:
        return json.dumps(self._structure, sort_keys=True).encode()

    def _model(self, own: Ints, workbench: Workbench) -> Callable[[Ints], Oracle]:
        return lambda elements: _Restricted(self._hosted(workbench), own[elements])

    def _hosted(self, workbench: Workbench) -> Oracle:
        return workbench().host(self._structure, "structure")

    def _readings(self, own: Ints, workbench: Workbench) -> list[Reading]:
        def reading() -> Predictor:
            return predictor_for(self._structure, own) or AskedPredictor(
                own, self._hosted(workbench)
            )

        return [reading]


class _Restricted(Oracle):
    """Some of an oracle's elements, numbered in the given order."""

    def __init__(self, whole: Oracle, elements: Ints) -> None:
        super().__init__(len(elements), id="model")
        self._whole, self._elements = whole, elements
        self.takes_prefixes = whole.takes_prefixes

    def send(self, batch: Batch) -> Reply:
        name = self._elements
        return self._whole.send(replace(batch, bases=name[batch.bases], extras=name[batch.extras]))
