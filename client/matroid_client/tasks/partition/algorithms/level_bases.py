"""Relabelling through flats: whatever T_j spans belongs at level j.

Plain push-relabel needs a refusal from each of the k sets to raise an element. Here only the few
elements that make up T_j pay that. Any other rises after one small query, even from inside a set.
"""

from collections import defaultdict

import numpy as np

from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Answers, Ints
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, each_with
from matroid_client.queries.group_testing import Floats, GroupTester, hazard
from matroid_client.queries.odds import LIKELY, Odds
from matroid_client.tasks.partition.algorithms.partial_partition import (
    KINDS,
    PartialPartition,
    by_key,
)
from matroid_client.tasks.partition.state import PartitionState

# An element that rises after its eviction could have risen in place. It earns sweeps this many
# of the queries that evicting it took, and an element that a sweep raises earns them RETURN.
RENT, RETURN = 3.0, 1.5
# A sweep waits until it can pay for this many queries, so that its requests are not nearly empty.
SMALLEST_SWEEP = 16
# It skips an element that was checked when its flat had this share of its present length.
FRESH = 0.8
# Its rows end at this many expected rejections, or this many elements, to take few requests.
SWEEP_HAZARD, SWEEP_ROW = 1.5, 24


class LevelBases:
    def __init__(self, state: PartitionState, price: CostFunction) -> None:
        self._state, self._price = state, price
        self._credit: dict[int, float] = defaultdict(float)
        """By level: what may be spent on looking for its elements that belong higher."""
        self._odds: dict[int, Odds] = defaultdict(lambda: Odds(KINDS, 0.1))
        self._joining = Odds(1, 0.2)

    def promote(self, packing: PartialPartition, elements: Ints) -> Asking[None]:
        """Raise elements that every set has refused, and extend the flats to span them."""
        levels = [(level, elements[at]) for level, at in by_key(packing.level[elements])]
        if not levels:
            return
        rows = [np.concatenate((packing.flats[level], own)) for level, own in levels]
        known = np.array([len(packing.flats[level]) for level, _ in levels])
        cells = np.concatenate(rows)
        # An element that was just checked against its flat needs no query if it comes first.
        fresh = np.array([packing.checked[own[0]] for _, own in levels]) == known
        hazards = hazard(np.full(len(cells), self._joining.overall))
        sift = GroupTester(cells, np.array(list(map(len, rows))), hazards, known=known + fresh)
        yield from sift.run()
        outcomes = np.arange(len(elements)) < len(sift.rejected)
        self._joining.learn(np.zeros(len(elements), np.intp), outcomes, 0.8)
        for (level, _), row, start in zip(levels, rows, sift.starts, strict=True):
            packing.flats[level] = row[sift.kept[start : start + len(row)]]
        if len(packing.flats[-1]):
            packing.flats.append(EMPTY)
        packing.raise_level(elements)
        self._look_for_witness(packing)

    def lift(self, packing: PartialPartition) -> Asking[None]:
        """Raise each element of the pool for as long as the flat above it spans it."""
        while len(elements := self._unchecked(packing, packing.pool, 1.0)):
            levels = [(level, elements[at]) for level, at in by_key(packing.level[elements])]
            answers = yield [each_with(packing.flats[level], own) for level, own in levels]
            for level, own in levels:
                spanned, answers = ~answers[: len(own)], answers[len(own) :]
                self._record(packing, level, own, spanned)
                self._credit[level] += RENT * spanned.sum() * self._push_price(packing, level)
            self._look_for_witness(packing)

    def sweep(self, packing: PartialPartition) -> Asking[None]:
        """Raise elements inside the sets, for as long as that is cheaper than evicting them."""
        for level, flat in enumerate(packing.flats[:-1]):
            price = max(1, self._price(len(flat) + 1))
            while self._credit[level] > SMALLEST_SWEEP * price and not self.refutes(packing):
                here = np.flatnonzero(packing.level == level).astype(np.int32)
                waiting = self._unchecked(packing, here, FRESH)
                if not len(waiting):
                    self._credit[level] = 0
                    break
                kinds = packing.kinds(waiting)
                # The likeliest go first, as many as the credit should pay for.
                chances = self._odds[level].of(kinds) * (
                    1 - packing.checked[waiting] / len(flat) / 2
                )
                order = np.argsort(-chances, kind="stable")
                bits = np.minimum(1, 2 * np.sqrt(chances[order]) + 2 / len(flat)).cumsum()
                order = order[: 1 + bits.searchsorted(self._credit[level] / price)]
                spanned, cost = yield from self._spanned(flat, waiting[order], chances[order])
                self._odds[level].learn(kinds[order], spanned, 0.7)
                self._record(packing, level, waiting[order], spanned)
                saved = RETURN * spanned.sum() * self._push_price(packing, level)
                self._credit[level] += saved - cost
                self._look_for_witness(packing)

    def refutes(self, packing: PartialPartition) -> bool:
        return self._state.lower_bound > len(packing.sets)

    def _spanned(self, flat: Ints, elements: Ints, chances: Floats) -> Asking[tuple[Answers, int]]:
        """Which elements `flat` spans, and about what that cost. The likeliest come first."""
        likely = int((chances > LIKELY).sum())
        suspects = np.arange(len(elements)) < likely
        hazards = hazard(chances[likely:])
        rows = (
            np.maximum(hazards / SWEEP_HAZARD, 1 / min(len(flat) + 4, SWEEP_ROW))
            .cumsum()
            .astype(np.intp)
        )
        sift = GroupTester(elements[likely:], np.bincount(rows), hazards, base=flat)
        yield from sift.run()
        # A row also rejects what is spanned only with the help of its other elements.
        suspects[likely:] = ~sift.kept
        spanned = suspects.copy()
        if suspects.any():
            spanned[suspects] = ~(yield [each_with(flat, elements[suspects])])
        queries = sift.queries + int(suspects.sum())
        return spanned, queries * self._price(len(flat) + 1 + sift.volume // max(1, queries))

    def _unchecked(self, packing: PartialPartition, elements: Ints, share: float) -> Ints:
        lengths = np.array(list(map(len, packing.flats)))
        return elements.compress(
            packing.checked[elements] < share * lengths[packing.level[elements]]
        )

    def _record(
        self, packing: PartialPartition, level: int, elements: Ints, spanned: Answers
    ) -> None:
        packing.checked[elements] = len(packing.flats[level])
        packing.refused(elements[spanned])
        packing.raise_level(elements[spanned])

    def _push_price(self, packing: PartialPartition, level: int) -> int:
        return self._price(len(packing.top(0, level)) + 1)

    def _look_for_witness(self, packing: PartialPartition) -> None:
        """Two flats of one rank would give a witness, so no level passes the rank."""
        at_or_above = np.bincount(packing.level)[::-1].cumsum()[::-1]
        for level, flat in enumerate(packing.flats[:-1], 1):
            if at_or_above[level] > self._state.lower_bound * len(flat):
                elements = np.flatnonzero(packing.level >= level).astype(np.int32)
                self._state.found_witness(elements, flat)
        if len(packing.flats) > len(packing.flats[0]) + 3 and not self.refutes(packing):
            raise NotAMatroid(
                "the oracle is not a matroid: its answers give a chain of spans "
                "that is longer than their rank"
            )
