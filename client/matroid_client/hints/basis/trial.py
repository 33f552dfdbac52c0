"""The trial of one predictor: buying the checks of what it proposes, for as long as they pay.

An element is rejected when the oracle says that some better elements are independent, and are
dependent with it. A trial has four steps:

1. Ask about the predicted basis. That bounds greedy's bill, and so allows the checks.
2. Check the proposed circuits. Those that fail show which elements the hint has wrong.
3. Mend those elements, where the predictor knows where to look for their true circuits.
4. Predict once more, with the suspects that are left at the end of the order, where no other
   element's circuit can use them, and check the new proposals.
"""

from bisect import bisect_right

import numpy as np

from matroid_client.algorithms.arrays import NO_SETS, Floats, Sets
from matroid_client.algorithms.asking import Asking, ask
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.algorithms.guard import WitnessedAllowance
from matroid_client.hints.checker import Checker
from matroid_client.hints.predictors import Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.oracle.costs import CostFunction

# Checks that have yet to save anything may cost one part in this many of greedy's bill. A table's
# three predictors can then all be wrong, and leave most of the allowance of a tenth.
STAKE_PARTS = 100
# A request may also cost this many times the checks that have held, so a right hint needs few.
STAKE_GROWTH = 8
# While the whole predicted basis is too dear to ask about, each prefix is this many times longer
# than the last that was independent. After a dependent one, the next is that many times shorter.
PREFIX_GROWTH, PREFIX_RETREAT = 16, 4

# An element of a circuit that held is this many times as likely to be wrong as an untried one.
VOUCHED_ODDS = 0.001
# When a failure's blame is shared out, an element counts as having this much more than it has.
DOUBT = 0.05
# Blame is shared out this many times, so that it gathers on what many failures have in common.
SHARINGS = 5
# When a longer circuit fails, only its first element is blamed, so that memory follows the input.
LONGEST_BLAMED = 256
# An element with this much blame is more likely wrong than right.
MUCH_BLAME = 0.6

# The first search for a suspect's true circuit is among this many elements, and each next one among
# twice as many, until one query of them costs this share of a query by greedy.
FIRST_SEARCH, LARGEST_SEARCH = 4, 0.1
# A mended element saves about this many queries by greedy.
MEND_WORTH = 3
# The searches end once those of one size have lost the price of this many queries by greedy.
PATIENCE = 2


class Suspicion:
    """Each failed circuit holds a wrong element, so it has one unit of blame to share out."""

    def __init__(self, size: int) -> None:
        self.vouched = np.zeros(size, np.bool_)
        """By element: it was in a circuit that held."""
        self.blame: Floats = np.zeros(size)
        """By element: how many failures are put down to it."""
        self._failures = NO_SETS

    @property
    def likely_wrong(self) -> Answers:
        return self.blame > MUCH_BLAME

    def learn(self, proposals: Proposals, held: Answers) -> None:
        right = proposals.take(held)
        self.vouched[right.elements] = self.vouched[right.rests.members] = True
        is_short = proposals.sizes <= LONGEST_BLAMED
        alone = proposals.elements[~held & ~is_short]
        short = proposals.take(~held & is_short).circuits()
        self._failures = Sets.joined([self._failures, short, Sets(alone, np.ones_like(alone))])
        self._share_blame()

    def clear(self, elements: Ints, rests: Sets) -> None:
        """Forget the failures that these elements explain, now that they have true circuits."""
        self.vouched[elements] = self.vouched[rests.members] = True
        others = np.ones(len(self.blame), np.bool_)
        others[elements] = False
        self._failures = self._failures.take(self._failures.within(others))
        self._share_blame()

    def _share_blame(self) -> None:
        members, failures = self._failures.members, self._failures.owners
        odds = np.where(self.vouched[members], VOUCHED_ODDS, 1.0)
        self.blame[:] = 0
        for _ in range(SHARINGS):
            weights = odds * (DOUBT + self.blame[members])
            shares = weights / np.bincount(failures, weights)[failures]
            self.blame[:] = np.bincount(members, shares, len(self.blame))


