"""The user's own copy of a matroid, as a hint."""

import json
from collections.abc import Sequence

from matroid_client.hints.knowledge import Knowledge, Reading, Workbench
from matroid_client.hints.predictors.asked import AskedPredictor
from matroid_client.hints.predictors.families import Definition, predictor_for
from matroid_client.hints.predictors.prediction import Predictor
from matroid_client.oracle.batch import Ints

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

    def _readings(self, own: Ints, workbench: Workbench) -> list[Reading]:
        def reading() -> Predictor:
            return predictor_for(self._structure, own) or AskedPredictor(
                own, workbench().host(self._structure, "structure")
            )

        return [reading]
