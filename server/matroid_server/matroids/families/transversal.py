"""Transversal matroids: elements are independent if each can have one of its slots to itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine
from matroid_server.matroids.family import Family, Fields, number_names
from matroid_server.matroids.matroid import Amounts, CompiledMatroid, Matroid


@dataclass(frozen=True)
class Transversal(Family):
    name = "transversal"
    example: ClassVar = {"neighbours": [["mon"], ["mon", "tue"], ["tue"], ["tue", "wed"], []]}

    neighbours: Sequence[Sequence[values.Name]]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(values.rows(*fields["neighbours"], values.names))

    def count(self) -> int:
        return len(self.neighbours)

    def build(self) -> Matroid:
        return TransversalMatroid(self.neighbours)


class TransversalMatroid(CompiledMatroid):
    """Matches a base once, by augmenting paths. Each query extends that matching and is undone.

    A matching routine from a library would have to start afresh for every query.
    """

    takes_prefixes = True

    def __init__(self, neighbours: Sequence[Sequence[values.Name]]) -> None:
        super().__init__(len(neighbours), _nullities)
        self._slots, names = number_names(chain.from_iterable(neighbours))
        self._starts = np.cumsum([0, *map(len, neighbours)], dtype=np.int32)
        self._slot_count = len(names)
        self._degree = 1 + len(self._slots) / max(1, self.size)

    def nullities(self, batch: Batch) -> Ints:
        memory = scratch(6 * self._slot_count)[: 6 * self._slot_count].reshape(6, self._slot_count)
        return self._run(batch, batch.base_shares(), self._starts, self._slots, *memory)

    def base_steps(self, base: Amounts) -> Amounts:
        return self._degree * (base + 1) ** 1.5

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return self._degree * (base + extra + 1) * np.sqrt(extra)


@subroutine
def _search(
    element: int,
    starts: Ints,
    slots: Ints,
    holder: WritableInts,
    came_from: WritableInts,
    queue: WritableInts,
    stuck: int,
) -> tuple[int, int]:
    """Search breadth first for a free slot. Returns it or -1, and the new length of `queue`."""
    head, tail, via = stuck, stuck, -1
    while True:
        for i in range(starts[element], starts[element + 1]):
            slot = slots[i]
            if not came_from[slot]:
                came_from[slot], queue[tail] = via + 2, slot
                tail += 1
                if not holder[slot]:
                    return slot, tail
        if head == tail:
            return -1, tail
        via, head = queue[head], head + 1
        element = holder[via] - 1


@subroutine
def _match(
    elements: Ints,
    starts: Ints,
    slots: Ints,
    holder: WritableInts,
    came_from: WritableInts,
    queue: WritableInts,
    former: WritableInts,
    changed: WritableInts,
    stuck: int,
) -> tuple[int, int, int]:
    """Add `elements`. Returns how many found no slot, and the lengths of `queue` and `changed`.

    The slots that a failed search reached can never lead to a free one, so they stay marked.
    """
    unmatched = changes = 0
    for element in elements:
        slot, tail = _search(int(element), starts, slots, holder, came_from, queue, stuck)
        if slot < 0:
            unmatched, stuck = unmatched + 1, tail
        while slot >= 0:
            if not former[slot]:
                former[slot], changed[changes] = holder[slot] + 1, slot
                changes += 1
            via = came_from[slot] - 2
            holder[slot] = holder[via] if via >= 0 else element + 1
            slot = via
        _unmark(came_from, queue, stuck, tail)
    return unmatched, stuck, changes


@subroutine
def _unmark(marks: WritableInts, listed: WritableInts, start: int, stop: int) -> None:
    for i in range(start, stop):
        marks[listed[i]] = listed[i] = 0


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
    holder: WritableInts,
    came_from: WritableInts,
    queue: WritableInts,
    former: WritableInts,
    held: WritableInts,
    changed: WritableInts,
) -> None:
    """By slot: `holder` is its element + 1, and `former` its holder + 1 before this query."""
    start = query = extra = 0
    for group in range(len(counts)):
        base = bases[start : start + base_sizes[group]]
        added = base_nullity = base_stuck = taken = 0
        for _ in range(counts[group]):
            more, added = base[added : prefixes[query]], prefixes[query]
            nullity, base_stuck, changes = _match(
                more, starts, slots, holder, came_from, queue, former, changed, base_stuck
            )
            base_nullity += nullity
            for i in range(changes):
                if former[changed[i]] == 1:  # It had no holder.
                    held[taken] = changed[i]
                    taken += 1
            _unmark(former, changed, 0, changes)

            own = extras[extra : extra + lengths[query]]
            nullity, stuck, changes = _match(
                own, starts, slots, holder, came_from, queue, former, changed, base_stuck
            )
            for i in range(changes):
                holder[changed[i]] = former[changed[i]] - 1
            _unmark(former, changed, 0, changes)
            _unmark(came_from, queue, base_stuck, stuck)
            nullities[query] = base_nullity + nullity
            query, extra = query + 1, extra + len(own)

        _unmark(holder, held, 0, taken)
        _unmark(came_from, queue, 0, base_stuck)
        start += len(base)
