"""The cheapest way that we have to the smallest partition.

It comes down from above: dissolve some sets, and place their elements in the others by
push-relabel. So queries stay near n/k elements, and usually only the last attempt fails.
"""

import numpy as np

from matroid_client.errors import LoopError
from matroid_client.oracle.batch import Ints
from matroid_client.queries.asking import Asking, ask, first_dependent, separately
from matroid_client.tasks.partition.algorithms.level_bases import LevelBases
from matroid_client.tasks.partition.algorithms.partial_partition import PartialPartition
from matroid_client.tasks.partition.algorithms.placing import Placer
from matroid_client.tasks.partition.algorithms.setting import Setting
from matroid_client.tasks.partition.state import PartitionState, confirm

# The share of the sets that one attempt dissolves. More risks a failure far below the optimum,
# which is all wasted, and less would take too many attempts when there are thousands of sets.
BOLDEST, TIMIDEST = 0.3, 0.01


def auto_partition(state: PartitionState, setting: Setting) -> Asking[None]:
    price, random = setting.price, setting.random
    if state.lower_bound == state.upper_bound:
        return
    inherited = state.parts
    sets = inherited or (yield from _halve(state, random.permutation(state.size).astype(np.int32)))
    packing, placer, flats = (
        PartialPartition(sets, state.size),
        Placer(state.size, random),
        LevelBases(state, price),
    )
    share = BOLDEST
    while (k := len(packing.sets)) > state.lower_bound:
        attempt = packing.fork()
        attempt.dissolve(max(1, min(int(share * k), k - state.lower_bound)))
        if (yield from _refill(attempt, placer, flats)):
            packing = attempt
            state.found_parts(packing.sets)
            # The longer an element had to search, the fewer sets have room left.
            share = min(BOLDEST, max(TIMIDEST, 1 / (1 + placer.most_tries)))
        else:
            share /= 2
    if inherited or placer.evictor.exchanged:
        yield from confirm(packing.sets)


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


def _refill(packing: PartialPartition, placer: Placer, flats: LevelBases) -> Asking[bool]:
    """Place the whole pool, or find a witness that these sets are too few."""
    placer.begin(packing)
    while len(packing.pool):
        yield from flats.lift(packing)
        yield from flats.sweep(packing)
        if flats.refutes(packing):
            return False
        homeless = yield from placer.place(packing)
        yield from flats.promote(packing, homeless)
    return True
