"""Reject what a hint can show to be spanned, and leave the rest to an ordinary algorithm."""

from collections.abc import Callable

import numpy as np

from matroid_client.algorithms.asking import Asking, Random
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.hints.basis.blocks import BlockReducer
from matroid_client.hints.basis.checking import BREAK_EVEN, Checker
from matroid_client.hints.basis.guarantee import Guarantee
from matroid_client.hints.basis.hinting import Hinting
from matroid_client.hints.basis.leftover import Kind, finish, kinds_of
from matroid_client.hints.basis.mending import Mender
from matroid_client.hints.predictors.prediction import Blocks
from matroid_client.hints.proposer import Proposer

# Goes up whenever a hinted run comes to ask other queries.
REVISION = 1
# A hint guides the rest of the run if this share of the rejections that it foretold have come.
USEFUL_SHARE = 0.25
# A wrong hint predicts again, until so many predictions in a row have not paid, or so many in all.
POOR_PREDICTIONS, MOST_PREDICTIONS = 2, 16


def run(
    state: BasisState,
    setting: Setting,
    hinting: Hinting,
    algorithm: Callable[[BasisState, Setting], Asking[None]],
    *,
    is_auto: bool,
) -> Asking[None]:
    """With `auto`, the bill is at most 1.1 times greedy's, whatever the hint."""
    hint = hinting.hint
    if setting.weights is None and hint.is_of_this_matroid:
        # Any order will do, and over its own basis a table is right even if it is not binary.
        undecided = state.undecided
        state.reorder(undecided[np.argsort(~np.isin(undecided, hint.basis), kind="stable")])
    guarantee = Guarantee(state, setting.price)
    guide = yield from _try_readings(guarantee, hinting, setting.random)
    if not state.remaining:
        return
    if not is_auto:
        yield from algorithm(state, setting)
    elif guide:
        yield from finish(guarantee, kinds_of(guide, hint.known))
    else:
        yield from guarantee.spend(algorithm(state, setting))
        yield from finish(guarantee, np.full(len(state.order), Kind.UNKNOWN))


def _try_readings(
    guarantee: Guarantee, hinting: Hinting, random: Random
) -> Asking[Proposer | None]:
    """Returns the reading that helped most, if any was useful."""
    state, readings = guarantee.state, hinting.hint.readings
    guide, most, rank = None, 0, 0
    layers: list[Blocks] = []
    # A resumed state puts its rejected elements first, though they need not be better than others.
    order = state.order[state.alive[state.order]]
    for reading in readings:
        proposer = Proposer(reading(), order, len(state.order), random)
        foretold, before = len(proposer.prediction.spanned), state.rejections
        rank = rank or len(proposer.prediction.basis)
        was_right = yield from _try_reading(guarantee, proposer, hinting)
        if state.rejections - before > most and state.rejections >= USEFUL_SHARE * foretold:
            guide, most = proposer, state.rejections - before
        if not state.remaining or (was_right and reading is readings[0]):
            return guide
        layers = layers or reading().blocks(order)
    yield from BlockReducer(guarantee, hinting, rank).run(layers)
    return guide


def _try_reading(guarantee: Guarantee, proposer: Proposer, hinting: Hinting) -> Asking[bool]:
    """Check its predictions, each made in the light of the last. Returns whether all was right."""
    checker = Checker(guarantee, proposer, hinting)
    mender = Mender(guarantee, proposer, hinting.hint.known)
    yield from checker.probe_basis(proposer.prediction.basis)
    start, poor = guarantee.spent, 0
    yield from checker.check_proposals()
    for attempt in range(MOST_PREDICTIONS):
        is_useless = checker.saved <= BREAK_EVEN * (guarantee.spent - start)
        if is_useless or poor == POOR_PREDICTIONS or not guarantee.state.remaining:
            break
        if attempt == 0 and not checker.was_right:
            yield from checker.probe_again()
        gain, mended = checker.saved + mender.saved - guarantee.spent, mender.saved
        yield from guarantee.spend(mender.run(doubt_untried=not checker.was_right))
        if checker.was_right and mender.saved == mended:
            break
        proposer.predict_again()
        yield from checker.check_proposals()
        poor = 0 if checker.saved + mender.saved - guarantee.spent > gain else poor + 1
    return checker.was_right
