"""Predictions from a matching of elements to slots, as for intervals and bicircular matroids."""

import numpy as np

from matroid_client.algorithms.arrays import Indices, Sets
from matroid_client.hints.predictors import MOST_MEMBERS, Prediction, Predictor
from matroid_client.hints.predictors.compiled import compiled
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints


class TransversalPredictor(Predictor):
    def __init__(self, own: Ints, slots: Sets) -> None:
        """`slots` has the slots that each of the hint's elements can take, numbered from 0."""
        super().__init__(own)
        self._slots = slots

    def _predict(self, order: Ints) -> Prediction:
        return _TransversalPrediction(order, self._slots.take(self._own[order]))


class _TransversalPrediction(Prediction):
    def __init__(self, order: Ints, slots: Sets) -> None:
        self._slots = slots
        self._holder = np.full(slots.members.max(initial=-1) + 1, -1, np.int32)
        is_spanned = np.zeros(len(order), np.bool_)
        _match(slots.members, slots.bounds, self._holder, is_spanned)
        super().__init__(order, is_spanned)

    def _circuits(self, places: Ints) -> Proposals:
        room = min(MOST_MEMBERS, len(places) * len(self.basis)) + len(self.basis)
        found, lengths = np.empty(room, np.int32), np.zeros(len(places), np.int32)
        slots = self._slots
        done = _reach(places, slots.members, slots.bounds, self._holder, found, lengths)
        return Proposals.of(places[:done], Sets(found[: lengths.sum()], lengths[:done]))


@compiled
def _match(slots: Ints, bounds: Indices, holder: Ints, is_spanned: Answers) -> None:
    """Give each place a slot in turn, by a shortest chain of moves, or flag it as spanned."""
    count = len(is_spanned)
    queue, slot_of = np.full(count, -1, np.int32), np.full(count, -1, np.int32)
    wanted_by = np.full(len(holder), -1, np.int32)
    # The last search to reach each slot. One that a failed search reached can never be freed.
    reached_by = np.full(len(holder), -1, np.int32)
    for place in range(count):
        queue[0], head, tail, free = place, 0, 1, -1
        while head < tail and free < 0:
            for slot in slots[bounds[queue[head]] : bounds[queue[head] + 1]]:
                search = reached_by[slot]
                if search == place or (search >= 0 and is_spanned[search]):
                    continue
                reached_by[slot], wanted_by[slot] = place, queue[head]
                if holder[slot] < 0:
                    free = slot
                    break
                queue[tail] = holder[slot]
                tail += 1
            head += 1
        is_spanned[place] = free < 0
        while free >= 0:
            mover = wanted_by[free]
            holder[free] = mover
            slot_of[mover], free = free, slot_of[mover]


@compiled
def _reach(
    places: Ints, slots: Ints, bounds: Indices, holder: Ints, found: Ints, lengths: Ints
) -> int:
    """List those that each place could push out, while there is room. Returns for how many."""
    reached_by = np.full(len(holder), -1, np.int32)
    end = 0
    for search, place in enumerate(places):
        start = head = end
        mover = place
        while mover >= 0:
            for slot in slots[bounds[mover] : bounds[mover + 1]]:
                if reached_by[slot] != search:
                    if end == len(found):
                        return search
                    reached_by[slot], found[end] = search, holder[slot]
                    end += 1
            mover, head = found[head] if head < end else -1, head + 1
        lengths[search] = end - start
    return len(places)
