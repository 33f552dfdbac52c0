"""The best basis in few requests, for about greedy's bill."""

from collections.abc import Sequence

import numpy as np

from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, Random
from matroid_client.tasks.basis.algorithms.runs import Runs
from matroid_client.tasks.basis.algorithms.setting import Setting
from matroid_client.tasks.basis.state import BasisState
from matroid_client.tasks.weights import comparable


def parallel_basis(state: BasisState, setting: Setting) -> Asking[None]:
    """Ties are shuffled, because neighbouring rows of a file tend to lie on common circuits."""
    state.reorder(_ties_shuffled(state.undecided, setting.weights, setting.random))
    yield from decide_in_parallel(state, setting.price, setting.random)


def decide_in_parallel(state: BasisState, price: CostFunction, random: Random) -> Asking[None]:
    """Decide every undecided element, in the state's own order.

    The elements already accepted may be any members of the best basis.
    """
    yield from Runs(state, price).finish()


def _ties_shuffled(elements: Ints, weights: Sequence[float] | None, random: Random) -> Ints:
    """Elements that come best first, with each stretch of equal weights in a random order."""
    if weights is None:
        return elements.take(random.permutation(len(elements)))
    ordered = comparable(weights)[elements]
    starts_stretch = np.ones(len(elements), np.bool_)
    starts_stretch[1:] = ordered[1:] != ordered[:-1]
    if starts_stretch.all():
        return elements
    keys = starts_stretch.cumsum(dtype=np.int64) * len(elements) + random.permutation(len(elements))
    return elements[np.argsort(keys)]
