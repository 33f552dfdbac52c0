"""Mend a model, by looking for the true circuit of each suspect near where the model has it.

A wrong element spoils every proposal that runs through it, and hides circuits that greedy then
meets at full price. But a wrong record is seldom wholly wrong: an edge may have one right end, and
small queries around that end find the other. They prove nothing, and only improve the proposals.
"""

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.hints.basis.guarantee import Guarantee
from matroid_client.hints.proposals import Proposals
from matroid_client.hints.proposer import Proposer
from matroid_client.oracle.batch import Answers

# The first search takes this many elements around a suspect, and each next one GROWTH times more.
FIRST_SIZE, GROWTH = 4, 2
# A search may cost this share of a query by greedy. Finding its circuit costs ten times as much.
LARGEST_SHARE = 0.1
# A mended element saves about this many queries by greedy.
MEND_WORTH = 3
# Searches of one size are given up once they lose the price of this many such queries.
PATIENCE = 2


class Mender:
    def __init__(self, guarantee: Guarantee, proposer: Proposer, known: Answers) -> None:
        self._guarantee, self._proposer, self._known = guarantee, proposer, known
        rank = len(proposer.prediction.basis)
        self._step = guarantee.price(rank + 1)
        self._largest = {"likely": rank, "untried": rank}
        """For each kind of suspect, a bound on the sizes of search that have not lost."""
        self.saved = 0
        """About what the mends so far will save."""

    def run(self, *, doubt_untried: bool) -> Asking[None]:
        """Search ever further around the suspects, for as long as it pays."""
        guarantee = self._guarantee
        for kind in ("likely", "untried") if doubt_untried else ("likely",):
            size = FIRST_SIZE
            while (
                size <= self._largest[kind] and guarantee.price(size) < LARGEST_SHARE * self._step
            ):
                loss = guarantee.spent - self.saved
                if (suspects := self._suspects(kind)).any():
                    yield from self._search(suspects, size)
                if guarantee.spent - self.saved - loss > PATIENCE * self._step:
                    self._largest[kind] = size - 1
                size *= GROWTH

    def _suspects(self, kind: str) -> Answers:
        suspicion = self._proposer.suspicion
        likely = suspicion.likely_wrong | ~(self._known | suspicion.vouched)
        return likely if kind == "likely" else ~(likely | suspicion.vouched)

    def _search(self, suspects: Answers, size: int) -> Asking[None]:
        around = self._proposer.surroundings(suspects, size)
        if len(around):
            around = around.take(~(yield [around.queries()]))
        if len(around):
            around = around.take((yield [around.rests.queries()])[around.rest_of])
        if len(around):
            yield from self._mend(around)

    def _mend(self, spanned: Proposals) -> Asking[None]:
        elements, firsts = np.unique(spanned.elements, return_index=True)
        candidates = spanned.rests.take(spanned.rest_of[firsts])
        rests = yield from find_circuits(list(map(Search, elements.tolist(), candidates)))
        self.saved += MEND_WORTH * self._step * self._proposer.mend(elements, Sets.of(rests))
