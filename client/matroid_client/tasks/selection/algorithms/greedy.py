"""Lazy greedy (Minoux, 1978): take the allowed element that gains the most, until none gains.

Gains never grow, so an old gain is a bound, and only those at the top of the heap are worked out
again. Only an element that is about to be taken is asked about, and a refused one never returns.
"""

import heapq

import numpy as np

from matroid_client.algorithms.arrays import Floats
from matroid_client.algorithms.asking import Asking
from matroid_client.tasks.selection.algorithms.choice import Choice
from matroid_client.tasks.selection.certificate import Cut
from matroid_client.tasks.selection.problem import Problem
from matroid_client.tasks.selection.state import SelectionState

# After n steps that took no element, the next handles n over this many at once. That wastes few
# gains and queries, and the long run of refusals at the end takes few requests.
_CAUTION = 4
# There is a pause after this many gains, in which Ctrl-C can act.
_MOST_GAINS = 512


def lazy_greedy(choice: Choice, state: SelectionState) -> Asking[None]:
    """Fill `choice`, and make a cut of what each matroid has refused."""
    problem, objective = choice.problem, choice.problem.objective
    # The gains come first, so that an objective that fails does so before anything is paid.
    gains = yield from gains_over(problem, list(problem.pins.include))
    yield from choice.start()
    standing, score = objective.standing(choice.members), objective.score(choice.members)
    state.proved_by_gains(choice.members, gains, choice.program())
    # Each entry has the number of members that its gain was worked out with.
    heap = [(-gain, e, len(choice.members)) for e, gain in enumerate(gains.tolist()) if gain > 0]
    heapq.heapify(heap)
    refused: list[list[int]] = [[] for _ in range(problem.oracles)]
    refreshed = refusals = 0

    def is_stale() -> bool:
        return heap[0][2] < len(choice.members) and objective.kind != "weights"

    while heap:
        state.fraction = (1 - len(heap) / problem.size) / 2
        if is_stale() and refusals < _CAUTION:
            stale: list[int] = []
            while heap and is_stale() and len(stale) <= min(refreshed // _CAUTION, _MOST_GAINS):
                if choice.fits(element := heapq.heappop(heap)[1]):
                    stale.append(element)
            fresh = objective.gains(standing, np.array(stale, np.intp))
            for element, gain in zip(stale, fresh.tolist(), strict=True):
                if gain > 0:
                    heapq.heappush(heap, (-gain, element, len(choice.members)))
            refreshed += len(stale)
            if len(stale) >= _MOST_GAINS // _CAUTION:
                yield []
            continue
        top_is_due = not is_stale()
        asked = [heapq.heappop(heap) for _ in range(min(len(heap), 1 + refusals // _CAUTION))]
        allowed = yield from _allowed(choice, [element for _, element, _ in asked], refused)
        refusals = 0 if allowed else refusals + len(asked)
        if top_is_due and (best := asked[0][1]) in allowed:
            choice.add(best)
            allowed.remove(best)
            standing, score, refreshed = objective.extended(standing, best), score - asked[0][0], 0
            state.found(choice.members, score)
        for entry in asked:
            if entry[1] in allowed:
                heapq.heappush(heap, entry)

    yield from choice.confirm()
    state.found(choice.members)
    for oracle, elements in enumerate(refused[: problem.matroids]):
        if elements:
            choice.add_cut(Cut(oracle, tuple(sorted(choice.members)), tuple(sorted(elements))))


def gains_over(problem: Problem, members: list[int]) -> Asking[Floats]:
    """What each element would add to a set: 0 if it is in the set or excluded."""
    objective = problem.objective
    gains, standing = np.zeros(problem.size), objective.standing(members)
    outside = np.setdiff1d(np.arange(problem.size), [*members, *problem.pins.exclude])
    for start in range(0, len(outside), _MOST_GAINS):
        some = outside[start : start + _MOST_GAINS].astype(np.intp)
        gains[some] = objective.gains(standing, some)
        yield []
    return gains


def _allowed(choice: Choice, elements: list[int], refused: list[list[int]]) -> Asking[set[int]]:
    """Those that could each be added. The rest are listed under the first oracle to refuse."""
    left = np.array([element for element in elements if choice.fits(element)], np.int32)
    for oracle, own in enumerate(refused):
        if len(left):
            answers = yield from choice.memory.each_with(oracle, choice.members, left)
            own += left[~answers].tolist()
            left = left[answers]
    return set(left.tolist())
