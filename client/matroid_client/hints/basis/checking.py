"""Buy the checks of what a hint proposes, for as long as they pay.

An element is rejected when the oracle says that some better elements are independent, and are
dependent with it. The checks of one round do not wait for each other, so they share a request.
"""

from bisect import bisect_right

import numpy as np

from matroid_client.algorithms.asking import Asking, ask
from matroid_client.hints.basis.guarantee import Guarantee
from matroid_client.hints.basis.hinting import Hinting
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.proposer import Proposer
from matroid_client.oracle.batch import Answers, Ints

# A round stakes at least this many proposals, or this many times the cost of those that have held.
FEWEST_PROPOSALS, STAKE_GROWTH = 16, 8
# A round that saves less than this share of its cost ends the checks of its prediction.
BREAK_EVEN = 0.9
# A test of a suspect rejects nothing, so it may cost only this share of a rejection by greedy.
TEST_SHARE = 0.125
# Until the whole predicted basis is affordable, each probe of it is this many times longer.
PROBE_GROWTH = 16
# After a probe fails, the next is this many times shorter.
PROBE_RETREAT = 4


class Checker:
    def __init__(self, guarantee: Guarantee, proposer: Proposer, hinting: Hinting) -> None:
        self._guarantee, self._proposer, self._hinting = guarantee, proposer, hinting
        self._state, self._price = guarantee.state, guarantee.price
        self._independent = np.zeros(len(self._state.order), np.bool_)
        """By element: in the longest stretch of the predicted basis that is proven independent."""
        predicted_ranks = guarantee.count_before(proposer.prediction.basis)
        self._worth = guarantee.prices(predicted_ranks + 1)[self._state.place]
        """By element: what greedy would pay for it, if the hint is right."""
        self._well_spent = 0
        self.saved = 0.0
        """What greedy would have paid for the elements that were rejected here."""
        self.was_right = True
        """Whether the oracle has agreed with all that was predicted."""

    def probe_basis(self, predicted: Ints) -> Asking[None]:
        """Find how much of a predicted basis is independent, which bounds greedy's bill."""
        state = self._state
        chain = np.concatenate((state.basis, predicted[self._undecided()[predicted]]))
        self._independent = np.isin(np.arange(len(state.order)), state.basis)
        proven, goal = state.rank, len(chain)
        while proven < goal and state.remaining:
            length = bisect_right(range(1, goal + 1), self._guarantee.slack(), key=self._price)
            if length < goal:
                length = min(goal, max(2 * proven + 1, min(length, PROBE_GROWTH * (proven + 2))))
            yield from self._guarantee.spend_patiently(self._probe(chain[:length]))
            if self._independent[chain[length - 1]]:
                proven = length
            else:
                goal, self.was_right = length // PROBE_RETREAT, False

    def probe_again(self) -> Asking[None]:
        """If the first probe failed early, the slack is small. Trusted elements may get further."""
        if 2 * self._guarantee.greedy_bill() < self._worth.cumsum()[-1]:
            yield from self.probe_basis(self._proposer.vouched_basis())

    def check_proposals(self) -> Asking[None]:
        """Check the present prediction's circuits a stake at a time, until a stake is lost."""
        guarantee = self._guarantee
        # Where size hardly affects the price, circuits within the basis save checking their rests.
        fundamental = self._price(32) < 2 * self._price(4)
        waiting = self._proposer.proposals(self._undecided(), fundamental=fundamental)
        while self._state.remaining:
            chosen, waiting = self._choose(waiting)
            if not len(chosen):
                return
            spent, saved = guarantee.spent, self.saved
            yield from guarantee.spend_patiently(self._check(chosen))
            if self.saved - saved < BREAK_EVEN * (guarantee.spent - spent):
                return

    def _probe(self, prefix: Ints) -> Asking[None]:
        if (yield from ask(prefix)):
            self._independent[prefix] = True
            self._guarantee.witness(prefix)
            self._accept()

    def _choose(self, proposals: Proposals) -> tuple[Proposals, Proposals]:
        """The best bargains that this round can stake, and the others that are worth a check."""
        guarantee, rests, rest_of = self._guarantee, proposals.rests, proposals.rest_of
        unproven = ~rests.within(self._independent)
        rest_shares = guarantee.prices(rests.lengths) * unproven / np.bincount(rest_of)
        costs = guarantee.prices(proposals.sizes) + rest_shares[rest_of]
        worth = self._worth[proposals.elements] * np.where(self._proves(proposals), 1, TEST_SHARE)
        is_bargain = (costs <= worth) & (
            self._undecided()[proposals.elements] | (not self.was_right)
        )

        best_first = np.flatnonzero(is_bargain)
        best_first = best_first[np.argsort((costs / (worth + 1))[best_first], kind="stable")]
        stake = max(guarantee.stake(), STAKE_GROWTH * self._well_spent)
        limits = float(stake), float(guarantee.slack())
        staked, affordable = costs[best_first].cumsum().searchsorted(limits, side="right")
        chosen = np.zeros(len(proposals), np.bool_)
        chosen[best_first[: min(max(FEWEST_PROPOSALS, staked), max(1, affordable))]] = True
        return proposals.take(chosen), proposals.take(is_bargain & ~chosen)

    def _check(self, proposals: Proposals) -> Asking[None]:
        rest_holds = proposals.rests.within(self._independent)
        answers = yield [proposals.queries(), proposals.rests.take(~rest_holds).queries()]
        rest_holds[~rest_holds] = answers[len(proposals) :]
        held = ~answers[: len(proposals)] & rest_holds[proposals.rest_of]

        proofs = proposals.take(held & self._proves(proposals))
        self._state.reject(proofs.elements)
        self._accept()
        self._hinting.keep(proofs)
        self._hinting.proposals += len(held)
        self._hinting.held += int(held.sum())
        self._proposer.learn(proposals, held)
        self.was_right &= bool(held.all())
        self._well_spent += self._price.total(proposals.sizes[held])
        # A running sum rounds alike on every machine, and NumPy's `sum` need not.
        self.saved += float(self._worth[proofs.elements].cumsum()[-1:].sum())

    def _proves(self, proposals: Proposals) -> Answers:
        """For each proposal, whether it would reject an undecided element if it held."""
        return proposals.rests_come_first(self._state.place) & self._undecided()[proposals.elements]

    def _accept(self) -> None:
        """Accept the best undecided elements, as far as they are known to extend the basis."""
        state = self._state
        if self._independent[state.basis].all():
            undecided = state.undecided
            state.accept(undecided[np.logical_and.accumulate(self._independent[undecided])])

    def _undecided(self) -> Answers:
        undecided = self._state.alive.copy()
        undecided[self._state.basis] = False
        return undecided
