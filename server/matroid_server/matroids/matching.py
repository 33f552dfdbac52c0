"""The oracle of transversal matroids and gammoids: a bipartite matching that grows and is undone.

Applicants are matched to slots. The elements are the first applicants, and a set of them is
independent if each can have a slot to itself. Any other applicant is a resident: it has a slot
before a query begins, and may be moved to another but never left without one.
"""

from typing import NamedTuple

import numpy as np

from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine
from matroid_server.matroids.matroid import CompiledMatroid

# In place of an applicant or a slot.
NONE = -1

_MARK_SETS = 4


class MatchingMatroid(CompiledMatroid):
    """Matches a base once, by augmenting paths. Each query extends that matching and is undone.

    A matching routine from a library would have to start afresh for every query.

    Applicant a accepts the slots `slots[starts[a] : starts[a + 1]]`, and slot s is at first held by
    the applicant `residents[s]`, or by `NONE`.
    """

    takes_prefixes = True

    def __init__(self, size: int, starts: Ints, slots: Ints, residents: Ints) -> None:
        super().__init__(size, _nullities)
        self._graph = tuple(np.asarray(part, np.int32) for part in (starts, slots, residents))
        self._marks_length = 2 * len(residents) + 1

    def nullities(self, batch: Batch) -> Ints:
        length = _MARK_SETS * self._marks_length
        memory = scratch(length)[:length].reshape(_MARK_SETS, self._marks_length)
        return self._run(batch, batch.base_shares(), *self._graph, *memory)


class _Graph(NamedTuple):
    starts: Ints
    slots: Ints
    residents: Ints


class _Marks(NamedTuple):
    """A positive value for some of the slots. Clearing takes time only for those slots."""

    value: WritableInts  # by slot, and 0 if it has no mark
    order: WritableInts  # the marked slots, oldest first
    length: WritableInts  # one number: how many are marked


@subroutine
def _marks_in(memory: WritableInts) -> _Marks:
    slots = len(memory) // 2
    return _Marks(memory[:slots], memory[slots : 2 * slots], memory[2 * slots :])


@subroutine
def _mark(marks: _Marks, slot: int, value: int) -> None:
    if not marks.value[slot]:
        marks.order[marks.length[0]] = slot
        marks.length[0] += 1
    marks.value[slot] = value


@subroutine
def _clear(marks: _Marks, keep: int) -> None:
    """Remove all but the `keep` oldest marks."""
    for i in range(keep, marks.length[0]):
        marks.value[marks.order[i]] = marks.order[i] = 0
    marks.length[0] = keep


@subroutine
def _holder(graph: _Graph, holders: _Marks, slot: int) -> int:
    return int(holders.value[slot] - 1 if holders.value[slot] else graph.residents[slot])


@subroutine
def _search(element: int, graph: _Graph, holders: _Marks, reached: _Marks, goals: _Marks) -> int:
    """Search breadth first for a slot that is free or in `goals`. Returns it, or `NONE`.

    The slots that a failed search reached can never lead to a free one, however the matching
    grows. Callers leave them in `reached`, and later searches pass them by.
    """
    applicant, via, head = element, NONE, reached.length[0]
    while True:
        for i in range(graph.starts[applicant], graph.starts[applicant + 1]):
            slot = graph.slots[i]
            if not reached.value[slot]:
                _mark(reached, slot, via + 2)
                if goals.value[slot] or _holder(graph, holders, slot) == NONE:
                    return int(slot)
        if head == reached.length[0]:
            return NONE
        via, head = reached.order[head], head + 1
        applicant = _holder(graph, holders, via)


@subroutine
def _match(
    elements: Ints, graph: _Graph, holders: _Marks, reached: _Marks, goals: _Marks, former: _Marks
) -> int:
    """Add `elements` to the matching, and return how many of them found no slot."""
    unmatched = 0
    for element in elements:
        _clear(goals, 0)
        dead_ends = reached.length[0]
        slot = _search(element, graph, holders, reached, goals)
        if slot == NONE:
            unmatched += 1
            continue
        while slot != NONE:
            if not former.value[slot]:
                _mark(former, slot, holders.value[slot] + 1)
            via = reached.value[slot] - 2
            _mark(holders, slot, 1 + (element if via == NONE else _holder(graph, holders, via)))
            slot = via
        _clear(reached, dead_ends)
    return unmatched


@subroutine
def _fits(element: int, graph: _Graph, holders: _Marks, reached: _Marks, goals: _Marks) -> bool:
    """Whether one more element could be matched. Its path shortens the next such search."""
    dead_ends = reached.length[0]
    slot = _search(element, graph, holders, reached, goals)
    if slot == NONE:
        return False
    while slot != NONE:
        _mark(goals, slot, 1)
        slot = reached.value[slot] - 2
    _clear(reached, dead_ends)
    return True


@kernel
def _nullities(
    base_sizes: Ints,
    counts: Ints,
    lengths: Ints,
    bases: Ints,
    extras: Ints,
    nullities: WritableInts,
    prefixes: Ints,
    starts: Ints,
    slots: Ints,
    residents: Ints,
    memory_1: WritableInts,
    memory_2: WritableInts,
    memory_3: WritableInts,
    memory_4: WritableInts,
) -> None:
    graph = _Graph(starts, slots, residents)
    holders = _marks_in(memory_1)  # the holder plus 1, for the slots that have changed hands
    reached = _marks_in(memory_2)  # the slot before it on the search's path, plus 2
    goals = _marks_in(memory_3)  # known to lead to a free slot, until the matching changes
    former = _marks_in(memory_4)  # its value in `holders` before this query, plus 1

    start = query = extra = 0
    for group in range(len(counts)):
        base = bases[start : start + base_sizes[group]]
        added = base_nullity = 0
        for _ in range(counts[group]):
            if prefixes[query] > added:
                more, added = base[added : prefixes[query]], prefixes[query]
                base_nullity += _match(more, graph, holders, reached, goals, former)
                _clear(former, 0)

            own = extras[extra : extra + lengths[query]]
            if len(own) == 1:
                nullity = 0 if _fits(own[0], graph, holders, reached, goals) else 1
            else:
                held, dead_ends = holders.length[0], reached.length[0]
                nullity = _match(own, graph, holders, reached, goals, former)
                for slot in former.order[: former.length[0]]:
                    holders.value[slot] = former.value[slot] - 1
                _clear(former, 0)
                _clear(holders, held)
                _clear(reached, dead_ends)
            nullities[query] = base_nullity + nullity
            query, extra = query + 1, extra + len(own)

        _clear(holders, 0)
        _clear(reached, 0)
        _clear(goals, 0)
        start += len(base)
