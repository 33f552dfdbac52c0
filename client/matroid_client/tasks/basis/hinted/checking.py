"""Buy the checks of what one reading of a hint proposes, for as long as they pay.

An element is rejected when the oracle says that some better elements are independent, and are
dependent with it. The checks of one round do not wait for each other, so they share a request.
"""

import numpy as np

from matroid_client.hints.proposals import Proposals
from matroid_client.hints.proposer import Proposer
from matroid_client.hints.sets import Sets
from matroid_client.oracle.batch import Answers, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking
from matroid_client.queries.group_testing import Floats
from matroid_client.tasks.basis.hinted.guarantee import Guarantee
from matroid_client.tasks.basis.hinted.hinting import Hinting
from matroid_client.tasks.basis.state import BasisState

# The first round stakes one part in this many of greedy's bill, or else this many proposals.
STAKE_PARTS, FEWEST_PROPOSALS = 100, 16
# A later round may stake this many times what the checks that held have cost.
STAKE_GROWTH = 8
# A round is poor if it saves less than this share of its cost. So many in a row end the checks.
BREAK_EVEN, POOR_ROUNDS = 0.9, 2
# Each prediction takes time and a request or two, and by the last they find little.
MOST_PREDICTIONS = 16
# A test of a suspect rejects nothing, so it may cost only this share of a rejection by greedy.
TEST_SHARE = 0.125
# The predicted basis is probed at its greatest affordable length, and at these fractions of that.
RUNGS = (16, 4, 1)


