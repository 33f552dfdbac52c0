"""The best basis in few requests, for about greedy's bill.

`Runs` is the main search, and is enough for an exact answer. The other searches share its requests
and only reject elements ahead of it. That is always sound, since an element that is the last of a
circuit within any subset is outside the best basis.

- A *block* is some √n elements that are solved by themselves. Its queries are small, and each of
  its rejections spares the main search a large one. It goes on only while it has paid no more than
  it has saved plus a *stake*, so blocks that hold no circuits waste no more than their stakes.
- A *lane* is a short stretch of the order, on which plain greedy runs. Any number of lanes of k
  elements take k requests, where the main search takes two for each circuit that it meets.

Blocks of neighbouring rows lower the bill, in a file that keeps related rows together. Lanes, and
blocks of neighbours in the order, save requests once such neighbours prove to share circuits.
"""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from typing import cast

import numpy as np

from matroid_client.algorithms.asking import Asking, Interleaver, Random, together
from matroid_client.algorithms.basis.runs import Runs
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.weights import comparable
from matroid_client.oracle.batch import EMPTY, Group, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction

# Neighbours in the order are taken to share circuits once `Runs.crowding` passes this. In a random
# order it ends near 1, and seldom passes 1.5.
CROWDED = 1.75

# A block holds this many times √n elements. Larger ones find more circuits, but at a higher price.
BLOCK_SIZE = 4
# To keep equal weights together, a block may be this many times smaller or larger.
STRETCH = 3
# A block this large is first asked about whole, as runs through one with no circuit take time.
LARGE_BLOCK = 2000
# Stakes, as shares of what greedy pays for a block. Blocks of rows always run, so theirs is low.
ROW_STAKE, ORDER_STAKE = 0.025, 0.15
# Shuffling ties gives up what greedy gains from a file's order. So where most weights tie, blocks
# of rows get this higher stake to win that back.
TIED_ROW_STAKE = 0.1

# Lanes by themselves make a pass at each length, which finds the circuits that shorter ones cut.
LANE_LENGTHS = 8, 32, 128
# A pass waits for a basis this many times as long as its lanes, so that it is cheaper than greedy.
LEAST_RANK = 2
# A pass is skipped unless the next one's queries cost this many times more than its own.
DEARER = 1.25
# A pass that rejects less than this share of the elements is the last.
FRUITFUL = 0.05

# Lanes on top of the basis run each time that `Runs.crowding` has grown by this much.
MORE_CROWDING = 1.0
# An element that such a lane keeps is paid for twice. So they run only where at most this share of
# the elements is accepted, and until the second payments come to this share of n greedy queries.
MOST_ACCEPTED, MOST_WASTED = 0.45, 0.25
# There are √n such lanes, of this many times √n elements. In longer ones the basis would go stale.
LENGTH_WITH_BASIS = 0.25


def parallel_basis(state: BasisState, setting: Setting) -> Asking[None]:
    """Ties are shuffled, because neighbouring rows of a file tend to lie on common circuits."""
    elements = state.undecided
    # A *tier* is a run of equal weights.
    opens_tier = np.zeros(len(elements), np.bool_)
    if setting.weights is not None:
        weights = comparable(setting.weights)[elements]
        opens_tier[1:] = weights[1:] != weights[:-1]
    tiers = np.zeros(len(state.order), np.int32)
    tiers[elements] = tier = opens_tier.cumsum(dtype=np.int64)
    keys = tier * len(elements) + setting.random.permutation(len(elements))
    state.reorder(elements[keys.argsort(kind="stable")])
    yield from decide_in_parallel(state, setting.price, setting.random, tiers)


def decide_in_parallel(
    state: BasisState, price: CostFunction, random: Random, tiers: Ints | None = None
) -> Asking[None]:
    """Decide every undecided element, in the state's own order.

    The elements already accepted may be any members of the best basis. `tiers` says which ones
    tie, if that is known: it gives each element the number of distinct weights above its own.
    """
    if not state.remaining:
        return
    runs = Runs(state)

    def with_no_base() -> Asking[None]:
        yield from runs.until_crowding(CROWDED)
        yield from reduce_lanes_alone(state, price)
        yield from reduce_order_blocks(state, price, tiers)

    def with_basis() -> Asking[None]:
        yield from runs.until_crowding(CROWDED)
        yield from reduce_lanes_with_basis(state, price, runs)

    in_rows = reduce_row_blocks(state, price, tiers)
    with closing(Interleaver()) as searches:
        # The main search comes last, so that it sees what the others have just rejected.
        for search in in_rows, with_no_base(), with_basis(), runs.finish():
            searches.add(search)
        while state.remaining:
            yield from searches.step()


