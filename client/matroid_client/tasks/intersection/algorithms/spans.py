"""Which elements are spanned, and by what: a record of that, and three cheap ways to find out."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from matroid_client.algorithms.arrays import Indices, ranges, stable_order
from matroid_client.algorithms.asking import Asking, each_with
from matroid_client.oracle.batch import EMPTY, Answers, Batch, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction

# After a run that does not fit, one request asks the next elements one by one: as many
# as should leave this many that are not spanned, going by the last such request.
_SCREENED = 24
# Each element is paired with at most this many before it, which bounds the number of queries.
_MOST_PARTNERS = 64
# The most blocks into which a stretch is cut. More would save requests and add queries.
_MOST_BLOCKS = 20
# Where a small query costs about as much as a large one, few blocks mean few queries.
_BLOCKS_AT_A_FLAT_PRICE = 4
# The first blocks are tried in this many requests, so that an element which an early block spans is
# spared the later ones. That saves a third of their cost.
_WAVES = 3

Exact = NDArray[Any]
"""Integers: of 64 bits where every sum fits, and Python's own where not."""


class Spans:
    """For each element outside a table, a set of elements in the table that is known to span it.

    What spans an element does so for ever, so no pivot has to touch these. Each set is stored as a
    prefix of a chain, which many elements may share, and the chains lie end to end.
    """

    def __init__(self, size: int) -> None:
        self.known: Answers = np.zeros(size, np.bool_)
        self.small: Answers = np.zeros(size, np.bool_)
        """By element: its set was a circuit or a group, so there is little to gain from another."""
        self._last = np.zeros(size, np.intp)
        self._cells: Ints = EMPTY
        self._chain_of: Indices = np.empty(0, np.intp)

    def add_prefixes(self, elements: Ints, chain: Ints, lengths: Indices) -> None:
        """Record that the first of `lengths` members of the chain span each element."""
        self._add(elements, chain, np.array([len(chain)]), lengths, small=False)

    def add_sets(self, elements: Ints, sets: Sequence[Ints], which: Indices) -> None:
        """Record that `sets[which[i]]` spans `elements[i]`."""
        sizes = np.fromiter(map(len, sets), np.intp, len(sets))
        cells = np.concatenate([EMPTY, *sets])
        self._add(elements, cells, sizes, sizes.cumsum()[which], small=True)

    def members(self, element: int) -> list[int]:
        last = self._last[element]
        first = self._chain_of.searchsorted(self._chain_of[last])
        members: list[int] = self._cells[first : last + 1].tolist()
        return members

    def least(self, levels: Exact, elements: Ints) -> Exact:
        """For each of these known elements, the least of the levels in its set."""
        values, ranks = np.unique(levels[self._cells], return_inverse=True)
        # Each chain is moved below all before it, so one running minimum starts afresh in each.
        drop = self._chain_of * len(values)
        running = np.minimum.accumulate(ranks - drop) + drop
        least: Exact = values[running[self._last[elements]]]
        return least

    def _add(
        self, elements: Ints, cells: Ints, sizes: Indices, ends: Indices, *, small: bool
    ) -> None:
        if not len(elements):
            return
        start = len(self._cells)
        self._last[elements] = start + ends - 1
        self.known[elements], self.small[elements] = True, small
        self._cells = np.concatenate((self._cells, cells))
        numbers = start + np.arange(len(sizes))
        self._chain_of = np.concatenate((self._chain_of, numbers.repeat(sizes)))


