"""Reject what a hint can show to be spanned, and leave the rest to an ordinary algorithm."""

from collections.abc import Callable

import numpy as np

from matroid_client.hints.predictors.prediction import Blocks
from matroid_client.hints.proposer import Proposer
from matroid_client.queries.asking import Asking
from matroid_client.tasks.basis.algorithms.setting import Setting
from matroid_client.tasks.basis.hinted.blocks import BlockReducer
from matroid_client.tasks.basis.hinted.checking import Checker
from matroid_client.tasks.basis.hinted.guarantee import Guarantee
from matroid_client.tasks.basis.hinted.hinting import Hinting
from matroid_client.tasks.basis.hinted.leftover import Kind, finish, kinds_of
from matroid_client.tasks.basis.state import BasisState

# Goes up whenever a hinted run comes to ask other queries.
REVISION = 1
# A hint has earned a say in the rest of the run if it led to this share of the rejections that it
# foretold.
USEFUL_SHARE = 0.25


def run(
    state: BasisState,
    setting: Setting,
    hinting: Hinting,
    algorithm: Callable[[BasisState, Setting], Asking[None]],
    *,
    is_auto: bool,
) -> Asking[None]:
    """With `auto`, the bill is at most 1.1 times greedy's, whatever the hint."""
    if setting.weights is None:  # Over its own basis, a table is right for any matroid.
        undecided = state.undecided
        state.reorder(undecided[np.argsort(~np.isin(undecided, hinting.hint.basis), kind="stable")])
    guarantee = Guarantee(state, setting.price)
    guide = yield from _use(state, setting, guarantee, hinting)
    if not state.remaining:
        return
    if not is_auto:
        yield from algorithm(state, setting)
    elif guide:
        yield from finish(state, guarantee, kinds_of(guide, hinting.hint.known))
    else:
        yield from guarantee.spend(algorithm(state, setting))
        yield from finish(state, guarantee, np.full(len(state.order), Kind.UNKNOWN))


def _use(
    state: BasisState, setting: Setting, guarantee: Guarantee, hinting: Hinting
) -> Asking[Proposer | None]:
    """Try each reading until one is right. Returns the one that helped most, if any was useful."""
    guide, most, rank = None, 0, 0
    layers: list[Blocks] = []
    # A resumed state puts its rejected elements first, though they need not be better than others.
    order = state.order[state.alive[state.order]]
    for reading in hinting.hint.readings:
        if not state.remaining:
            break
        proposer = Proposer(reading(), order, len(state.order), setting.random)
        foretold, before = len(proposer.prediction.spanned), state.rejections
        rank = rank or len(proposer.prediction.basis)
        checker = Checker(state, setting.price, guarantee, proposer, hinting)
        yield from checker.run()
        rejected = state.rejections - before
        if rejected > most and state.rejections >= USEFUL_SHARE * foretold:
            guide, most = proposer, rejected
        if checker.was_right and not layers and reading is hinting.hint.readings[0]:
            return guide
        layers = layers or reading().blocks(order)
    yield from BlockReducer(state, setting.price, guarantee, hinting, rank).run(layers)
    return guide
