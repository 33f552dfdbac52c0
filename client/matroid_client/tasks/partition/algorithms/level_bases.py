"""The levels of `auto`'s partition, and how elements rise through them.

I(j) is the part of the set I at level j or above. The *level basis* T_j is a basis of all the
elements at level j or above. One invariant holds: for every set I and every j, I(j - 1) spans T_j.

Plain push-relabel needs a refusal from each of the k sets to raise an element. Here only the few
elements that make up T_j pay that. Any other rises after one small query shows that T_j spans it.
A *sweep* asks this of elements that are still inside the sets, which spares their eviction.
"""

import copy
from collections import defaultdict
from collections.abc import Sequence
from typing import Self

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices, at_or_above, by_key, lengths_of
from matroid_client.algorithms.asking import Asking, each_with
from matroid_client.algorithms.group_testing import (
    LIKELY,
    GroupTester,
    NearbyRejections,
    Odds,
    hazard,
)
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Answers, Ints
from matroid_client.oracle.costs import CostFunction
from matroid_client.tasks.partition.algorithms.state import PartitionState

# Odds are learned by an element's *kind*: how many of the first counts its own refusals reach,
# and how many of the second counts its refused neighbours reach.
_OWN_STEPS, _NEARBY_STEPS = np.array([1, 3]), np.array([1, 2, 4, 7])
_NEARBY_KINDS = len(_NEARBY_STEPS) + 1
KINDS = (len(_OWN_STEPS) + 1) * _NEARBY_KINDS
# Sweeps spend only a credit, in units of the price of one eviction query. An element that rose only
# after its eviction adds the first number to it, and one that a sweep raised adds the second.
CREDIT_FOR_A_MISS, CREDIT_FOR_A_FIND = 3.0, 1.5
# A sweep waits until it can pay for this many queries, so that its requests are not nearly empty.
SMALLEST_SWEEP = 16
# A sweep skips an element that it checked when the level basis had this share of its length.
FRESH = 0.8
# A sweep's group tests hold at most this many expected rejections, and this many elements, so that
# they end in few requests.
SWEEP_HAZARD, SWEEP_ROW = 1.5, 24
# A group that is much longer than the level basis would hold circuits of its own.
ROW_EXCESS = 4
# The first guess at the chance that a sweep finds an element spanned, and the share of their past
# that those odds keep after each round.
FIRST_SWEEP_RATE, SWEEP_MEMORY = 0.1, 0.7
# The first guess at the chance that the level basis spans an element that every set has refused,
# and the share of their past that those odds keep.
FIRST_PROMOTION_RATE, PROMOTION_MEMORY = 0.2, 0.8
# A matroid has at most its rank plus this many level bases before two of them give a witness.
SPARE_LEVELS = 3


class PartialPartition:
    """Disjoint independent sets, a pool of the other elements, and a level for each element."""

    def __init__(self, sets: Sequence[Ints], size: int) -> None:
        self.sets = list(sets)
        self.pool = EMPTY
        """The elements that are in no set."""
        self.level = np.zeros(size, np.intp)
        self.level_bases = [EMPTY]
        """T_1, T_2 and so on. The last is always empty."""
        self.checked = np.zeros(size, np.intp)
        """By element: how long the basis above its level was when it last failed to span it."""
        self._refusals = np.zeros(size, np.intp)
        self._nearby = NearbyRejections(size)

    def top(self, index: int, level: int) -> Ints:
        """I(level) of one set."""
        members = self.sets[index]
        return members.compress(self.level[members] >= level) if level else members

    def dissolve(self, count: int) -> None:
        """Empty the smallest sets into the pool. With fewer sets, the invariant still holds."""
        self.sets.sort(key=len, reverse=True)
        self.pool = np.concatenate(self.sets[-count:])
        del self.sets[-count:]

    def raise_level(self, elements: Ints) -> None:
        self.level[elements] += 1
        self.checked[elements] = 0

    def refused(self, elements: Ints) -> None:
        """Remember that these were spanned, a sign that they and their neighbours are crowded."""
        self._nearby.add(elements[self._refusals[elements] == 0])
        self._refusals[elements] += 1

    def kinds(self, elements: Ints) -> Indices:
        """A number below KINDS, which is higher for elements that seem harder to place."""
        own = _OWN_STEPS.searchsorted(self._refusals[elements], side="right")
        nearby = _NEARBY_STEPS.searchsorted(self._nearby.of(elements), side="right")
        return own * _NEARBY_KINDS + nearby

    def fork(self) -> Self:
        """A copy to try something on. Refusals, which only guide guesses, are shared."""
        twin = copy.copy(self)
        twin.sets, twin.level_bases = list(self.sets), list(self.level_bases)
        twin.level, twin.checked = self.level.copy(), self.checked.copy()
        return twin


