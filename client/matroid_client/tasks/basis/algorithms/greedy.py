"""The textbook greedy algorithm."""

from matroid_client.oracle.batch import Ints
from matroid_client.queries.asking import Asking, ask
from matroid_client.tasks.basis.state import BasisState


def greedy(state: BasisState, elements: Ints) -> Asking[None]:
    """Offer `elements`, the best undecided ones, to the basis one at a time.

    The bill is exactly the sum over elements of f(1 + the size of the basis at that moment).
    """
    for element in elements.reshape(-1, 1):
        if (yield from ask(state.basis, element)):
            state.accept(element)
        else:
            state.reject(element)