def extend(basis: Ints, elements: Ints) -> Asking[Ints]:
    """The elements that greedy adds to `basis`.

    One request tries runs of the next elements, each twice as long as the last. If one does not
    fit, another request screens the elements ahead one by one, and drops those already spanned.
    """
    start = len(basis)
    reach, width = len(elements), _SCREENED
    while len(elements):
        lengths = _ladder(min(reach, len(elements)))
        chain, none = np.concatenate((basis, elements[: lengths[-1]])), np.zeros_like(lengths)
        fits = yield [PrefixGroup(chain, EMPTY, none, len(basis) + lengths)]
        rungs = len(lengths) if fits.all() else int(fits.argmin())
        run = int(lengths[rungs - 1]) if rungs else 0
        basis, elements = chain[: len(basis) + run], elements[run:]
        if rungs == len(lengths):
            reach *= 4
            continue
        reach = max(4 * run, _SCREENED)
        if lengths[rungs] == run + 1:
            elements = elements[1:]
        if len(elements):
            ahead = elements[:width]
            free = yield [each_with(basis, ahead)]
            elements = np.concatenate((ahead[free], elements[width:]))
            width = max(_SCREENED, _SCREENED * len(ahead) // max(int(free.sum()), 4))
    return basis[start:]


def parallel_pairs(elements: Ints) -> Asking[tuple[Ints, Ints]]:
    """Elements that form a circuit with an earlier one nearby, and for each the first such one.

    It takes one request, where `extend` would take two or three for each pair.
    """
    later = np.arange(len(elements)).repeat(_MOST_PARTNERS)
    earlier = later - np.tile(np.arange(_MOST_PARTNERS, 0, -1), len(elements))
    later, earlier = later[earlier >= 0], earlier[earlier >= 0]
    counts = np.bincount(later)[1:].astype(np.int32)
    ones = np.ones(len(later), np.int32)
    batch = Batch(np.ones_like(counts), counts, ones, elements[1:], elements[earlier])
    dependent = ~(yield [batch])
    found, first = np.unique(later[dependent], return_index=True)
    return elements[found], elements[earlier[dependent][first]]


def _ladder(top: int) -> Ints:
    """1, 2, 4, 8 and so on, up to `top`."""
    lengths = [1]
    while lengths[-1] < top:
        lengths.append(min(top, 2 * lengths[-1]))
    return np.array(lengths, np.int32)


def locate(
    groups: Sequence[Ints], elements: Ints, price: CostFunction
) -> Asking[tuple[Indices, Indices]]:
    """For each element, the start and stop of a short stretch of `groups` that spans it.

    The groups together are independent. They are cut into blocks, and a block that spans an element
    is cut again. An element that no block spans gets an empty stretch. It costs less than one
    query of all the groups for each element, and all elements share the blocks as bases.
    """
    cells = np.concatenate(groups)
    bounds = np.concatenate(([0], np.cumsum([len(group) for group in groups])))
    blocks = _block_count(len(groups), len(cells), price)
    starts, stops = np.zeros((2, len(elements)), np.intp)
    going, widths, waves = np.arange(len(elements)), np.full(len(elements), len(groups)), _WAVES
    while len(going):
        origins, missing = starts[going], np.ones(len(going), np.bool_)
        for wave in np.array_split(np.arange(blocks), waves):
            rows = np.flatnonzero(missing).repeat(len(wave))
            block = np.tile(wave, int(missing.sum()))
            low = origins[rows] + widths[rows] * block // blocks
            high = origins[rows] + widths[rows] * (block + 1) // blocks
            rows, low, high = rows[low < high], low[low < high], high[low < high]
            hit = yield from _spanned(cells, bounds[low], bounds[high], elements[going[rows]])
            starts[going[rows[hit]]], stops[going[rows[hit]]] = low[hit], high[hit]
            missing[rows[hit]] = False
        going = going[~missing & (stops[going] - starts[going] > 1)]
        widths, waves = stops[going] - starts[going], 1
    return starts, stops


def _block_count(groups: int, members: int, price: CostFunction) -> int:
    if price(members + 1) < 2 * price(members // _MOST_BLOCKS + 1):
        return _BLOCKS_AT_A_FLAT_PRICE
    depth = 2
    while _MOST_BLOCKS**depth < groups:
        depth += 1
    return next(count for count in range(2, _MOST_BLOCKS + 1) if count**depth >= groups)


def _spanned(cells: Ints, starts: Indices, stops: Indices, elements: Ints) -> Asking[Answers]:
    """Whether each element is spanned by its stretch of cells. Stretches are equal or disjoint."""
    spanned = np.zeros(len(elements), np.bool_)
    if len(elements):
        order = stable_order(starts)
        first = np.flatnonzero(np.diff(starts[order], prepend=-1))
        low, high, counts = (
            starts[order[first]],
            stops[order[first]],
            np.diff(first, append=len(order)),
        )
        sizes, ones = (high - low).astype(np.int32), np.ones(len(elements), np.int32)
        bases = cells[ranges(low, high)]
        spanned[order] = ~(
            yield [Batch(sizes, counts.astype(np.int32), ones, bases, elements[order])]
        )
    return spanned
