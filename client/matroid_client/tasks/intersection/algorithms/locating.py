"""Finding, for many elements at once, the one group of a basis that spans each."""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms.arrays import Indices, ranges
from matroid_client.algorithms.asking import Asking
from matroid_client.oracle.batch import Answers, Batch, Ints
from matroid_client.oracle.costs import CostFunction

# The most blocks into which a stretch is cut. More would save requests and add queries.
_MOST_BLOCKS = 20
# Where a small query costs about as much as a large one, few blocks mean few queries.
_BLOCKS_AT_A_FLAT_PRICE = 4
# The first blocks are tried in this many requests, which saves a third of their cost.
_WAVES = 3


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
            block = np.resize(wave, len(rows))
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
        order = np.argsort(starts, kind="stable")
        low, first, counts = np.unique(starts[order], return_index=True, return_counts=True)
        high = stops[order[first]]
        sizes, ones = (high - low).astype(np.int32), np.ones(len(elements), np.int32)
        bases = cells[ranges(low, high)]
        spanned[order] = ~(
            yield [Batch(sizes, counts.astype(np.int32), ones, bases, elements[order])]
        )
    return spanned
