"""Predictions from nested quotas, which cover groups, deadlines and uniform matroids as well."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import Sets
from matroid_client.hints.predictors.prediction import Blocks, Prediction, Predictor
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import EMPTY, Ints

NO_QUOTA = -1
# A circuit may come from a quota this much larger than its own. A long chain of deadlines then
# has few distinct rests, each of which takes a query to prove independent.
REST_GROWTH = 1.05
# A block is at least this many times the rank of those inside it, or it would repeat their work.
BLOCK_GROWTH = 1.25


class Quotas(NamedTuple):
    """Sets that are nested or disjoint. Each has a lower number than those around it."""

    smallest: Ints
    """For each element, the smallest set that holds it."""
    parents: Ints
    """For each set, the smallest one around it."""
    capacities: Ints


class LaminarPredictor(Predictor):
    def __init__(self, own: Ints, quotas: Quotas) -> None:
        super().__init__(own)
        self._quotas = _without_idle_sets(quotas)

    def blocks(self, order: Ints) -> list[Blocks]:
        order = self._known(order)
        quotas = self._by_place(order)
        layers: dict[int, list[tuple[Ints, int]]] = defaultdict(list)
        # For each set, the number of layers inside it and the greatest rank in them.
        heights, inner = np.zeros((2, len(quotas.parents) + 1), np.int32)
        held = _Rising(quotas, np.arange(len(order), dtype=np.int32))
        for quota, parent, capacity in _outwards(quotas):
            held.pass_on(parent, places := held.at(quota))
            if parent == NO_QUOTA or capacity >= BLOCK_GROWTH * inner[quota]:
                layers[heights[quota]].append((order[places], capacity))
                heights[quota], inner[quota] = heights[quota] + 1, capacity
            heights[parent] = max(heights[parent], heights[quota])
            inner[parent] = max(inner[parent], inner[quota])
        return [
            Blocks(Sets.of(sets), np.array(ranks, np.int32))
            for sets, ranks in (zip(*layers[height], strict=True) for height in sorted(layers))
        ]

    def _predict(self, order: Ints) -> Prediction:
        return _LaminarPrediction(order, self._by_place(order))

    def _by_place(self, order: Ints) -> Quotas:
        return self._quotas._replace(smallest=self._quotas.smallest[self._own[order]])


class _LaminarPrediction(Prediction):
    def __init__(self, order: Ints, quotas: Quotas) -> None:
        self._quotas = quotas
        self._all = np.arange(len(order), dtype=np.int32)
        is_spanned = np.zeros(len(order), np.bool_)
        for _, over in _fill(quotas, self._all):
            is_spanned[over] = True
        super().__init__(order, is_spanned)

    def _circuits(self, places: Ints) -> Proposals:
        return self._first_full_sets(places, self._all[~self._is_spanned], growth=1)

    def _short_circuits(self, places: Ints) -> Proposals:
        return self._first_full_sets(places, self._all, REST_GROWTH)

    def _first_full_sets(self, places: Ints, members: Ints, growth: float) -> Proposals:
        """For each place, what fills the smallest set around it that earlier `members` fill."""
        quotas, waiting = self._quotas, _Rising(self._quotas, places)
        inner = np.zeros(len(quotas.parents) + 1, np.int32)  # the largest rest inside each set
        rests, spanned = [], []
        filling = zip(_outwards(quotas), _fill(quotas, members), strict=True)
        for (quota, parent, capacity), (kept, _) in filling:
            here = waiting.at(quota)
            # A set that is little larger than a rest inside it leaves its places to the next.
            is_apart = parent == NO_QUOTA or capacity >= growth * inner[quota]
            if len(here) and len(kept) == capacity and is_apart:
                late = here > kept.max(initial=-1)
                if late.any():
                    rests.append(kept)
                    spanned.append(here[late])
                    here, inner[quota] = here[~late], capacity
            waiting.pass_on(parent, here)
            inner[parent] = max(inner[parent], inner[quota])
        if growth > 1 and len(missed := waiting.left_over()):
            exact = self._circuits(missed)
            rests += exact.rests
            spanned += Sets.grouped(exact.elements, exact.rest_of, len(exact.rests))
        elements = Sets.of(spanned)
        return Proposals(elements.members, Sets.of(rests), elements.owners)


class _Rising:
    """Places that start in their smallest sets, and are passed on to the sets around those."""

    def __init__(self, quotas: Quotas, places: Ints) -> None:
        smallest = quotas.smallest[places]
        inside = smallest != NO_QUOTA
        self._starting = Sets.grouped(places[inside], smallest[inside], len(quotas.parents))
        self._passed: dict[int, list[Ints]] = defaultdict(list)

    def at(self, quota: int) -> Ints:
        """Take the places that have reached this set, in order."""
        pieces = self._starting[quota], *self._passed.pop(quota, ())
        return np.sort(np.concatenate(pieces), kind="stable")

    def pass_on(self, parent: int, places: Ints) -> None:
        self._passed[parent].append(places)

    def left_over(self) -> Ints:
        return np.concatenate([EMPTY, *self._passed[NO_QUOTA]])


def _without_idle_sets(quotas: Quotas) -> Quotas:
    """The same matroid, without each set whose capacity is no less than that of one around it."""
    # For each set, the smallest set around it that stays, or itself. The last is for NO_QUOTA.
    home = [*range(len(quotas.parents)), NO_QUOTA]
    for quota, parent, capacity in reversed(list(_outwards(quotas))):
        if parent != NO_QUOTA and capacity >= quotas.capacities[home[parent]]:
            home[quota] = home[parent]
    stays = np.array(home[:-1]) == np.arange(len(quotas.parents))
    number = np.append(stays.cumsum() - 1, NO_QUOTA).astype(np.int32)[home]
    return Quotas(number[quotas.smallest], number[quotas.parents[stays]], quotas.capacities[stays])


def _outwards(quotas: Quotas) -> Iterator[tuple[int, int, int]]:
    """Each set with its parent and its capacity, from the inside out."""
    parents, capacities = quotas.parents.tolist(), quotas.capacities.tolist()
    return zip(range(len(parents)), parents, capacities, strict=True)


def _fill(quotas: Quotas, places: Ints) -> Iterator[tuple[Ints, Ints]]:
    """For each set, what it keeps and what it turns away, of all that those inside it kept."""
    rising = _Rising(quotas, places)
    for quota, parent, capacity in _outwards(quotas):
        here = rising.at(quota)
        rising.pass_on(parent, here[:capacity])
        yield here[:capacity], here[capacity:]
