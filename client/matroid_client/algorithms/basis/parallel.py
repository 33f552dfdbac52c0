"""The best basis in few requests, for about greedy's bill.

`Runs` is the main search, and is enough for an exact answer. The other searches share its requests
and only reject elements ahead of it. That is always sound, since an element that is the last of a
circuit within any subset is outside the best basis.

- Blocks of neighbouring rows lower the bill, in a file that keeps related rows together.
- Lanes and blocks of neighbours in the order save requests, once clashes prove crowded.
"""

from contextlib import closing

import numpy as np

from matroid_client.algorithms.asking import Asking, Interleaver, Random
from matroid_client.algorithms.basis.blocks import reduce_order_blocks, reduce_row_blocks
from matroid_client.algorithms.basis.lanes import reduce_lanes_alone, reduce_lanes_with_basis
from matroid_client.algorithms.basis.runs import Runs
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.weights import comparable
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction

# In a random order, the crowding ends near 1 and seldom passes 1.5.
CROWDED = 1.75


def parallel_basis(state: BasisState, setting: Setting) -> Asking[None]:
    """Ties are shuffled, because neighbouring rows of a file tend to lie on common circuits."""
    elements = state.undecided
    opens_tier = np.zeros(len(elements), np.bool_)
    if setting.weights is not None:
        weights = comparable(setting.weights)[elements]
        opens_tier[1:] = weights[1:] != weights[:-1]
    tiers = np.zeros(len(state.order), np.int32)
    tiers[elements] = tier = opens_tier.cumsum(dtype=np.int64)
    keys = tier * len(elements) + setting.random.permutation(len(elements))
    state.reorder(elements[keys.argsort(kind="stable")])
    yield from decide_in_parallel(state, setting.price, setting.random, tiers)


def decide_in_parallel(
    state: BasisState, price: CostFunction, random: Random, tiers: Ints | None = None
) -> Asking[None]:
    """Decide every undecided element, in the state's own order.

    The elements already accepted may be any members of the best basis. `tiers` says which ones
    tie, if that is known: it gives each element the number of distinct weights above its own.
    """
    if not state.remaining:
        return
    runs = Runs(state)

    def with_no_base() -> Asking[None]:
        yield from runs.until_crowding(CROWDED)
        yield from reduce_lanes_alone(state, price)
        yield from reduce_order_blocks(state, price, tiers)

    def with_basis() -> Asking[None]:
        yield from runs.until_crowding(CROWDED)
        yield from reduce_lanes_with_basis(state, price, runs)

    in_rows = reduce_row_blocks(state, price, tiers)
    with closing(Interleaver()) as searches:
        # The main search comes last, so that it sees what the others have just rejected.
        for search in in_rows, with_no_base(), with_basis(), runs.finish():
            searches.add(search)
        while state.remaining:
            yield from searches.step()
