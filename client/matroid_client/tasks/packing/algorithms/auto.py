"""The most disjoint bases, by the push-relabel of `partition` with elements allowed to stay out.

After finding one basis, and so the rank r, it tries for twice as many as it has, until a witness
shows that there are fewer. Then it empties the smallest sets and goes on filling the others.

If some set is short of a basis, the pool's lowest level keeps rising. An empty level below it
gives a witness, so the search ends whatever the oracle answers.
"""

from matroid_client.algorithms.asking import Asking, Random
from matroid_client.algorithms.basis.parallel import decide_in_parallel
from matroid_client.algorithms.lockstep.lockstep import Lockstep
from matroid_client.algorithms.lockstep.sets import LevelledSets
from matroid_client.algorithms.lockstep.state import confirm
from matroid_client.errors import InvalidInput
from matroid_client.oracle.batch import EMPTY
from matroid_client.oracle.costs import CostFunction
from matroid_client.tasks.packing.state import PackingState

# Goes up whenever this file comes to ask other queries.
REVISION = 1


def pack_bases(state: PackingState, price: CostFunction, random: Random) -> Asking[None]:
    if not state.bases:
        state.first.reorder(random.permutation(state.first.undecided))
        yield from decide_in_parallel(state.first, price, random)
        if not state.first.rank:
            raise InvalidInput(
                "the matroid has rank 0: its only basis is the empty set, of which any number "
                "are disjoint, so there is no largest packing"
            )
        state.found_bases([state.first.basis])
    while (missing := state.most - len(state.bases)) > 0:
        empty = [EMPTY] * min(missing, len(state.bases))
        sets = LevelledSets(state.size, [*state.bases, *empty], random, state.rank)
        yield from _fill(state, Lockstep(sets, price))
    if len(state.bases) > 1:
        yield from confirm(state.bases)


def _fill(state: PackingState, lockstep: Lockstep) -> Asking[None]:
    """Make every set a basis, after dropping those that a witness shows to be too many."""
    while len(state.bases) < min(lockstep.sets.count, state.most):
        if state.most < lockstep.sets.count:
            lockstep.resize(state.most)
        # Most of the pool will never be needed, so the shortest ways in are tried first.
        yield from lockstep.step(lowest_only=True)
        bases = [own for own in lockstep.layout.whole_sets() if len(own) == state.rank]
        if len(bases) > len(state.bases):
            state.found_bases(bases)
        for span in lockstep.spans():
            if state.improves(span.size, len(span.basis)):
                state.found_witness(lockstep.elements_of(span), span.basis.copy())
