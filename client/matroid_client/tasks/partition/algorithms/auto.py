"""The default way to the smallest partition, which looks for a low bill.

It comes down from above: dissolve some sets, and place their elements in the others by
push-relabel. So queries stay near n/k elements, and usually only the last attempt fails.
`placing` has the pushes, and `level_bases` the relabelling.

The levels and their invariant are from Frank and Miklós, "Simple push-relabel algorithms for
matroids and submodular flows" (2012). The witness is from Edmonds, "Minimum partition of a matroid
into independent subsets" (1965).
"""

import numpy as np

from matroid_client.algorithms.asking import Asking, ask, confirm, first_dependent
from matroid_client.oracle.batch import Ints
from matroid_client.tasks.partition.algorithms.level_bases import LevelBases, PartialPartition
from matroid_client.tasks.partition.algorithms.placing import Placer
from matroid_client.tasks.partition.algorithms.state import (
    PartitionState,
    Setting,
    cut_until_independent,
)

# The share of the sets that one attempt dissolves. More risks a failure far below the optimum,
# which is all wasted, and less would take too many attempts when there are thousands of sets.
LARGEST_SHARE, SMALLEST_SHARE = 0.3, 0.01


def auto_partition(state: PartitionState, setting: Setting) -> Asking[None]:
    price, random = setting.price, setting.random
    if state.lower_bound == state.upper_bound:
        return
    resumed = bool(state.parts)
    if not resumed:
        yield from _first_bounds(state, random.permutation(state.size).astype(np.int32))
    assert state.parts
    partial = PartialPartition(state.parts, state.size)
    placer, bases = Placer(state.size, random), LevelBases(state, price)
    share = LARGEST_SHARE
    while (k := len(partial.sets)) > state.lower_bound:
        attempt = partial.fork()
        attempt.dissolve(max(1, min(int(share * k), k - state.lower_bound)))
        if (yield from _refill(attempt, placer, bases)):
            partial = attempt
            state.found_parts(partial.sets)
            # The longer an element had to search, the fewer sets have room left.
            share = min(LARGEST_SHARE, max(SMALLEST_SHARE, 1 / (1 + placer.most_tries)))
        else:
            share /= 2
    if resumed or placer.evictor.exchanged:
        yield from confirm(partial.sets)


def _first_bounds(state: PartitionState, elements: Ints) -> Asking[None]:
    """A first partition, and a witness that one part is too few."""
    if len(chain := (yield from cut_until_independent(state, elements, 2))):
        half = (len(chain) + 1) // 2
        length = yield from first_dependent(lambda length: ask(chain[:length]), half, len(chain))
        state.found_witness(chain[:length], chain[: length - 1])


def _refill(partial: PartialPartition, placer: Placer, bases: LevelBases) -> Asking[bool]:
    """Place the whole pool, or find a witness that these sets are too few."""
    placer.begin(partial)
    while len(partial.pool):
        yield from bases.lift(partial)
        yield from bases.sweep(partial)
        if bases.refutes(partial):
            return False
        refused_by_all = yield from placer.place(partial)
        yield from bases.promote(partial, refused_by_all)
    return True
