"""Plain greedy in many *lanes* at once. A lane is a short stretch of the order.

Lanes of k elements take k requests however many clashes they hold. So they suit an order in which
neighbours lie on common circuits, where `Runs` would take two requests for each.
"""

import math

import numpy as np

from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.basis.runs import Runs
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.oracle.batch import EMPTY, Group, Ints
from matroid_client.oracle.costs import CostFunction

# Each pass also finds most of the circuits that the ends of the shorter lanes cut apart.
LENGTHS = 8, 32, 128
# A pass with no base waits for a basis this many times as long as its lanes, so as to be cheap.
LEAST_RANK = 2
# A pass is skipped unless the next is this many times dearer, as when all queries cost the same.
DEARER = 1.25
# A pass that rejects less than this share of the elements is the last.
FRUITFUL = 0.05
# Lanes with the basis wait for so much more crowding, which takes a few short runs.
MORE_CROWDING = 1.0
# Their survivors are paid for twice. So they run only where at most this share is accepted, and
# while their survivors have cost at most this share of n queries at the present price.
MOST_ACCEPTED = 0.45
MOST_WASTED = 0.25
# There are √n of them, of this many times √n elements. Longer ones would outlive their basis.
LENGTH_WITH_BASIS = 0.25


def reduce_lanes_alone(state: BasisState, price: CostFunction) -> Asking[None]:
    """Pass over all the undecided elements in longer and longer lanes, with no base."""
    longest = max(LENGTHS[0], math.isqrt(state.remaining))
    lengths = sorted({min(length, longest) for length in LENGTHS})
    for length, longer in zip(lengths, [*lengths[1:], None], strict=True):
        if longer and price(longer) < DEARER * price(length):
            continue
        while state.rank < LEAST_RANK * length:
            yield []
        elements = state.undecided
        if (yield from _reduce(state, EMPTY, elements, length)) < FRUITFUL * len(elements):
            return


def reduce_lanes_with_basis(state: BasisState, price: CostFunction, runs: Runs) -> Asking[None]:
    """Whenever clashes stay crowded, pass over the next elements with the basis as a base."""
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
            rejected = yield from _reduce(state, state.basis, elements, length)
            wasted += (len(elements) - rejected) * each


def _reduce(state: BasisState, base: Ints, elements: Ints, length: int) -> Asking[int]:
    """Run greedy from `base` in each lane. Returns how many elements that rejected."""
    lanes = elements[: len(elements) // length * length].reshape(-1, length)
    kept = np.ones(lanes.shape, np.bool_)
    for step in range(length if len(lanes) else 0):
        asked = kept[:, : step + 1]
        extras, lengths = lanes[:, : step + 1][asked], asked.sum(axis=1, dtype=np.int32)
        kept[:, step] = yield [Group(base, extras, lengths)]
        state.reject(lanes[~kept[:, step], step])
    return int(np.count_nonzero(~kept))
