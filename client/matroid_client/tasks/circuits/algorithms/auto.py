"""A basis, and then a search for each circuit, with the most used members first."""

import numpy as np

from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, Random
from matroid_client.queries.circuit_search import Search, find_circuits
from matroid_client.tasks.basis.algorithms.parallel import decide_in_parallel
from matroid_client.tasks.basis.state import BasisState
from matroid_client.tasks.circuits.state import CircuitsState

# Goes up whenever the search comes to ask other queries.
REVISION = 1


def find_table(state: CircuitsState, price: CostFunction, random: Random) -> Asking[None]:
    spanned = np.array(list(state.rests), np.int32)
    shuffled = random.permutation(state.undecided)
    greedy = BasisState(np.concatenate((spanned, state.members, shuffled)))
    greedy.reject(spanned)
    greedy.accept(state.members)
    try:
        yield from decide_in_parallel(greedy, price, random)
    finally:
        state.accept(greedy.basis)
    uses = np.zeros(state.size, np.intp)
    while len(wave := state.undecided[: 16 + len(state.rests)].tolist()):
        members = state.members[np.argsort(-uses[state.members], kind="stable")]
        searches = [Search(element, members) for element in wave]
        for rest in (yield from find_circuits(searches, lambda i, c: state.record(wave[i], c))):
            uses[rest] += 1
