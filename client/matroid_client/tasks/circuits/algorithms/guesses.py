"""Circuits that a hint proposes. Each is proven by the oracle before it enters the table.

A guess is first *probed*: it must be dependent, and independent without each of a few members. The
members of the guesses that pass join the table's, and then every other member of a guess is tested.
A right guess costs its size squared, which is just what `verify` pays for it.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.asking import Asking, Random, separately
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.algorithms.narrowing import MOST_CELLS
from matroid_client.hints.hint import Hint
from matroid_client.hints.report import HintReport
from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.tasks.circuits.algorithms.members import Offers
from matroid_client.tasks.circuits.algorithms.pivoting import BinaryTable
from matroid_client.tasks.circuits.state import CircuitsState

# A guess that is mostly needless members seldom passes this many probes, and would be dear to trim.
PROBES = 3
# While guesses save more than they waste, each batch of probes may be this many times larger.
BATCH_GROWTH = 16
# After failures the hint is asked again, to go round the members to blame, this many times in all.
ATTEMPTS = 4
# A model's basis is improved on the evidence of circuits with this many members in all.
MOST_EVIDENCE = 500_000


class _Plan(NamedTuple):
    """A basis by the hint's account, and the rest of each undecided element's circuit over it."""

    basis: Ints
    rests: dict[int, Ints]

    @property
    def cost(self) -> int:
        return sum(len(rest) ** 2 for rest in self.rests.values())


class Guesser:
    """Fills a table with what a hint has right."""

    def __init__(self, state: CircuitsState, hint: Hint, random: Random) -> None:
        self._state, self._hint, self._random = state, hint, random
        self._offers = Offers(state)
        self._failed: dict[int, Ints] = {}
        """By element: the rest of its last guess that did not pass."""
        self._proposals = self._held = 0

    def report(self) -> HintReport:
        return HintReport(self._hint.matched, self._proposals, self._held)

    def run(self) -> Asking[None]:
        """Stops once the hint has no more to offer, or no longer pays."""
        state, suspects = self._state, EMPTY
        for _ in range(ATTEMPTS):
            plan = self._plan(suspects)
            passed, pays = yield from self._probe(plan.rests)
            # A hint that was never wrong is likely to be right about its coloops too.
            news = np.intersect1d(plan.basis, state.undecided)
            if self._failed or not (yield from self._offers.whole(news)):
                vouched = np.concatenate([EMPTY, *(plan.rests[guess.element] for guess in passed)])
                yield from self._admit(vouched)
            yield from self._prove(passed)
            if not (pays and self._failed and len(state.undecided)):
                return
            blamed = np.concatenate([suspects, *self._failed.values()])
            suspects = np.intersect1d(blamed, state.undecided)

    def _plan(self, suspects: Ints) -> _Plan:
        """The cheaper of two plans: by a random order, and by what pivots make of its basis."""
        state, hint, random = self._state, self._hint, self._random
        failed = np.array(list(self._failed), np.int32)
        fresh = np.setdiff1d(state.undecided, np.concatenate((suspects, failed)))
        preferred = np.intersect1d(hint.basis, fresh)
        order = np.concatenate((preferred, random.permutation(fresh), failed, suspects))
        plan = self._plan_by(order)
        if len(hint.basis) or self._failed:  # A table is sure to be right only over its own basis.
            return plan
        sizes = np.cumsum([len(rest) for rest in plan.rests.values()])
        evidence = islice(plan.rests.items(), int(sizes.searchsorted(MOST_EVIDENCE)))
        table = BinaryTable(dict(evidence))
        table.shorten()
        if not table.saved:
            return plan
        shorter = self._plan_by(np.concatenate((table.exchanged(plan.basis), order)))
        return min(plan, shorter, key=lambda each: each.cost)

    def _plan_by(self, order: Ints) -> _Plan:
        """Greedy on the hint, over the members and then the undecided elements in this order."""
        state = self._state
        order = np.concatenate((state.members, order))
        order = order[np.sort(np.unique(order, return_index=True)[1])]
        basis = self._hint.predict(order[~state.has_circuit[order]]).basis
        elements = self._random.permutation(np.setdiff1d(state.undecided, basis))
        rests = self._hint.circuits_in(basis, elements)
        return _Plan(basis, {e: rests[e] for e in elements.tolist() if e in rests})

    def _probe(self, rests: dict[int, Ints]) -> Asking[tuple[list[Search], bool]]:
        """Probe in growing batches. Returns the guesses that pass, and whether they still paid.

        The first batch is about as large as the ground set, which any table costs.
        """
        elements = np.array([e for e, rest in rests.items() if self._is_new(e, rest)], np.int32)
        lengths = np.array([len(rests[element]) for element in elements.tolist()], np.intp)
        sizes = (1 + lengths.clip(max=PROBES)) * (1 + lengths)
        passed: list[Search] = []
        vouched = self._state.is_member.copy()
        allowance, wasted = self._state.size, 0
        while len(elements):
            count = 1 + int(sizes.cumsum().searchsorted(min(allowance, MOST_CELLS)))
            batch = [self._guess(element, rests[element]) for element in elements[:count].tolist()]
            verdicts = yield from _pass_probes(batch)
            self._proposals += len(batch)
            for guess, size, passes in zip(batch, sizes[:count].tolist(), verdicts, strict=True):
                if passes:
                    passed.append(guess)
                    vouched[rests[guess.element]] = True
                else:
                    self._failed[guess.element] = rests[guess.element]
                    wasted += size
            # With no hint, each of these would cost at least one query about all members.
            if len(passed) * (1 + np.count_nonzero(vouched)) <= wasted:
                return passed, False
            elements, sizes, allowance = elements[count:], sizes[count:], allowance * BATCH_GROWTH
        return passed, bool(passed)

    def _is_new(self, element: int, rest: Ints) -> bool:
        return element not in self._failed or len(np.setxor1d(rest, self._failed[element])) > 0

    def _guess(self, element: int, rest: Ints) -> Search:
        """The search that is left to do if the guess passes. Its `members` are those to probe."""
        if len(rest) > PROBES:
            rest = self._random.permutation(rest)
        return Search(element, rest[PROBES:], rest[:PROBES], likely=True)

    def _admit(self, elements: Ints) -> Asking[None]:
        """Add as many of these to the members as fit."""
        news = self._random.permutation(np.intersect1d(elements, self._state.undecided))
        if not (yield from self._offers.whole(news)):
            yield from self._offers.in_turn(news)

    def _prove(self, passed: list[Search]) -> Asking[None]:
        """Finish the guesses that lie within the members."""
        is_member = self._state.is_member
        searches = [
            s for s in passed if is_member[s.members].all() and is_member[s.candidates].all()
        ]

        def record(index: int, rest: Ints) -> None:
            self._state.record(searches[index].element, rest)
            self._held += 1

        yield from find_circuits(searches, record)


def _pass_probes(guesses: list[Search]) -> Asking[list[bool]]:
    """Whether each is dependent as a whole, and independent without each one of its `members`."""
    queries = []
    for element, candidates, members, _ in guesses:
        whole = np.concatenate((members, candidates, [element]), dtype=np.int32, casting="unsafe")
        queries += [whole, *(np.delete(whole, place) for place in range(len(members)))]
    answers = iter((yield [separately(queries)]).tolist())
    return [
        list(islice(answers, 1 + len(guess.members))) == [False, *[True] * len(guess.members)]
        for guess in guesses
    ]
