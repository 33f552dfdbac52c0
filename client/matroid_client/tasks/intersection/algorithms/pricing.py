"""The heaviest common independent set, with circuits bought only for the elements that matter.

The problem is solved exactly on the active elements. The split of their weights then gives every
waiting element a level in each matroid, and one whose two levels add up to its weight cannot
improve the answer. Each round tries to prove that for the heaviest waiting elements, activates
those for which it fails, and solves again. No element is activated twice, so it ends on any oracle.
"""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms.asking import Asking, Random, addressed_to, ask
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.tasks.intersection.algorithms.side import Side
from matroid_client.tasks.intersection.algorithms.splitting import Splitting
from matroid_client.tasks.intersection.state import IntersectionState, Levels

# A round aims to activate this share of the answer's size, and at least this many elements. More
# would save requests, and buy more circuits that turn out not to matter.
_ACTIVATED_SHARE = 0.5
_LEAST_ACTIVATED = 32
# The most elements that one round prices, which bounds its memory.
_MOST_PRICED = 1 << 15
# The matroid that does the pricing, the *lead*, hands over if the other's circuits are this many
# times cheaper.
_CHEAPER = 2
# Each change of lead solves the active elements afresh, so there are at most this many.
_MOST_CHANGES_OF_LEAD = 3


class Pricing:
    def __init__(self, state: IntersectionState, sides: Sequence[Side], random: Random) -> None:
        self._state, self._sides, self._weights = state, sides, state.weights
        self._splitting = self._new_splitting()
        self._active = np.zeros(len(self._weights), np.bool_)
        shuffled = random.permutation(len(self._weights)).astype(np.int32)
        self._order: Ints = shuffled[np.argsort(-self._weights[shuffled], kind="stable")]
        self._stride = len(self._weights)
        """How many steps are taken before their pivots are checked."""
        self._changes_of_lead = 0

    def run(self) -> Asking[None]:
        for number, side in enumerate(self._sides):
            yield from addressed_to(number, side.find_loops(self._promising(self._order)))
            side.update_levels(self._splitting.halves[number])
        width = _LEAST_ACTIVATED
        while len(waiting := self._take_stock()):
            window = waiting[:width]
            promising = yield from self._price(window)
            wanted = max(_LEAST_ACTIVATED, int(_ACTIVATED_SHARE * len(self._state.elements)))
            width = min(4 * width, _MOST_PRICED, wanted * len(window) // max(1, len(promising)))
            if len(promising):
                yield from self._activate(promising[: 2 * wanted])
                self._choose_lead()
                yield from self._solve()
                self._splitting.favour_lead()
        yield from self._check_answer()

    def _new_splitting(self) -> Splitting:
        return Splitting([side.table for side in self._sides], self._weights.tolist())

    def _promising(self, elements: Ints) -> Ints:
        """Those that are not proven useless."""
        first, second = (side.levels[elements] for side in self._sides)
        return elements[self._weights[elements] > first + second]

    def _take_stock(self) -> Ints:
        """Record the answer and the bound so far. Returns the promising elements, best first."""
        proven = []
        for side, half in zip(self._sides, self._splitting.halves, strict=True):
            side.update_levels(half)
            proven.append(Levels(side.levels, side.spanned, len(side.table.through)))
        self._state.record(sorted(self._splitting.halves[0].chosen), proven, self._splitting.lead)
        is_promising: Answers = self._weights > proven[0].levels + proven[1].levels
        return self._order[is_promising[self._order]]

    def _price(self, elements: Ints) -> Asking[Ints]:
        lead = self._splitting.lead
        for number in lead, 1 - lead:
            needed = self._weights[elements] - self._sides[1 - number].levels[elements]
            yield from addressed_to(number, self._sides[number].price(elements, needed))
            elements = self._promising(elements)
        return elements

    def _activate(self, elements: Ints) -> Asking[None]:
        lead = self._splitting.lead
        elements = yield from addressed_to(lead, self._sides[lead].admit(elements, choosy=True))
        yield from addressed_to(1 - lead, self._sides[1 - lead].admit(elements))
        self._active[elements] = True
        self._splitting.add(elements.tolist())

    def _choose_lead(self) -> None:
        """Let the matroid with the cheaper circuits carry the weights, and so do the pricing."""
        lead = self._splitting.lead
        own, other = (self._sides[number].circuit_price for number in (lead, 1 - lead))
        if other is None or self._changes_of_lead == _MOST_CHANGES_OF_LEAD:
            return
        if own is None or own > _CHEAPER * other:
            self._changes_of_lead += 1
            self._splitting = self._new_splitting()
            self._splitting.lead = 1 - lead
            self._splitting.add(self._order[self._active[self._order]].tolist())

    def _solve(self) -> Asking[None]:
        """Take many steps on guessed pivots, check them together, and take them back if wrong."""
        while not self._splitting.is_solved:
            trial, steps = self._splitting.copy(), 0
            while steps < self._stride and not trial.is_solved:
                trial.step()
                steps += 1
            failed = []
            for number, side in enumerate(self._sides):
                if not (yield from addressed_to(number, side.check_pivots())):
                    failed.append((number, side, side.table.entered))
            for side in self._sides:
                (side.table.take_back if failed else side.table.confirm)()
            if not failed:
                self._splitting, self._stride = trial, max(self._stride, 2 * steps)
                continue
            if not all(side.table.binary for _, side, _ in failed):
                self._stride = max(1, steps // 2)
            for number, side, entered in failed:
                learned = yield from addressed_to(number, side.learn_from_failure(entered))
                if steps == 1 and not learned:
                    raise side.contradiction(
                        f"its circuits say that element {entered[0]} can be exchanged into an "
                        "independent set, and its answers about the new set say otherwise"
                    )

    def _check_answer(self) -> Asking[None]:
        """The answer has been asked about only within larger sets."""
        for number, side in enumerate(self._sides):
            answer = np.array(self._state.elements, np.int32)
            if len(answer) and not (yield from addressed_to(number, ask(answer))):
                raise side.contradiction("it calls a subset of an independent set dependent")