class Trial:
    def __init__(
        self, allowance: WitnessedAllowance, checker: Checker, predictor: Predictor, order: Ints
    ) -> None:
        self._allowance, self._checker = allowance, checker
        self._predictor, self._order = predictor, order
        self._state, self._price = allowance.state, allowance.price
        self.prediction = predictor.predict(order)
        self.suspicion = Suspicion(len(self._state.order))
        self.was_right = True
        """Whether the oracle has agreed with all that was predicted."""
        self._independent = np.isin(np.arange(len(self._state.order)), self._state.basis)
        """By element: in the longest prefix of the predicted basis that is proven independent."""
        predicted_ranks = allowance.count_before(self.prediction.basis)
        self._worth = prices(self._price, predicted_ranks + 1)[self._state.place]
        """By element: what greedy would pay for it, if the hint is right."""
        self._tried = np.empty(0, np.uint64)
        """The hashes of the proposals that are not worth asking about again."""
        self._well_spent = 0
        """The price of the proposals that held."""
        self._saved = 0.0
        """What greedy would have paid for the elements that were rejected here."""
        self._mended = 0

    def run(self) -> Asking[None]:
        allowance, known = self._allowance, self._checker.hint.known
        yield from self._ask_about_basis()
        start = allowance.spent
        yield from self._check_proposals()
        if self._saved <= allowance.spent - start or not self._state.remaining:
            return
        yield from allowance.spend(self._mend(known))
        if self._mended or not self.was_right:
            self.predict_around_suspects()
            yield from self._check_proposals()

    def predict_around_suspects(self) -> None:
        blame = np.where(self.suspicion.likely_wrong, self.suspicion.blame, 0)[self._order]
        self.prediction = self._predictor.predict(self._order[np.argsort(blame, kind="stable")])

    def _ask_about_basis(self) -> Asking[None]:
        """Find a long independent prefix of the predicted basis."""
        state, predicted = self._state, self.prediction.basis
        chain = np.concatenate((state.basis, state.still_undecided(predicted)))
        proven, goal = state.rank, len(chain)
        while proven < goal and state.remaining:
            length = bisect_right(range(1, goal + 1), self._allowance.slack(), key=self._price)
            if length < goal:
                length = min(goal, max(2 * proven + 1, min(length, PREFIX_GROWTH * (proven + 2))))
            yield from self._allowance.spend(self._ask_about(chain[:length]), patiently=True)
            if self._independent[chain[length - 1]]:
                proven = length
            else:
                goal, self.was_right = length // PREFIX_RETREAT, False

    def _ask_about(self, prefix: Ints) -> Asking[None]:
        if (yield from ask(prefix)):
            self._independent[prefix] = True
            self._allowance.witness(prefix)
            self._accept()

    def _check_proposals(self) -> Asking[None]:
        """Check the best bargains first, and stop after a request that costs more than it saves."""
        allowance, prediction = self._allowance, self.prediction
        # Where size hardly affects the price, circuits within the basis save checking their rests.
        is_flat = self._price(32) < 2 * self._price(4)
        find = prediction.circuits if is_flat else prediction.short_circuits
        waiting = find(self._state.still_undecided(prediction.spanned))
        is_new = ~np.isin(waiting.hashes(), self._tried)
        waiting = waiting.take(is_new & waiting.rests_come_first(self._state.place))
        while self._state.remaining:
            chosen, waiting = self._choose(waiting)
            if not len(chosen):
                return
            spent, saved = allowance.spent, self._saved
            yield from allowance.spend(self._check(chosen), patiently=True)
            if self._saved - saved < allowance.spent - spent:
                return

    def _choose(self, proposals: Proposals) -> tuple[Proposals, Proposals]:
        """The proposals for the next request, and the others that could save their cost."""
        rests, rest_of, allowance = proposals.rests, proposals.rest_of, self._allowance
        unproven = ~rests.within(self._independent)
        rest_shares = prices(self._price, rests.lengths) * unproven / np.bincount(rest_of)
        costs = prices(self._price, proposals.sizes) + rest_shares[rest_of]
        worth = self._worth[proposals.elements]
        is_bargain = (costs <= worth) & self._undecided()[proposals.elements]

        best_first = np.flatnonzero(is_bargain)
        best_first = best_first[np.argsort((costs / (worth + 1))[best_first], kind="stable")]
        limit = min(allowance.slack(), max(stake(allowance), STAKE_GROWTH * self._well_spent))
        count = costs[best_first].cumsum().searchsorted(float(limit), side="right")
        chosen = np.zeros(len(proposals), np.bool_)
        chosen[best_first[: max(1, count)]] = True
        return proposals.take(chosen), proposals.take(is_bargain & ~chosen)

    def _check(self, proposals: Proposals) -> Asking[None]:
        doubted = ~proposals.rests.within(self._independent)
        held = yield from self._checker.check(proposals, doubted=doubted)
        proofs = proposals.take(held & self._undecided()[proposals.elements])
        self._state.reject(proofs.elements)
        self._accept()
        self._checker.keep(proofs)
        self.suspicion.learn(proposals, held)
        self._tried = np.concatenate((self._tried, proposals.take(~held).hashes()))
        self.was_right &= bool(held.all())
        self._well_spent += self._price.total(proposals.sizes[held])
        # A running sum rounds alike on every machine, and NumPy's `sum` need not.
        self._saved += float(self._worth[proofs.elements].cumsum()[-1:].sum())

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

    def _mend(self, known: Answers) -> Asking[None]:
        """Search ever further around the suspects, and then around the elements in no true circuit.

        A wrong element spoils every proposal that runs through it. But a wrong record is seldom
        wholly wrong: an edge may have one right end, and small queries around that end find the
        other. They reject nothing, and only improve the proposals.
        """
        allowance, suspicion, rank = self._allowance, self.suspicion, len(self.prediction.basis)
        greedy_query = self._price(rank + 1)
        for doubt_untried in (False,) if self.was_right else (False, True):
            size = FIRST_SEARCH
            while size <= rank and self._price(size) < LARGEST_SEARCH * greedy_query:
                likely = suspicion.likely_wrong | ~(known | suspicion.vouched)
                suspects = ~(likely | suspicion.vouched) if doubt_untried else likely
                spent, mended = allowance.spent, self._mended
                if suspects.any():
                    yield from self._search_around(suspects, size)
                saved = MEND_WORTH * greedy_query * (self._mended - mended)
                if allowance.spent - spent - saved > PATIENCE * greedy_query:
                    break
                size *= 2

    def _search_around(self, suspects: Answers, size: int) -> Asking[None]:
        """Mend each suspect that `size` trusted elements span, near to where the hint has it."""
        order = self._order
        trusted = order[~self.suspicion.likely_wrong[order]]
        around = self._predictor.surroundings(order[suspects[order]], trusted, size)
        around = around.take(~np.isin(around.hashes(), self._tried))
        self._tried = np.concatenate((self._tried, around.hashes()))
        if len(around):
            around = around.take(~(yield [around.queries()]))
        if len(around):
            around = around.take((yield [around.rests.queries()])[around.rest_of])
        if len(around):
            elements, firsts = np.unique(around.elements, return_index=True)
            searches = map(Search, elements.tolist(), around.rests.take(around.rest_of[firsts]))
            rests = Sets.of((yield from find_circuits(list(searches))))
            self._predictor, fitting, changed = self._predictor.mended(elements, rests)
            self.suspicion.clear(elements[fitting], rests.take(fitting))
            self._mended += changed


def stake(allowance: WitnessedAllowance) -> int:
    """What a part of a hint that has yet to save anything may lose."""
    return allowance.greedy_bill() // STAKE_PARTS


def prices(price: CostFunction, sizes: Ints) -> Floats:
    """The price of each size, as a float. It is for choosing queries, and never for a bill."""
    if price.spec == "linear":
        return sizes.astype(np.float64)
    distinct, kinds = np.unique(sizes, return_inverse=True)
    return np.array([float(price(size)) for size in distinct.tolist()])[kinds]
