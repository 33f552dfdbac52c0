"""The smallest partition in few requests, by the push-relabel of `algorithms.lockstep`.

Like `auto` it comes down from above, by dissolving sets into the pool. Unlike it, it never waits
for an attempt to end and never goes back: it dissolves more sets once most of the pool is placed,
and adds empty ones when a witness shows that they are needed. Elements keep their levels.
"""

import numpy as np

from matroid_client.algorithms.asking import Asking, confirm
from matroid_client.algorithms.lockstep import Lockstep
from matroid_client.algorithms.lockstep.sets import LevelledSets
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Ints, PrefixGroup
from matroid_client.tasks.partition.algorithms.state import (
    PartitionState,
    Setting,
    cut_until_independent,
)

# For the first partition, a dependent piece is cut into this many. More would leave more parts.
PIECES = 4
# The search for a first circuit cuts its range into this many. It is a tiny share of the bill.
PREFIXES = 32
# The most and the least share of the sets to dissolve at once. Going far below the optimum is all
# waste, so the share falls as room gets scarce.
BOLDEST, TIMIDEST = 0.5, 0.15
# The share is divided by 1 plus this many times the part of the sets that some element has tried.
CAUTION = 3.0
# Among very many sets nobody tries a large part, so there this many tries show that room is scarce.
LONG_SEARCH = 4
# More sets are dissolved once the pool is down to this share of what the last ones held.
DRAINED = 0.3
# None are while the pool has this many risen elements for each set, a sign of too few sets.
STUCK = 0.3


def parallel_partition(state: PartitionState, setting: Setting) -> Asking[None]:
    if state.lower_bound == state.upper_bound:
        return
    if state.parts is None:
        elements = setting.random.permutation(state.size).astype(np.int32)
        if len(chain := (yield from cut_until_independent(state, elements, PIECES))):
            length = yield from _first_dependent(chain)
            state.found_witness(chain[:length], chain[: length - 1])
    if state.parts and state.lower_bound < len(state.parts):
        sets = LevelledSets(state.size, state.parts, setting.random)
        yield from _descend(state, Lockstep(sets, setting.price))
        yield from confirm(state.parts)


def _first_dependent(chain: Ints) -> Asking[int]:
    """The length of the shortest dependent prefix of a dependent `chain` that has no loop."""
    low, high = 1, len(chain)
    while high - low > 1:
        cuts = np.unique(low + (high - low) * np.arange(PREFIXES + 1) // PREFIXES).astype(np.int32)
        independent = yield [PrefixGroup(chain, EMPTY, np.zeros_like(cuts[1:-1]), cuts[1:-1])]
        passed = int(np.append(independent, False).argmin())
        low, high = cuts[passed : passed + 2].tolist()
    return high


def _descend(state: PartitionState, lockstep: Lockstep) -> Asking[None]:
    """Step until the bounds meet. Sets are added only up to the lower bound, so none go again."""
    sets, dissolved = lockstep.sets, 0
    while state.parts and state.lower_bound < len(state.parts):
        pool, k = lockstep.layout.pool, sets.count
        risen = np.count_nonzero(sets.level[pool])
        if k < state.lower_bound:
            lockstep.resize(state.lower_bound)
        elif k > state.lower_bound and len(pool) <= DRAINED * dissolved and risen <= STUCK * k:
            lockstep.resize(max(state.lower_bound, k - max(1, int(_share(lockstep) * k))))
            dissolved = len(lockstep.layout.pool) - len(pool)
        else:
            yield from lockstep.step()
            _look_for_witness(state, lockstep)
            _look_for_parts(state, lockstep)


def _share(lockstep: Lockstep) -> float:
    """The share of the sets to dissolve next, which falls as room gets harder to find."""
    sets, tries = lockstep.sets, int(lockstep.sets.tried.max())
    many_small_sets = sets.count**2 > sets.size
    if lockstep.layout.levels > 1 or (many_small_sets and tries >= LONG_SEARCH):
        return TIMIDEST
    return max(TIMIDEST, BOLDEST / (1 + CAUTION * (tries / sets.count)))


def _look_for_parts(state: PartitionState, lockstep: Lockstep) -> None:
    """The sets are parts, and so are the pool's elements that left one set together."""
    sets, pool = lockstep.sets, lockstep.layout.pool
    _, counts = np.unique(sets.origin[pool], return_counts=True)
    if state.parts and sets.count + len(counts) < len(state.parts):
        by_origin = sets.names[pool[sets.origin[pool].argsort(stable=True)]]
        state.found_parts([*lockstep.layout.whole_sets(), *np.split(by_origin, counts.cumsum())])


def _look_for_witness(state: PartitionState, lockstep: Lockstep) -> None:
    """Record any stronger witness. An empty level below the pool gives one, so the run ends."""
    for span in lockstep.spans():
        if span.size > state.lower_bound * len(span.basis):
            elements = lockstep.elements_of(span)
            if not len(span.basis):
                raise NotAMatroid(
                    f"the oracle is not a matroid: its answers make element {elements[0]} a loop, "
                    "and also a member of an independent set"
                )
            state.found_witness(elements, span.basis.copy())
