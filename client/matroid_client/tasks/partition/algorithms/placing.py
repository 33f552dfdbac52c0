"""`auto`'s pushes: the pool's elements look for sets that take them, all at once."""

from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import (
    Floats,
    Indices,
    by_key,
    counting,
    leading,
    lengths_of,
)
from matroid_client.algorithms.asking import Asking, Random, each_with
from matroid_client.algorithms.group_testing import (
    LIKELY,
    CountedGroupTester,
    GroupTester,
    Odds,
    tailed_rows,
)
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import Answers, Ints
from matroid_client.tasks.partition.algorithms.level_bases import KINDS, PartialPartition

# An element tries one more set at a time for every so many refusals: fewer requests, more waste.
# The few elements that lead the search speed up sooner than those that follow.
LEADING_PACE, FOLLOWING_PACE = 4, 16
# The odds of a refusal rest on about this many of the latest offers, and those of an eviction on
# this many of the latest evictions.
REFUSAL_RECALL, EVICTION_RECALL = 100, 300
# First guesses: that a set refuses an element, that elements which each fit alone are dependent
# together (a *clash*), and that a given member is the one that a newcomer evicts.
FIRST_REFUSAL_RATE, FIRST_CLASH_RATE, FIRST_EVICTION_RATE = 0.02, 0.1, 0.01
# The odds of a clash keep this share of their past after each round.
CLASH_MEMORY = 0.8
# The last member of a long circuit is near the end of its set, so the odds of an eviction are
# learned by how many of these distances lie between a member and that end.
_DISTANCE_STEPS = np.array([1, 3, 8, 24, 80])
_DISTANCES = len(_DISTANCE_STEPS) + 1


class _Offer(NamedTuple):
    """Elements of one level that try one set."""

    set_index: int
    level: int
    positions: Indices
    """Where they stand among the elements that were sorted into offers."""


