"""Stands in for `Checker` until its last user has moved."""

from collections.abc import Sequence

from matroid_client.hints.checker import Checker, HintFields
from matroid_client.hints.hint import Hint
from matroid_client.oracle.batch import Ints


class Hinting(Checker):
    def __init__(self, hint: Hint, labels: Sequence[str]) -> None:
        super().__init__(hint)
        self._labels = labels

    def fields(self, place: Ints, labels: Sequence[str] = ()) -> HintFields:
        return super().fields(place, self._labels)
