"""The default way to the smallest partition, which looks for a low bill.

It comes down from above: dissolve some sets, and place their elements in the others by
push-relabel. So queries stay near n/k elements, and usually only the last attempt fails.
"""

import numpy as np

from matroid_client.algorithms.asking import Asking, ask, confirm, first_dependent, separately
from matroid_client.errors import LoopError
from matroid_client.oracle.batch import Ints
from matroid_client.tasks.partition.algorithms.level_bases import LevelBases, PartialPartition
from matroid_client.tasks.partition.algorithms.placing import Placer
from matroid_client.tasks.partition.algorithms.state import PartitionState, Setting

# The share of the sets that one attempt dissolves. More risks a failure far below the optimum,
# which is all wasted, and less would take too many attempts when there are thousands of sets.
LARGEST_SHARE, SMALLEST_SHARE = 0.3, 0.01


def auto_partition(state: PartitionState, setting: Setting) -> Asking[None]:
    price, random = setting.price, setting.random
    if state.lower_bound == state.upper_bound:
        return
    inherited = state.parts
    sets = inherited or (yield from _halve(state, random.permutation(state.size).astype(np.int32)))
    partial = PartialPartition(sets, state.size)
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
    if inherited or placer.evictor.exchanged:
        yield from confirm(partial.sets)


def _halve(state: PartitionState, elements: Ints) -> Asking[list[Ints]]:
    """A first partition, by halving what is dependent, and a witness that one part is too few."""
    sets: list[Ints] = []
    pieces = [elements]
    dependent: list[Ints] = []
    while pieces:
        answers = (yield [separately(pieces)]).tolist()
        sets += [piece for piece, yes in zip(pieces, answers, strict=True) if yes]
        refused = [piece for piece, yes in zip(pieces, answers, strict=True) if not yes]
        if loops := [int(piece[0]) for piece in refused if len(piece) == 1]:
            raise LoopError(min(loops))
        pieces = [half for piece in refused for half in np.array_split(piece, 2)]
        dependent = refused or dependent
    state.found_parts(sets)
    if dependent:
        chain = dependent[0]
        half = (len(chain) + 1) // 2
        length = yield from first_dependent(lambda length: ask(chain[:length]), half, len(chain))
        state.found_witness(chain[:length], chain[: length - 1])
    return sets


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