class Placer:
    """An element at level l tries the sets in an order of its own.

    A set takes it if I(l) does not span it. Above level 0 that evicts an element of level l - 1,
    which leaves every span as it was or larger. So a refusal holds until the element rises.
    """

    def __init__(self, size: int, random: Random) -> None:
        self._random = random
        # By element: at this level it tries the sets first, first + stride and so on, modulo k.
        self._first, self._stride, self._tried, self._level = np.zeros((4, size), np.intp)
        self._strides = np.ones(1, np.intp)
        self._refusing = Odds(2 * KINDS, FIRST_REFUSAL_RATE)
        self._clashing = Odds(1, FIRST_CLASH_RATE)
        self.evictor = Evictor()
        self.most_tries = 0
        """The most sets that one element has tried since `begin`."""

    def begin(self, partial: PartialPartition) -> None:
        """Deal a new pool evenly. A stride that is coprime to k visits every set once."""
        k = len(partial.sets)
        self._strides = np.flatnonzero(np.gcd(np.arange(k), k) == 1)
        partial.pool = self._random.permutation(partial.pool)
        self._restart(partial, partial.pool, k - 1 - np.arange(len(partial.pool)) % k)
        self.most_tries = 0

    def place(self, partial: PartialPartition) -> Asking[Ints]:
        """One round of offers. Returns the elements that every set has now refused."""
        k, pool = len(partial.sets), partial.pool
        risen = pool[self._level[pool] != partial.level[pool]]
        self._restart(partial, risen, self._random.randint(k, size=len(risen)))
        kinds = partial.kinds(pool) + KINDS * (partial.level[pool] > 0)
        chances = self._refusing.of(kinds)
        untried = self._tried[pool] == 0
        # What will probably be accepted skips the screen, and is offered in bulk at once.
        direct = untried & (chances <= LIKELY)

        passed = yield from self._screen(partial, pool[~direct])
        offered = np.concatenate((passed, pool[direct]))
        chances = np.concatenate((np.full(len(passed), self._clashing.overall), chances[direct]))
        accepted = yield from self._extend(partial, offered, chances, len(passed))
        self._tried[offered[~accepted]] += 1
        partial.refused(offered[~accepted])
        memory = REFUSAL_RECALL / (REFUSAL_RECALL + int(untried.sum()))
        self._refusing.learn(kinds[untried], self._tried[pool[untried]] > 0, memory)
        self._clashing.learn_overall(~accepted[: len(passed)], CLASH_MEMORY)
        self.most_tries = max(self.most_tries, int(self._tried[pool].max()))

        evicted = yield from self._admit(partial, offered[accepted])
        partial.pool = np.concatenate((pool[~np.isin(pool, offered[accepted])], evicted))
        return partial.pool.compress(self._tried[partial.pool] >= k)

    def _restart(
        self, partial: PartialPartition, elements: Ints, first: Indices, tried: int = 0
    ) -> None:
        self._first[elements], self._tried[elements] = first, tried
        self._stride[elements] = self._random.choice(self._strides, len(elements))
        self._level[elements] = partial.level[elements]

    def _offers(
        self, partial: PartialPartition, elements: Ints, ahead: Indices | int = 0
    ) -> list[_Offer]:
        """Sort elements by their level and by the set that they try next, or `ahead` after it."""
        k = len(partial.sets)
        steps = self._stride[elements] * (self._tried[elements] + ahead)
        sets = (self._first[elements] + steps) % k
        level_and_set = partial.level.take(elements) * k + sets
        return [_Offer(key % k, key // k, positions) for key, positions in by_key(level_and_set)]

    def _screen(self, partial: PartialPartition, elements: Ints) -> Asking[Ints]:
        """Move each element on to a set that would take it. Returns those that found one.

        A few lead, and go fastest. If every set refuses them, they make a level basis that spans
        many of the rest, which are then spared the search.
        """
        k = len(partial.sets)
        leaders = np.arange(len(elements)) < max(map(len, partial.sets))
        passed = [elements[:0]]
        while leaders.any():
            tried, pace = self._tried[elements], np.where(leaders, LEADING_PACE, FOLLOWING_PACE)
            tries = np.minimum(1 + tried // pace, k - tried)
            refusals = yield from self._refusals_before_a_fit(partial, elements, tries)
            self._tried[elements] += refusals
            partial.refused(elements[refusals > 0])
            fitted = refusals < tries
            passed.append(elements[fitted])
            going = ~fitted & (self._tried[elements] < k)
            elements, leaders = elements[going], leaders[going]
        return np.concatenate(passed)

    def _refusals_before_a_fit(
        self, partial: PartialPartition, elements: Ints, tries: Indices
    ) -> Asking[Indices]:
        """Offer each element alone to its next `tries` sets, and count refusals up to a yes."""
        asked, ahead = elements.repeat(tries), counting(tries)
        offers = self._offers(partial, asked, ahead)
        answers = yield [
            each_with(partial.top(index, level), asked[positions])
            for index, level, positions in offers
        ]
        fits = np.empty(len(asked), np.bool_)
        fits[np.concatenate([offer.positions for offer in offers])] = answers
        return leading(~fits, tries)

    def _extend(
        self, partial: PartialPartition, elements: Ints, chances: Floats, screened: int
    ) -> Asking[Answers]:
        """Which elements are independent of their set's I(l) and of each other.

        The first `screened` of them are each known to fit alone.
        """
        accepted = np.ones(len(elements), np.bool_)
        offers = [
            offer
            for offer in self._offers(partial, elements)
            if len(offer.positions) > 1 or offer.positions[0] >= screened
        ]
        if not offers:
            return accepted
        in_doubt = np.concatenate([offer.positions for offer in offers])
        rows = tailed_rows(
            [partial.top(offer.set_index, offer.level) for offer in offers],
            [elements[offer.positions] for offer in offers],
            chances[in_doubt],
        )
        first_fits = np.array([offer.positions[0] < screened for offer in offers])
        known = rows.head_lengths + first_fits
        tester = GroupTester(rows.cells, rows.lengths, rows.hazards, known=known)
        yield from tester.run()
        accepted[in_doubt] = tester.kept[rows.tail_cells]
        return accepted

    def _admit(self, partial: PartialPartition, elements: Ints) -> Asking[Ints]:
        """Put accepted elements in their sets. Returns those that they evict, one each."""
        arrivals = [
            (index, level, elements[positions])
            for index, level, positions in self._offers(partial, elements)
        ]
        pushes = [(index, level, newcomers) for index, level, newcomers in arrivals if level]
        evicted = (yield from self.evictor.evict(partial, pushes)) if pushes else []
        for index, _, newcomers in arrivals:
            partial.sets[index] = np.concatenate((partial.sets[index], newcomers))
        for (index, _, _), gone in zip(pushes, evicted, strict=True):
            partial.sets[index] = partial.sets[index][~np.isin(partial.sets[index], gone)]
            self._restart(partial, gone, np.full(len(gone), index), tried=1)
        return np.concatenate([elements[:0], *evicted])


class Evictor:
    """Finds which members a push displaces."""

    def __init__(self) -> None:
        self._odds = Odds(KINDS * _DISTANCES, FIRST_EVICTION_RATE)
        self.exchanged = False
        """Whether some set is independent only by the exchange axiom, and not by an answer."""

    def evict(
        self, partial: PartialPartition, pushes: list[tuple[int, int, Ints]]
    ) -> Asking[list[Ints]]:
        """For each set, level and newcomers, as many elements of the level below that must go.

        That level is tested after the newcomers, with those that seem easiest to place last.
        """
        self.exchanged = True
        heads, tails, kinds = [], [], []
        for index, level, newcomers in pushes:
            below = partial.sets[index][partial.level[partial.sets[index]] == level - 1]
            if len(below) < len(newcomers):
                raise NotAMatroid(
                    f"the oracle is not a matroid: element {newcomers[0]} is independent of a set "
                    "that its earlier answers say spans it"
                )
            hardness = partial.kinds(below)
            order = np.argsort(-hardness, kind="stable")
            # Each newcomer evicts one, so the distance from the end counts in newcomers.
            from_end = np.arange(len(below))[::-1] // len(newcomers)
            distance = _DISTANCE_STEPS.searchsorted(from_end, side="right")
            heads.append(np.concatenate((partial.top(index, level), newcomers)))
            tails.append(below[order])
            kinds.append(hardness[order] * _DISTANCES + distance)
        all_kinds = np.concatenate(kinds)
        rows = tailed_rows(heads, tails, self._odds.of(all_kinds))
        counts = lengths_of([newcomers for _, _, newcomers in pushes])
        tester = CountedGroupTester(rows, counts)
        yield from tester.run()
        memory = EVICTION_RECALL / (EVICTION_RECALL + int(counts.sum()))
        self._odds.learn(all_kinds, ~tester.kept[rows.tail_cells], memory)
        return np.split(tester.rejected, counts.cumsum()[:-1])
