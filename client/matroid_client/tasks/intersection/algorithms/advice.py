"""Checking what a hint proposes about one matroid. Only what the oracle confirms is used."""

from typing import TYPE_CHECKING

import numpy as np

from matroid_client.algorithms.asking import Asking, ask, separately
from matroid_client.hints.report import HintReport
from matroid_client.oracle.batch import EMPTY, Ints

if TYPE_CHECKING:
    from matroid_client.hints.hint import Hint

# While at least this share of its circuits hold, a hint's word that there is none saves a search.
_RELIABLE = 0.5


class Adviser:
    def __init__(self, hint: "Hint | None") -> None:
        self._hint = hint
        self._proposals = self._held = 0

    @property
    def has_hint(self) -> bool:
        return self._hint is not None

    def report(self) -> HintReport | None:
        if self._hint is None:
            return None
        return HintReport(self._hint.matched, self._proposals, self._held)

    def circuits(self, basis: Ints, elements: Ints) -> Asking[tuple[dict[int, Ints], Ints]]:
        """Members of `basis` that are proven to span elements, and elements that seem unspanned."""
        if self._hint is None or not len(elements):
            return {}, EMPTY
        guesses = {e: r for e, r in self._hint.circuits_in(basis, elements).items() if len(r)}
        held = {}
        if guesses:
            circuits = [np.append(rest, np.int32(element)) for element, rest in guesses.items()]
            independent = yield [separately(circuits)]
            held = {e: guesses[e] for e, no in zip(guesses, independent, strict=True) if not no}
        self._proposals, self._held = self._proposals + len(guesses), self._held + len(held)
        if self._held < _RELIABLE * self._proposals or not self._held:
            return held, EMPTY
        return held, elements[self._hint.known[elements] & ~np.isin(elements, list(guesses))]

    def extension(self, basis: Ints, elements: Ints) -> Asking[tuple[Ints, Ints]]:
        """Elements that can join `basis` together, and those that may still be unspanned."""
        if self._hint is None or not len(elements):
            return EMPTY, elements
        predicted = self._hint.predict(np.concatenate((basis, elements))).basis
        likely = np.isin(elements, predicted)
        joining, rest = elements[likely], elements[~likely]
        if len(joining) and not (yield from ask(basis, joining)):
            return EMPTY, np.concatenate((joining, rest))
        held, _ = yield from self.circuits(np.concatenate((basis, joining)), rest)
        return joining, rest[~np.isin(rest, list(held))]
