"""A best basis with the help of a hint.

An element is outside the best basis just when it is the worst of some circuit, and a hint proposes
small ones. `trial` checks those of each predictor for as long as that pays. If some were wrong,
`greedy.reduce_blocks` looks for rejections within the small sets that the hint names. What is left
goes to `greedy.finish` if the hint was useful, and otherwise to an ordinary algorithm.

The model of a free but unreliable oracle beside a dear one is from Eberle, Hommelsheim, Lindermayr,
Liu, Megow and Schlöter, "Accelerating Matroid Optimization through Fast Imprecise Oracles" (2024).
"""

from collections.abc import Callable

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.guard import WitnessedAllowance
from matroid_client.hints.basis.greedy import Kind, finish, kinds_of, reduce_blocks
from matroid_client.hints.basis.trial import Trial
from matroid_client.hints.checker import Checker
from matroid_client.hints.predictors import Blocks

# Goes up whenever a hinted run comes to ask other queries.
REVISION = 2
# A predictor guides the rest of the run if this share of the rejections that it foretold have come.
USEFUL_SHARE = 0.25


def hinted_basis(
    state: BasisState,
    setting: Setting,
    checker: Checker,
    algorithm: Callable[[BasisState, Setting], Asking[None]],
    *,
    is_auto: bool,
) -> Asking[None]:
    """With `auto`, the bill is at most 1.1 times greedy's, whatever the hint."""
    hint = checker.hint
    if setting.weights is None and hint.is_of_this_matroid:
        # Any order will do, and over its own basis a table is right even if it is not binary.
        undecided = state.undecided
        state.reorder(undecided[np.argsort(~np.isin(undecided, hint.basis), kind="stable")])
    allowance, kinds = WitnessedAllowance(state, setting.price), None
    with hint.attempt():
        kinds = yield from _try_predictors(allowance, checker)
    if not state.remaining:
        return
    if not is_auto:
        yield from algorithm(state, setting)
        return
    if kinds is None:
        yield from allowance.spend(algorithm(state, setting))
        kinds = np.full(len(state.order), Kind.UNKNOWN)
    yield from finish(allowance, kinds)


def _try_predictors(allowance: WitnessedAllowance, checker: Checker) -> Asking[Indices | None]:
    """Returns each element's `Kind` by the predictor that helped most, if any was useful."""
    state, hint = allowance.state, checker.hint
    guide, most, rank = None, 0, 0
    layers: list[Blocks] = []
    # A resumed state puts its rejected elements first, though they need not be better than others.
    order = state.order[state.alive[state.order]]
    for predictor in hint.predictors:
        trial = Trial(allowance, checker, predictor(), order)
        foretold, before = len(trial.prediction.spanned), state.rejections
        rank = rank or len(trial.prediction.basis)
        yield from trial.run()
        if state.rejections - before > most and state.rejections >= USEFUL_SHARE * foretold:
            guide, most = trial, state.rejections - before
        if not state.remaining or (trial.was_right and predictor is hint.predictors[0]):
            break
        layers = layers or predictor().blocks(order)
    else:
        yield from reduce_blocks(allowance, checker, layers, rank)
    return kinds_of(guide, hint.known) if guide and state.remaining else None
