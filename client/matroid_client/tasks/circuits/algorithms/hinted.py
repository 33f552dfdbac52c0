"""Circuits that a hint proposes. Each is proven by the oracle before it enters the table.

A proposal is first *probed*: it must be dependent, and independent without each of a few members.
The members of those that pass join the table's, and then every other member is tested. A right
proposal costs its size squared, which is just what `verify` pays for it.
"""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Asking, Random
from matroid_client.algorithms.circuit_search import MOST_CELLS, Search, find_circuits
from matroid_client.hints.checker import Checker
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.tasks.circuits.algorithms.members import Offers, exchanged_table
from matroid_client.tasks.circuits.state import CircuitsState

# A proposal that is mostly needless members seldom passes this many probes, and is dear to trim.
PROBES = 3
# While proposals save more than they waste, each batch of probes may be this many times larger.
BATCH_GROWTH = 16
# After failures the hint is asked again, to go round the members to blame, this many times in all.
ATTEMPTS = 4
# A model's basis is improved on the evidence of circuits with this many members in all.
MOST_EVIDENCE = 500_000


class HintedStart:
    """Fills a table with what a hint has right."""

    def __init__(self, state: CircuitsState, checker: Checker, random: Random) -> None:
        self._state, self._checker, self._hint, self._random = state, checker, checker.hint, random
        self._offers = Offers(state)
        self._refuted = np.empty(0, np.uint64)
        """The hashes of the proposals that failed."""
        self._failed, self._blamed = np.zeros((2, state.size), np.bool_)
        """By element: a proposal for it failed, and it was in the rest of one that failed."""

    def run(self) -> Asking[None]:
        """Stops once the hint has no more to offer, or no longer pays."""
        state = self._state
        for _ in range(ATTEMPTS):
            basis, proposals = self._plan()
            passed, pays = yield from self._probe(self._untried(proposals))
            # A hint that was never wrong is likely to be right about its coloops too.
            news = np.intersect1d(basis, state.undecided)
            if self._failed.any() or not (yield from self._offers.whole(news)):
                vouched = np.intersect1d(passed.rests.members, state.undecided)
                if not (yield from self._offers.whole(vouched)):
                    yield from self._offers.in_turn(self._random.permutation(vouched))
            yield from self._prove(
                passed.take(passed.rests.within(state.is_member)[passed.rest_of])
            )
            if not (pays and self._failed.any() and len(state.undecided)):
                return

    def _plan(self) -> tuple[Ints, Proposals]:
        """A basis by the hint's account, and each undecided element's circuit over it.

        The basis follows a random order in which the suspects come last. For a model, exchanges
        are then tried on it, as they may make the circuits far shorter.
        """
        state, hint = self._state, self._hint
        order = self._random.permutation(state.undecided)
        suspicion = np.where(self._blamed, 2, self._failed)[order]
        order = order[np.lexsort((~np.isin(order, hint.basis), suspicion))]
        plan = basis, proposals = self._plan_by(order)
        if (
            len(hint.basis) or self._failed.any()
        ):  # A table is surely right only over its own basis.
            return plan
        sample = self._random.permutation(len(proposals))
        sample = sample[proposals.sizes[sample].cumsum() <= MOST_EVIDENCE]
        rests = proposals.rests.take(proposals.rest_of[sample])
        table = exchanged_table(
            basis, dict(zip(proposals.elements[sample].tolist(), rests, strict=True))
        )
        if not table.entered:
            return plan
        shorter = self._plan_by(np.concatenate((np.sort(table.basis), order)))
        return min(plan, shorter, key=lambda each: np.square(each[1].sizes, dtype=np.int64).sum())

    def _plan_by(self, order: Ints) -> tuple[Ints, Proposals]:
        """Greedy on the hint, over the members and then the undecided elements in this order."""
        state = self._state
        order = np.concatenate((state.members, order))
        order = order[np.sort(np.unique(order, return_index=True)[1])]
        basis = self._hint.predict(order[~state.has_circuit[order]]).basis
        return basis, self._hint.circuits_in(basis, np.setdiff1d(state.undecided, basis))

    def _untried(self, proposals: Proposals) -> Proposals:
        """Those that have not failed, with each rest shuffled so that the probes fall anywhere."""
        new = proposals.take(~np.isin(proposals.hashes(), self._refuted))
        members, owners = new.rests.members, new.rests.owners
        shuffled = members[np.lexsort((self._random.permutation(len(members)), owners))]
        return Proposals(new.elements, Sets(shuffled, new.rests.lengths), new.rest_of)

    def _probe(self, proposals: Proposals) -> Asking[tuple[Proposals, bool]]:
        """Probe in growing random batches. Returns those that pass, and whether they still paid.

        The first batch is about as large as the ground set, which any table costs.
        """
        costs = proposals.sizes.clip(max=PROBES + 1).astype(np.int64) * proposals.sizes
        waiting = self._random.permutation(len(proposals))
        passed: Answers = np.zeros(len(proposals), np.bool_)
        vouched, limit, wasted = self._state.is_member.copy(), self._state.size, 0
        while len(waiting):
            count = 1 + int(costs[waiting].cumsum().searchsorted(min(limit, MOST_CELLS)))
            chosen = np.zeros(len(proposals), np.bool_)
            chosen[waiting[:count]] = True
            batch = proposals.take(chosen)
            passed[chosen] = held = yield from self._checker.check(batch, probes=PROBES)
            failed = batch.take(~held)
            self._failed[failed.elements] = self._blamed[failed.rests.members] = True
            self._refuted = np.concatenate((self._refuted, failed.hashes()))
            vouched[batch.take(held).rests.members] = True
            wasted += int(costs[chosen][~held].sum())
            # With no hint, each of these would cost at least one query about all members.
            if np.count_nonzero(passed) * (1 + np.count_nonzero(vouched)) <= wasted:
                return proposals.take(passed), False
            waiting, limit = waiting[count:], limit * BATCH_GROWTH
        return proposals.take(passed), bool(passed.any())

    def _prove(self, probed: Proposals) -> Asking[None]:
        """Test the members that no probe has, and record the circuits."""
        elements, rests = probed.elements.tolist(), list(probed.rests)
        searches = [
            Search(element, rests[rest][PROBES:], rests[rest][:PROBES], likely=True)
            for element, rest in zip(elements, probed.rest_of.tolist(), strict=True)
        ]
        yield from find_circuits(searches, lambda i, rest: self._state.record(elements[i], rest))
