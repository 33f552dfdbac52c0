"""Cheap rejections from blocks of some √n elements, each solved by itself and all at once.

A query within a block is small, and each rejection there spares the main search a large one. A
block goes on only while it has paid no more than it has saved, plus a *stake*. So blocks that hold
no circuits cannot waste more than their stakes.
"""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import cast

import numpy as np

from matroid_client.algorithms.asking import Asking, together
from matroid_client.algorithms.basis.runs import Runs
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.oracle.batch import EMPTY, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction

# A block holds this many times √n elements. Larger ones find more circuits, but at a higher price.
BLOCK_SIZE = 4
# To keep equal weights together, a block may be this many times smaller or larger.
STRETCH = 3
# A block this large is first asked about whole, as runs through one with no circuit take time.
LARGE_BLOCK = 2000
# Stakes, as shares of what greedy pays for a block. Rows are always tried, so theirs is low.
ROW_STAKE = 0.025
ORDER_STAKE = 0.15
# Shuffling ties gives up what greedy gains from a file's order, which rows may spend to win back.
TIED_ROW_STAKE = 0.1


def reduce_row_blocks(state: BasisState, price: CostFunction, tiers: Ints | None) -> Asking[None]:
    """Blocks of elements whose numbers are close."""
    places, size = state.place[np.sort(state.undecided)], _block_size(state)
    if len(places) > size:
        mostly_tied = tiers is not None and 2 * int(tiers.max()) < len(places)
        stake = TIED_ROW_STAKE if mostly_tied else ROW_STAKE
        pieces = np.split(places, range(size, len(places), size))
        blocks = (state.order[np.sort(piece)] for piece in pieces)
        yield from together(_reduce(state, price, block, stake) for block in blocks)


def reduce_order_blocks(state: BasisState, price: CostFunction, tiers: Ints | None) -> Asking[None]:
    """Blocks of elements that are close in the order, cut between unequal weights if possible."""
    elements = state.undecided
    ordered = elements if tiers is None else tiers[elements]
    blocks = np.split(elements, list(_cuts(ordered, _block_size(state))))
    yield from together(_reduce(state, price, block, ORDER_STAKE) for block in blocks)


def _block_size(state: BasisState) -> int:
    return BLOCK_SIZE * math.isqrt(len(state.order)) + 1


def _cuts(tiers: Ints, size: int) -> Iterator[int]:
    """Positions about `size` apart, each moved to the nearest change of tier if one is in reach."""
    changes, cut = np.flatnonzero(tiers[1:] != tiers[:-1]) + 1, 0
    while cut + size < len(tiers):
        first, stop = changes.searchsorted((cut + size // STRETCH + 1, cut + size * STRETCH))
        cut, near = cut + size, changes[first:stop]
        if len(near):
            cut = int(near[np.abs(near - cut).argmin()])
        yield cut


def _reduce(state: BasisState, price: CostFunction, block: Ints, stake: float) -> Asking[None]:
    """Reject what the block's own best basis leaves out. The block comes best first."""
    own = BasisState(np.arange(len(block), dtype=np.int32))
    paid, earned = 0, math.ceil(stake * len(block))
    with closing(_search(own)) as search, suppress(StopIteration):
        questions = next(search)
        while True:
            [(base, extras, lengths, prefixes)] = cast(list[PrefixGroup], questions)
            paid += price.total(prefixes + lengths)
            place = int(state.place[block[own.frontier]])
            # A rejection saves more as the basis grows, so waiting may make this affordable.
            while paid > earned * price(state.rank + 1):
                if state.frontier > place:
                    return
                yield []
            answers = yield [PrefixGroup(block[base], block[extras], lengths, prefixes)]
            try:
                questions = search.send(answers)
            finally:
                earned += state.reject(block[~own.alive])


def _search(own: BasisState) -> Asking[None]:
    if (size := len(own.order)) >= LARGE_BLOCK:
        whole = PrefixGroup(own.order, EMPTY, np.zeros(1, np.int32), np.array([size], np.int32))
        if (yield [whole])[0]:
            return
    yield from Runs(own).finish()
