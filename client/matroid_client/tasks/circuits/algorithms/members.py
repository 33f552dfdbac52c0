"""Adding members to the independent set of a table."""

import numpy as np

from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, Random, ask
from matroid_client.tasks.basis.algorithms.parallel import decide_in_parallel
from matroid_client.tasks.basis.state import BasisState
from matroid_client.tasks.circuits.state import CircuitsState


def offer_whole(state: CircuitsState, elements: Ints) -> Asking[bool]:
    """Add these undecided elements to the members if they all fit, which takes one query."""
    if len(elements) and not (yield from ask(state.members, elements)):
        return False
    state.accept(elements)
    return True


def offer(
    state: CircuitsState, elements: Ints, price: CostFunction, random: Random
) -> Asking[None]:
    """Add each of these undecided elements to the members, unless they span it by then."""
    members = state.members
    offered = np.concatenate((members, elements))
    others = np.setdiff1d(np.arange(state.size, dtype=np.int32), offered, assume_unique=True)
    greedy = BasisState(np.concatenate((others, offered)))
    greedy.reject(others)
    greedy.accept(members)
    try:
        yield from decide_in_parallel(greedy, price, random)
    finally:
        state.accept(greedy.basis)