class Checker:
    def __init__(
        self,
        state: BasisState,
        price: CostFunction,
        guarantee: Guarantee,
        proposer: Proposer,
        hinting: Hinting,
    ) -> None:
        self._state, self._price, self._guarantee = state, price, guarantee
        self._proposer, self._hinting = proposer, hinting
        self._independent = np.zeros(len(state.order), np.bool_)
        """By element: in the longest stretch of the predicted basis that is proven independent."""
        predicted_ranks = guarantee.count_before(proposer.prediction.basis)
        self._worth = prices(price, predicted_ranks + 1)[state.place]
        """By element: what greedy would pay for it, if the hint is right."""
        self._well_spent = 0
        self.saved = 0.0
        """What greedy would have paid for the elements that were rejected here."""
        self.was_right = True
        """Whether the oracle has agreed with all that was predicted."""

    def run(self) -> Asking[None]:
        state, guarantee, proposer = self._state, self._guarantee, self._proposer
        yield from self._probe()
        # Where size hardly affects the price, circuits within the basis save checking their rests.
        fundamental = self._price(32) < 2 * self._price(4)
        waiting = proposer.proposals(self._undecided(), fundamental=fundamental)
        predictions, poor_rounds = 1, 0
        while state.remaining and poor_rounds < POOR_ROUNDS:
            chosen, waiting = self._choose(waiting)
            spent, saved = guarantee.spent, self.saved
            if len(chosen):
                yield from guarantee.spend_patiently(self._check(chosen))
                self._accept()
            has_paid = len(chosen) and self.saved - saved >= BREAK_EVEN * (guarantee.spent - spent)
            poor_rounds = 0 if has_paid else poor_rounds + 1
            if not len(waiting):
                if not proposer.suspicion.blame.any() or predictions == MOST_PREDICTIONS:
                    return
                proposer.predict_again()
                waiting = proposer.proposals(self._undecided(), fundamental=fundamental)
                predictions += 1

    def _probe(self) -> Asking[None]:
        """Find how much of the predicted basis is independent, which bounds greedy's bill."""
        state, guarantee, price = self._state, self._guarantee, self._price
        predicted = self._proposer.prediction.basis
        chain = np.concatenate((state.basis, predicted[self._undecided()[predicted]]))
        proven = state.rank
        self._independent[state.basis] = True
        while proven < len(chain) and state.remaining:
            lengths = _rungs(proven, len(chain), price, guarantee.slack())
            if not len(lengths):
                yield from guarantee.plain_step()
                chain = np.concatenate((state.basis, predicted[self._undecided()[predicted]]))
                proven = state.rank
                self._independent[:] = False
                self._independent[state.basis] = True
                continue
            guarantee.spent += price.total(lengths)
            none = np.zeros(len(lengths), np.int32)
            answers = yield [PrefixGroup(chain[: lengths[-1]], none[:0], none, lengths)]
            proven = int(lengths[answers].max(initial=proven))
            self._independent[chain[:proven]] = True
            guarantee.witness(chain[:proven])
            self._accept()
            if not answers.all():
                self.was_right = False
                return

    def _choose(self, proposals: Proposals) -> tuple[Proposals, Proposals]:
        """The best bargains that this round can stake, and the others that are worth a check."""
        undecided = self._undecided()[proposals.elements]
        proves = proposals.rests_come_first(self._state.place) & undecided
        rests, rest_of = proposals.rests, proposals.rest_of
        unproven = ~rests.within(self._independent) & (rests.lengths > 0)
        rest_shares = prices(self._price, rests.lengths) * unproven / np.bincount(rest_of)
        costs = prices(self._price, proposals.sizes) + proves * rest_shares[rest_of]
        worth = self._worth[proposals.elements] * np.where(proves, 1, TEST_SHARE)
        is_bargain = (costs <= worth) & (undecided | self._proposer.suspicion.blame.any())
        best_first = np.flatnonzero(is_bargain)
        best_first = best_first[np.argsort((costs / (worth + 1))[best_first], kind="stable")]
        totals = costs[best_first].cumsum()
        stake = max(self._guarantee.greedy_bill() // STAKE_PARTS, STAKE_GROWTH * self._well_spent)
        count = max(FEWEST_PROPOSALS, totals.searchsorted(float(stake), side="right"))
        count = min(
            count, max(1, totals.searchsorted(float(self._guarantee.slack()), side="right"))
        )
        chosen = np.zeros(len(proposals), np.bool_)
        chosen[best_first[:count]] = True
        return proposals.take(chosen), proposals.take(is_bargain & ~chosen)

    def _check(self, proposals: Proposals) -> Asking[None]:
        state, rests = self._state, proposals.rests
        proves = proposals.rests_come_first(state.place) & self._undecided()[proposals.elements]
        doubtful = np.zeros(len(rests), np.bool_)
        doubtful[proposals.rest_of[proves]] = True
        doubtful &= ~rests.within(self._independent)
        pools, homes = self._pooled(rests.take(doubtful))
        answers = yield [proposals.queries(), pools.queries()]
        dependent, pool_is_independent = ~answers[: len(proposals)], answers[len(proposals) :]

        rest_is_independent = np.ones(len(rests), np.bool_)
        rest_is_independent[doubtful] = pool_is_independent[homes]
        # A pool that fails says nothing of a rest that is only a part of it.
        again = np.zeros(len(rests), np.bool_)
        again[proposals.rest_of[dependent & proves]] = True
        again[doubtful] &= pools.lengths[homes] > rests.lengths[doubtful]
        again &= ~rest_is_independent
        self._reject(proposals, dependent & proves & rest_is_independent[proposals.rest_of])
        if again.any():
            rest_is_independent[again] = yield [rests.take(again).queries()]
            self._reject(
                proposals, dependent & proves & (rest_is_independent & again)[proposals.rest_of]
            )

        held = dependent & rest_is_independent[proposals.rest_of]
        self._proposer.learn(proposals, held)
        self._hinting.proposals += len(held)
        self._hinting.held += int(held.sum())
        self._well_spent += self._price.total(proposals.sizes[held])
        self.was_right &= bool(held.all())

    def _pooled(self, rests: Sets) -> tuple[Sets, np.ndarray]:
        pools, homes = self._proposer.prediction.pooled(rests)
        if self._price.total(pools.lengths) < self._price.total(rests.lengths):
            return pools, homes
        return rests, np.arange(len(rests))

    def _reject(self, proposals: Proposals, proven: Answers) -> None:
        elements = proposals.elements[proven]
        self.saved += float(self._worth[elements].cumsum()[-1:].sum())
        self._state.reject(elements)
        self._hinting.keep(proposals.take(proven))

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


def prices(price: CostFunction, sizes: Ints) -> Floats:
    """The price of each size, as a float. It is for choosing queries, and never for a bill."""
    distinct, kinds = np.unique(sizes, return_inverse=True)
    return np.array([float(price(size)) for size in distinct.tolist()])[kinds]


def _rungs(proven: int, whole: int, price: CostFunction, slack: int) -> Ints:
    """Rising lengths past `proven`, as long as the slack pays for. There may be none."""
    top = whole
    while top > proven:
        lengths = np.unique([top // part for part in RUNGS if top // part > proven]).astype(
            np.int32
        )
        if price.total(lengths) <= slack:
            return lengths
        top = top * 7 // 8
    return np.empty(0, np.int32)
