"""Flats: for each level j, an independent set T_j of elements that have risen from it.

To rise, an element needs a refusal from each of the k sets. But whatever T_j spans, every I(j)
spans too. So only about as many elements as T_j has pay for k refusals, and any other rises after
one small query, even from inside a set.
"""

from math import isqrt

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.lockstep.blocks import BlockTests
from matroid_client.algorithms.lockstep.rows import NO_INDICES, joined, stable_order
from matroid_client.algorithms.lockstep.sets import Layout, LevelledSets
from matroid_client.oracle.costs import CostFunction

# A step may spend this share of its effort on testing a level's idle members,
FLOOR = 0.5
# and this many screening queries for each that rose in the last step, which saved an eviction.
RETURN = 4.0
# While such tests find nothing, a member waits until its last test saw this share of the flat.
GROWN = 0.7
# Longer blocks would save little, since each member of one that fails is tested again.
LONGEST_BLOCK = 32
# About √|T| elements can join T in a request. This many times that are tested, to have enough.
JOINERS = 6
# The members tested longest ago go first, to within one part in this many of the flat.
_GRADES = 64
# With at most this many sets, a flat that grows past this many times the effort is abandoned. It
# would take longer to build than the few refusals that it saves.
FEW_SETS, LARGEST = 8, 2


class Flat:
    """The flat of one level. A step calls `first_tests`, `second_tests` and `finish` in turn."""

    def __init__(self, sets: LevelledSets, level: int, price: CostFunction, effort: int) -> None:
        self._sets, self._level, self._price, self._effort = sets, level, price, effort
        self.abandoned = False
        self.basis = NO_INDICES
        self.queue = NO_INDICES
        """Those that have risen from this level, and that `basis` is not yet known to span."""
        self.spanned = NO_INDICES
        """The elements of this level that the latest step found `basis` to span."""
        self._block_length, self._dequeued = 2, 0

    def first_tests(self, layout: Layout, active: Indices) -> list[BlockTests]:
        """Of the front of the queue and of `active` singly, and of other members in blocks."""
        size, checked = len(self.basis), self._sets.checked
        self._layout, self._row = layout, np.array([self._sets.count + self._level])
        active = active[checked[active] < size]
        checked[active] = size
        idle = self._idle_members() if size else NO_INDICES
        checked[idle] = size
        front = self.queue[: JOINERS * (isqrt(size) + 3) + 2 * self._dequeued]
        self._front = BlockTests(layout, self._row, front)
        self._active = BlockTests(layout, self._row, active)
        self._idle = BlockTests(layout, self._row, idle, self._block_length)
        return [self._front, self._active, self._idle]

    def second_tests(self) -> list[BlockTests]:
        """Of each member of the blocks that failed, if there are any."""
        self.spanned, suspects = self._active.failed, self._idle.failed
        if self._idle.length == 1:
            self.spanned, suspects = joined([self.spanned, suspects]), NO_INDICES
        self._retests = [BlockTests(self._layout, self._row, suspects)] if len(suspects) else []
        return self._retests

    def joining(self) -> tuple[Indices, Indices]:
        """The elements of the queue that would each extend `basis`, and its row for each."""
        front = self._front
        return front.elements[front.passed], front.rows[front.passed]

    def finish(self, added: Indices) -> None:
        """Extend `basis` by `added`. Those that were ready to join and did not go to the back."""
        self.spanned = joined([self.spanned, *(tests.failed for tests in self._retests)])
        self.basis = joined([self.basis, added])
        left = np.setdiff1d(self.joining()[0], added, assume_unique=True)
        self.queue = joined([self.queue[len(self._front.elements) :], left])
        self._dequeued = len(self._front.failed)
        if self._sets.count <= FEW_SETS and len(self.basis) > LARGEST * self._effort:
            self.abandoned, self.basis, self.queue = True, NO_INDICES, NO_INDICES
        self._block_length = min(LONGEST_BLOCK, self._idle.better_length(self._block_length))
        # They would keep an old layout alive for as long as this level has no work.
        del self._layout, self._front, self._active, self._idle, self._retests

    def enqueue(self, risen: Indices) -> None:
        """Note elements that have risen because every set refused them."""
        if not self.abandoned:
            self.queue = joined([self.queue, risen])

    def _idle_members(self) -> Indices:
        """The members to test, since lifting one in place is cheaper than evicting it first."""
        size, checked, layout = len(self.basis), self._sets.checked, self._layout
        members = layout.members_at(self._level)
        eager = len(self.spanned) or not len(self.queue)
        stale = members[checked[members] < (size if eager else GROWN * size)]
        mean_top = int(layout.tops[:, self._level].sum()) // self._sets.count
        queries = FLOOR * self._effort + RETURN * len(self.spanned)
        queries *= max(1, self._price(mean_top + 1) / max(1, self._price(size + 1)))
        # Retests take about as many queries as the blocks do.
        count = int(min(len(stale), queries * max(1, self._block_length / 2)))
        if count == len(stale):
            return stale
        grades = checked[stale].astype(np.intp) * _GRADES // size
        return stale[stable_order(grades)[:count]]
