"""The default way to the best basis, which looks for a low bill.

Acceptances are cheap in bulk, but each rejection takes a dependent query. `Windows` runs greedy
and pays for a rejection at the size of the basis. `BlockFilter` finds rejections in small blocks,
for as long as that is cheaper. Both only guess at prices: the answer is exact, and `Allowance`
holds the bill within 1.1 times greedy's, however wrong the guesses are.
"""

from contextlib import closing

from matroid_client.algorithms.asking import Asking, Interleaver
from matroid_client.algorithms.basis.block_filter import BlockFilter
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.basis.windows import Windows
from matroid_client.algorithms.guard import Allowance

# When the allowance runs out, plain greedy decides this many elements before another try.
PLAIN_STEPS = 16


def auto_basis(state: BasisState, setting: Setting) -> Asking[None]:
    price, random = setting.price, setting.random
    allowance = Allowance(state, price)
    windows, blocks = Windows(state, price), BlockFilter(state, price, random)
    while state.remaining:
        yield from allowance.spend(_side_by_side(state, windows, blocks, allowance))
        elements = state.undecided[:PLAIN_STEPS]
        nearby = state.nearby.of(elements)
        yield from allowance.plain(elements)
        windows.observe(nearby, ~state.alive[elements])


def _side_by_side(
    state: BasisState, windows: Windows, blocks: BlockFilter, allowance: Allowance
) -> Asking[None]:
    """Greedy waits while blocks find rejections more cheaply, and otherwise shares requests."""
    with closing(Interleaver()) as interleaver:
        while state.remaining:
            blocks.launch(interleaver, windows.worth, allowance.slack())
            if not (windows.busy or blocks.outbids_greedy):
                interleaver.add(windows.advance(allowance.slack()))
            if interleaver:
                yield from interleaver.step()
