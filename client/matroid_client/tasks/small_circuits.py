"""Showing that elements are spanned by small queries, where a result or a hint says which to ask.

An element is spanned by a set that is independent, and is dependent with it. A circuit that is
offered is only a guess until the oracle has confirmed both.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import each_with
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Batch
from matroid_client.tasks.examiner import Examiner

# Wrong circuits from one source may waste one part in this many of the bill without them.
STAKE_PARTS = 50

_Rest = frozenset[int]
_Guess = tuple[int, _Rest]
"""An element, and the rest of its circuit."""


def not_shown_spanned(
    examiner: Examiner,
    order: Sequence[int],
    independent: Iterable[int],
    elements: Sequence[int],
    saved: Iterable[Sequence[int]] = (),
) -> list[int]:
    """Those of `elements` that no small circuit shows to be spanned by earlier ones in `order`.

    `independent` must be known to be so. Each of `saved` is an element and the rest of its circuit.
    They are tried first, and then those of the examiner's hint.
    """
    checker = _Checker(examiner, order, frozenset(independent), elements)
    checker.try_out((circuit[0], frozenset(circuit[1:])) for circuit in saved if circuit)
    for reading in examiner.hint.readings if examiner.hint else ():
        if checker.left:
            prediction = reading().predict(np.array(order, np.int32))
            wanted = prediction.spanned[np.isin(prediction.spanned, list(checker.left))]
            checker.try_out(_guesses(prediction.short_circuits(wanted)))
    return [element for element in elements if element in checker.left]


class _Checker:
    def __init__(
        self, examiner: Examiner, order: Sequence[int], independent: _Rest, elements: Sequence[int]
    ) -> None:
        self._oracle, self._price = examiner.oracle, examiner.oracle.cost_function
        self._independent = independent
        self._place = {element: place for place, element in enumerate(order)}
        members_before = list(accumulate(element in independent for element in order))
        self.left = {e: self._price(members_before[self._place[e]] + 1) for e in elements}
        """For each element that is not yet shown to be spanned, the price of the plain query."""

    def try_out(self, guesses: Iterable[_Guess]) -> None:
        """Check the cheapest guesses first, and spend only a stake plus what they have saved."""
        waiting = sorted(self._bargains(dict(guesses).items()), key=lambda bargain: bargain[0])
        funds = stake = sum(self.left.values()) // STAKE_PARTS
        while 2 * funds >= stake:
            count = sum(total <= funds for total in accumulate(cost for cost, _ in waiting))
            if not count:
                return
            before = self._oracle.bill.cost
            spanned = self._confirmed(guess for _, guess in waiting[:count])
            funds += sum(map(self.left.pop, spanned)) - (self._oracle.bill.cost - before)
            del waiting[:count]

    def _bargains(self, guesses: Iterable[_Guess]) -> Iterator[tuple[int, _Guess]]:
        """The guesses that would prove something for less than a plain query, with their costs."""
        place, nowhere = self._place, len(self._place)
        for rest, elements in _by_rest(guesses).items():
            last = max((place.get(member, nowhere) for member in rest), default=-1)
            cost = self._price(len(rest) + 1)
            if not rest <= self._independent:
                cost += -(-self._price(len(rest)) // len(elements))
            for element in elements:
                if cost < self.left.get(element, 0) and last < place[element]:
                    yield cost, (element, rest)

    def _confirmed(self, guesses: Iterable[_Guess]) -> list[int]:
        """The elements that the oracle shows their rests to span."""
        by_rest = _by_rest(guesses)
        doubtful = [rest for rest in by_rest if not rest <= self._independent]
        answers = self._oracle.answer(Batch.of([Sets.of(list(map(sorted, doubtful))).queries()]))
        verdicts = dict(zip(doubtful, answers, strict=True))
        asked = {rest: own for rest, own in by_rest.items() if verdicts.get(rest, True)}
        groups = [
            each_with(np.array(sorted(rest), np.int32), np.array(own, np.int32))
            for rest, own in asked.items()
        ]
        batch = Batch.of(groups)
        dependent: list[int] = batch.extras[~self._oracle.answer(batch)].tolist()
        return dependent


def _by_rest(guesses: Iterable[_Guess]) -> dict[_Rest, list[int]]:
    elements = defaultdict(list)
    for element, rest in guesses:
        elements[rest].append(element)
    return elements


def _guesses(proposals: Proposals) -> Iterator[_Guess]:
    rests = list(map(frozenset, proposals.rests.tuples()))
    for element, rest in zip(proposals.elements.tolist(), proposals.rest_of.tolist(), strict=True):
        yield element, rests[rest]
