"""The textbook greedy algorithm."""

from matroid_client.algorithms.asking import Asking, ask
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.oracle.batch import Ints


def greedy(state: BasisState, setting: Setting) -> Asking[None]:
    """The bill is exactly the sum over elements of f(1 + the size of the basis at that moment)."""
    yield from offer_in_turn(state, state.undecided)


def offer_in_turn(state: BasisState, elements: Ints) -> Asking[None]:
    """Offer `elements`, the best undecided ones, to the basis one at a time."""
    for element in elements.reshape(-1, 1):
        if (yield from ask(state.basis, element)):
            state.accept(element)
        else:
            state.reject(element)