class LevelBases:
    """Raises elements, extends the level bases and reports the witnesses that they give."""

    def __init__(self, state: PartitionState, price: CostFunction) -> None:
        self._state, self._price = state, price
        self._credit: dict[int, float] = defaultdict(float)
        """By level: what may be spent on looking for its elements that belong higher."""
        self._odds: dict[int, Odds] = defaultdict(lambda: Odds(KINDS, FIRST_SWEEP_RATE))
        self._promotion_odds = Odds(1, FIRST_PROMOTION_RATE)

    def promote(self, partial: PartialPartition, elements: Ints) -> Asking[None]:
        """Raise elements that every set has refused, and extend the level bases to span them."""
        levels = _by_level(partial, elements)
        if not levels:
            return
        rows = [np.concatenate((partial.level_bases[level], members)) for level, members in levels]
        known = lengths_of([partial.level_bases[level] for level, _ in levels])
        cells = np.concatenate(rows)
        # An element that was just checked against its basis needs no query if it comes first.
        fresh = np.array([partial.checked[members[0]] for _, members in levels]) == known
        hazards = hazard(np.full(len(cells), self._promotion_odds.overall))
        tester = GroupTester(cells, lengths_of(rows), hazards, known=known + fresh)
        yield from tester.run()
        # With one kind of element only the number of rejections matters, and not who they were.
        outcomes = np.arange(len(elements)) < len(tester.rejected)
        self._promotion_odds.learn_overall(outcomes, PROMOTION_MEMORY)
        for (level, _), row, start in zip(levels, rows, tester.starts, strict=True):
            partial.level_bases[level] = row[tester.kept[start : start + len(row)]]
        if len(partial.level_bases[-1]):
            partial.level_bases.append(EMPTY)
        partial.raise_level(elements)
        self._look_for_witness(partial)

    def lift(self, partial: PartialPartition) -> Asking[None]:
        """Raise each element of the pool for as long as the level basis above it spans it."""
        while len(elements := self._unchecked(partial, partial.pool, 1.0)):
            levels = _by_level(partial, elements)
            answers = yield [
                each_with(partial.level_bases[level], members) for level, members in levels
            ]
            for level, members in levels:
                spanned, answers = ~answers[: len(members)], answers[len(members) :]
                self._record(partial, level, members, spanned)
                push_price = self._push_price(partial, level)
                self._credit[level] += CREDIT_FOR_A_MISS * spanned.sum() * push_price
            self._look_for_witness(partial)

    def sweep(self, partial: PartialPartition) -> Asking[None]:
        """Raise elements inside the sets, for as long as that is cheaper than evicting them."""
        for level, basis in enumerate(partial.level_bases[:-1]):
            price = max(1, self._price(len(basis) + 1))
            while self._credit[level] > SMALLEST_SWEEP * price and not self.refutes(partial):
                here = np.flatnonzero(partial.level == level).astype(np.int32)
                waiting = self._unchecked(partial, here, FRESH)
                if not len(waiting):
                    self._credit[level] = 0
                    break
                kinds = partial.kinds(waiting)
                # An element that most of this basis did not span is half as likely to be spanned.
                checked_share = partial.checked[waiting] / len(basis)
                chances = self._odds[level].of(kinds) * (1 - checked_share / 2)
                order = _likeliest(chances, len(basis), queries=self._credit[level] / price)
                spanned, cost = yield from self._spanned(basis, waiting[order], chances[order])
                self._odds[level].learn(kinds[order], spanned, SWEEP_MEMORY)
                self._record(partial, level, waiting[order], spanned)
                saved = CREDIT_FOR_A_FIND * spanned.sum() * self._push_price(partial, level)
                self._credit[level] += saved - cost
                self._look_for_witness(partial)

    def refutes(self, partial: PartialPartition) -> bool:
        return self._state.lower_bound > len(partial.sets)

    def _spanned(self, basis: Ints, elements: Ints, chances: Floats) -> Asking[tuple[Answers, int]]:
        """Which elements `basis` spans, and about what that cost. The likeliest come first."""
        likely = int((chances > LIKELY).sum())
        suspects = np.arange(len(elements)) < likely
        hazards = hazard(chances[likely:])
        row_lengths = _row_lengths(hazards, longest=min(len(basis) + ROW_EXCESS, SWEEP_ROW))
        tester = GroupTester(elements[likely:], row_lengths, hazards, base=basis)
        yield from tester.run()
        # A row also rejects what is spanned only with the help of its other elements.
        suspects[likely:] = ~tester.kept
        spanned = suspects.copy()
        if suspects.any():
            spanned[suspects] = ~(yield [each_with(basis, elements[suspects])])
        queries = tester.queries + int(suspects.sum())
        mean_size = len(basis) + 1 + tester.volume // max(1, queries)
        return spanned, queries * self._price(mean_size)

    def _unchecked(self, partial: PartialPartition, elements: Ints, share: float) -> Ints:
        """Those last checked against less than this share of the level basis above them."""
        basis_lengths = lengths_of(partial.level_bases)[partial.level[elements]]
        return elements.compress(partial.checked[elements] < share * basis_lengths)

    def _record(
        self, partial: PartialPartition, level: int, elements: Ints, spanned: Answers
    ) -> None:
        partial.checked[elements] = len(partial.level_bases[level])
        partial.refused(elements[spanned])
        partial.raise_level(elements[spanned])

    def _push_price(self, partial: PartialPartition, level: int) -> int:
        return self._price(len(partial.top(0, level)) + 1)

    def _look_for_witness(self, partial: PartialPartition) -> None:
        """Two level bases of one rank would give a witness, so no level passes the rank."""
        spanned_counts = at_or_above(np.bincount(partial.level))
        for level, basis in enumerate(partial.level_bases[:-1], 1):
            if spanned_counts[level] > self._state.lower_bound * len(basis):
                elements = np.flatnonzero(partial.level >= level).astype(np.int32)
                self._state.found_witness(elements, basis)
        most_levels = len(partial.level_bases[0]) + SPARE_LEVELS
        if len(partial.level_bases) > most_levels and not self.refutes(partial):
            raise NotAMatroid(
                "the oracle is not a matroid: its answers give a chain of spans "
                "that is longer than their rank"
            )


def _by_level(partial: PartialPartition, elements: Ints) -> list[tuple[int, Ints]]:
    return [(level, elements[at]) for level, at in by_key(partial.level[elements])]


def _row_lengths(hazards: Floats, longest: int) -> Indices:
    """Cut a sequence into rows, each ending at SWEEP_HAZARD or at `longest` elements."""
    shares_of_a_row = np.maximum(hazards / SWEEP_HAZARD, 1 / longest)
    return np.bincount(shares_of_a_row.cumsum().astype(np.intp))


def _likeliest(chances: Floats, basis_length: int, queries: float) -> Indices:
    """The positions of the highest chances, as many as this number of queries should settle."""
    order = np.argsort(-chances, kind="stable")
    # Group tests settle an element with about 2 sqrt(chance) queries, and never need more than one.
    queries_each = np.minimum(1, 2 * np.sqrt(chances[order]) + 2 / basis_length)
    return order[: 1 + queries_each.cumsum().searchsorted(queries)]
