"""Select a set: greedy first, then better sets and bounds over the cuts that refusals reveal."""

import numpy as np

from matroid_client.algorithms.arrays import Floats
from matroid_client.algorithms.asking import Asking, Random
from matroid_client.tasks.selection.algorithms.choice import Choice
from matroid_client.tasks.selection.algorithms.greedy import gains_over, lazy_greedy
from matroid_client.tasks.selection.algorithms.prices import price_and_swap
from matroid_client.tasks.selection.algorithms.swaps import FunctionChanges, improve
from matroid_client.tasks.selection.certificate import Certificate
from matroid_client.tasks.selection.objectives import Additive, Facilities, Function
from matroid_client.tasks.selection.problem import Problem
from matroid_client.tasks.selection.state import SelectionState

REVISION = 1

# The integer programs end when this many rounds in a row have not closed a tenth of the gap.
PATIENCE, PROGRESS = 25, 0.1
# They also end after this many simplex iterations in all, and this many more for each element.
MOST_ITERATIONS, ITERATIONS_PER_ELEMENT = 200_000, 10
# A function's bound and swaps are tried from this many starts,
FUNCTION_STARTS = 10
# and its swaps may call it this many times as often as greedy did, and this often besides.
MOST_GREEDY_CALLS, FEW_CALLS = 10, 10_000


def select_set(
    problem: Problem, state: SelectionState, random: Random, *, only_greedy: bool
) -> Asking[None]:
    """Both ways ask the same queries until greedy ends, so either can resume the other."""
    choice, objective = Choice(problem, state), problem.objective
    yield from lazy_greedy(choice, state)
    if problem.suits_greedy:
        state.proved(state.score, Certificate(method="greedy"))
        return
    if isinstance(objective, Facilities) and not only_greedy:
        yield from price_and_swap(objective, choice, state, random)
        return
    around = [] if isinstance(objective, Additive) else choice.members
    state.proved_by_gains(around, (yield from gains_over(problem, around)), choice.program())
    if only_greedy or state.is_exact:
        return
    if isinstance(objective, Additive):
        yield from _cut_and_solve(objective.array, choice, state)
    elif isinstance(objective, Function):
        yield from _bound_and_swap(objective, choice, state)


def _cut_and_solve(weights: Floats, choice: Choice, state: SelectionState) -> Asking[None]:
    """Solve the integer program over the cuts, and offer its set to the oracles, best first.

    The program's optimum is a bound. If its set is allowed it is the best, and if not there is a
    new cut that forbids it.
    """
    wanted = np.flatnonzero(choice.problem.free & (weights > 0))
    order = wanted[np.argsort(-weights[wanted], kind="stable")]
    gaps: list[float] = []
    iterations_left = MOST_ITERATIONS + ITERATIONS_PER_ELEMENT * len(weights)
    while iterations_left > 0:
        yield []
        program = choice.program()
        proposed, bound, iterations = program.integral(weights)
        iterations_left -= iterations
        state.proved(bound, Certificate(method="integer-program", cuts=program.cuts))
        if state.is_exact:
            return
        yield []
        yield from choice.rebuild(
            [*order[proposed[order]].tolist(), *order[~proposed[order]].tolist()]
        )
        yield from choice.keep()
        gaps.append(state.bound - state.score)
        state.fraction = 1 - gaps[-1] / (2 * gaps[0] or 1)
        stalled = len(gaps) > PATIENCE and gaps[-1] > (1 - PROGRESS) * gaps[-1 - PATIENCE]
        if state.is_exact or stalled or len(state.cuts) == len(program.cuts):
            return


def _bound_and_swap(function: Function, choice: Choice, state: SelectionState) -> Asking[None]:
    """Swap, and bound the best set by the gains over the result and by those over no set at all.

    The sets that these bounds are loosest about are the next starts, which reveals their cuts.
    """
    most_calls = MOST_GREEDY_CALLS * function.calls + FEW_CALLS
    free = np.flatnonzero(choice.problem.free)
    alone = yield from gains_over(choice.problem, [])
    candidates = free[np.argsort(-alone[free], kind="stable")].tolist()
    for start in range(FUNCTION_STARTS):
        cuts, score = len(state.cuts), state.score
        yield from improve(choice, FunctionChanges(function, choice, candidates, most_calls))
        best = list(state.elements or ())
        for around, gains in (best, (yield from gains_over(choice.problem, best))), ([], alone):
            relaxed, _ = state.proved_by_gains(around, gains, choice.program())
            if state.is_exact:
                return
            yield from choice.rebuild(
                free[np.lexsort((-gains[free], -relaxed.shares[free]))].tolist()
            )
        state.fraction = (1 + start / FUNCTION_STARTS) / 2
        if start and (cuts, score) == (len(state.cuts), state.score):
            return