def reduce_row_blocks(state: BasisState, price: CostFunction, tiers: Ints | None) -> Asking[None]:
    """Blocks of elements whose numbers are close."""
    places, size = state.place[np.sort(state.undecided)], _block_size(state)
    if len(places) > size:
        mostly_tied = tiers is not None and 2 * int(tiers.max()) < len(places)
        stake = TIED_ROW_STAKE if mostly_tied else ROW_STAKE
        pieces = np.split(places, range(size, len(places), size))
        blocks = (state.order[np.sort(piece)] for piece in pieces)
        yield from together(_reduce_block(state, price, block, stake) for block in blocks)


def reduce_order_blocks(state: BasisState, price: CostFunction, tiers: Ints | None) -> Asking[None]:
    """Blocks of elements that are close in the order, cut between unequal weights if possible."""
    elements = state.undecided
    ordered = elements if tiers is None else tiers[elements]
    blocks = np.split(elements, list(_cuts(ordered, _block_size(state))))
    yield from together(_reduce_block(state, price, block, ORDER_STAKE) for block in blocks)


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


def _reduce_block(
    state: BasisState, price: CostFunction, block: Ints, stake: float
) -> Asking[None]:
    """Reject what the block's own best basis leaves out. The block comes best first."""
    own = BasisState(np.arange(len(block), dtype=np.int32))
    # What it has earned is counted in greedy's queries: the stake, and one for each rejection.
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
    """Decide the elements of one block, in its own numbers."""
    if (size := len(own.order)) >= LARGE_BLOCK:
        whole = PrefixGroup(own.order, EMPTY, np.zeros(1, np.int32), np.array([size], np.int32))
        if (yield [whole])[0]:
            return
    yield from Runs(own).finish()


def reduce_lanes_alone(state: BasisState, price: CostFunction) -> Asking[None]:
    """Pass over all the undecided elements in longer and longer lanes, with no base."""
    longest = max(LANE_LENGTHS[0], math.isqrt(state.remaining))
    lengths = sorted({min(length, longest) for length in LANE_LENGTHS})
    for length, longer in zip(lengths, [*lengths[1:], None], strict=True):
        if longer and price(longer) < DEARER * price(length):
            continue
        while state.rank < LEAST_RANK * length:
            yield []
        elements = state.undecided
        if (yield from _reduce_lanes(state, EMPTY, elements, length)) < FRUITFUL * len(elements):
            return


def reduce_lanes_with_basis(state: BasisState, price: CostFunction, runs: Runs) -> Asking[None]:
    """Whenever the crowding grows, pass over the next elements with the basis as a base."""
    size, wasted = state.remaining, 0
    count = math.isqrt(size) + 1
    length = math.ceil(LENGTH_WITH_BASIS * count) + 1
    while True:
        rank, frontier = state.rank, state.frontier
        yield from runs.until_crowding(runs.crowding + MORE_CROWDING)
        each = price(state.rank + 1)
        mostly_rejected = state.rank - rank <= MOST_ACCEPTED * (state.frontier - frontier)
        if mostly_rejected and wasted <= math.ceil(MOST_WASTED * size) * each:
            elements = runs.upcoming(count * length)
            rejected = yield from _reduce_lanes(state, state.basis, elements, length)
            wasted += (len(elements) - rejected) * each


def _reduce_lanes(state: BasisState, base: Ints, elements: Ints, length: int) -> Asking[int]:
    """Run greedy from `base` in each lane. Returns how many elements that rejected."""
    lanes = elements[: len(elements) // length * length].reshape(-1, length)
    kept = np.ones(lanes.shape, np.bool_)
    for step in range(length if len(lanes) else 0):
        asked = kept[:, : step + 1]
        extras, lengths = lanes[:, : step + 1][asked], asked.sum(axis=1, dtype=np.int32)
        kept[:, step] = yield [Group(base, extras, lengths)]
        state.reject(lanes[~kept[:, step], step])
    return int(np.count_nonzero(~kept))
