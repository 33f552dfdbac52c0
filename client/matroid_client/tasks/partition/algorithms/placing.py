"""Pushing: the pool's elements look for a set that takes them, all at once."""

import numpy as np

from matroid_client.oracle.batch import Answers, Ints
from matroid_client.queries.asking import Asking, Random, each_with
from matroid_client.queries.group_testing import Floats, GroupTester, Indices, hazard, ranges
from matroid_client.queries.odds import LIKELY, Odds
from matroid_client.tasks.partition.algorithms.evicting import Evictor
from matroid_client.tasks.partition.algorithms.partial_partition import (
    KINDS,
    PartialPartition,
    by_key,
)

# An element tries one more set at a time for every so many refusals: fewer requests, more waste.
SCOUT_PACE, CROWD_PACE = 4, 16
# The odds of a refusal rest on about this many of the latest offers.
RECALL = 100


class Placer:
    """An element at level l tries the sets in an order of its own.

    A set takes it if I(l) does not span it. Above level 0 that evicts an element of level l - 1,
    which leaves every span as it was or larger. So a refusal holds until the element rises.
    """

    def __init__(self, size: int, random: Random) -> None:
        self._random = random
        self._first, self._stride, self._tried, self._level = np.zeros((4, size), np.intp)
        self._strides = np.ones(1, np.intp)
        self._refusing = Odds(2 * KINDS, 0.02)
        self._clashing = Odds(1, 0.1)
        self.evictor = Evictor()
        self.most_tries = 0
        """The most sets that one element has tried since `begin`."""

    def begin(self, packing: PartialPartition) -> None:
        """Deal a new pool evenly. A stride that is coprime to k visits every set once."""
        k = len(packing.sets)
        self._strides = np.flatnonzero(np.gcd(np.arange(k), k) == 1)
        packing.pool = self._random.permutation(packing.pool)
        self._restart(packing, packing.pool, k - 1 - np.arange(len(packing.pool)) % k)
        self.most_tries = 0

    def place(self, packing: PartialPartition) -> Asking[Ints]:
        """One round of offers. Returns the elements that every set has now refused."""
        k, pool = len(packing.sets), packing.pool
        risen = pool[self._level[pool] != packing.level[pool]]
        self._restart(packing, risen, self._random.randint(k, size=len(risen)))
        kinds = packing.kinds(pool) + KINDS * (packing.level[pool] > 0)
        chances = self._refusing.of(kinds)
        untried = self._tried[pool] == 0
        direct = untried & (chances <= LIKELY)

        passed = yield from self._screen(packing, pool[~direct])
        offered = np.concatenate((passed, pool[direct]))
        chances = np.concatenate((np.full(len(passed), self._clashing.overall), chances[direct]))
        accepted = yield from self._extend(packing, offered, chances, len(passed))
        self._tried[offered[~accepted]] += 1
        packing.refused(offered[~accepted])
        memory = RECALL / (RECALL + int(untried.sum()))
        self._refusing.learn(kinds[untried], self._tried[pool[untried]] > 0, memory)
        self._clashing.learn(np.zeros(len(passed), np.intp), ~accepted[: len(passed)], 0.8)
        self.most_tries = max(self.most_tries, int(self._tried[pool].max()))

        evicted = yield from self._admit(packing, offered[accepted])
        packing.pool = np.concatenate((pool[~np.isin(pool, offered[accepted])], evicted))
        return packing.pool.compress(self._tried[packing.pool] >= k)

    def _restart(
        self, packing: PartialPartition, elements: Ints, first: Indices, tried: int = 0
    ) -> None:
        self._first[elements], self._tried[elements] = first, tried
        self._stride[elements] = self._random.choice(self._strides, len(elements))
        self._level[elements] = packing.level[elements]

    def _keys(self, packing: PartialPartition, elements: Ints, ahead: Indices | int = 0) -> Indices:
        """Each element's level and next set, as one number."""
        k = len(packing.sets)
        steps = self._stride[elements] * (self._tried[elements] + ahead)
        return packing.level.take(elements) * k + (self._first[elements] + steps) % k

    def _screen(self, packing: PartialPartition, elements: Ints) -> Asking[Ints]:
        """Move each element on to a set that would take it. Returns those that found one.

        A few scouts go fastest. If every set refuses them, they make a flat that spares the rest.
        """
        k = len(packing.sets)
        scouts = np.arange(len(elements)) < max(map(len, packing.sets))
        passed = [elements[:0]]
        while scouts.any():
            tried = self._tried[elements]
            counts = np.minimum(1 + tried // np.where(scouts, SCOUT_PACE, CROWD_PACE), k - tried)
            asked, ahead = elements.repeat(counts), ranges(np.zeros_like(counts), counts)
            groups = by_key(self._keys(packing, asked, ahead))
            answers = yield [
                each_with(packing.top(key % k, key // k), asked[at]) for key, at in groups
            ]
            fits = np.empty(len(asked), np.bool_)
            fits[np.concatenate([at for _, at in groups])] = answers
            refusals = np.minimum.reduceat(np.where(fits, ahead, k), counts.cumsum() - counts)
            self._tried[elements] += np.minimum(refusals, counts)
            packing.refused(elements[refusals > 0])
            passed.append(elements[refusals < k])
            going = (refusals == k) & (self._tried[elements] < k)
            elements, scouts = elements[going], scouts[going]
        return np.concatenate(passed)

    def _extend(
        self, packing: PartialPartition, elements: Ints, chances: Floats, screened: int
    ) -> Asking[Answers]:
        """Which elements are independent of their set's I(l) and of each other.

        The first `screened` of them are each known to fit alone.
        """
        k = len(packing.sets)
        accepted = np.ones(len(elements), np.bool_)
        groups = by_key(self._keys(packing, elements))
        groups = [(key, at) for key, at in groups if len(at) > 1 or at[0] >= screened]
        if not groups:
            return accepted
        tops = [packing.top(key % k, key // k) for key, _ in groups]
        cells = np.concatenate(
            [x for top, (_, at) in zip(tops, groups, strict=True) for x in (top, elements[at])]
        )
        known, new = np.array(list(map(len, tops))), np.array([len(at) for _, at in groups])
        order, stops = np.concatenate([at for _, at in groups]), (known + new).cumsum()
        hazards, positions = np.zeros(len(cells)), ranges(stops - new, stops)
        hazards[positions] = hazard(chances[order])
        leads = np.array([at[0] < screened for _, at in groups])
        sift = GroupTester(cells, known + new, hazards, known=known + leads)
        yield from sift.run()
        accepted[order] = sift.kept[positions]
        return accepted

    def _admit(self, packing: PartialPartition, elements: Ints) -> Asking[Ints]:
        """Put accepted elements in their sets. Returns those that they evict, one each."""
        k = len(packing.sets)
        arrivals = [
            (key % k, key // k, elements[at]) for key, at in by_key(self._keys(packing, elements))
        ]
        pushes = [arrival for arrival in arrivals if arrival[1]]
        evicted = (yield from self.evictor.evict(packing, pushes)) if pushes else []
        for index, _, own in arrivals:
            packing.sets[index] = np.concatenate((packing.sets[index], own))
        for (index, _, _), gone in zip(pushes, evicted, strict=True):
            packing.sets[index] = packing.sets[index][~np.isin(packing.sets[index], gone)]
            self._restart(packing, gone, np.full(len(gone), index), tried=1)
        return np.concatenate([elements[:0], *evicted])
