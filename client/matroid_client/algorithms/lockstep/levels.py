"""Which of a level's elements a step works on, judged by what came of the last step.

To rise from level j, an element needs a refusal from each of the k sets. The *level basis* is an
independent set of elements that have done so, and whatever it spans, every I(j) spans too. So only
about as many elements as it has pay for k refusals. Any other is *lifted*: it rises after one small
query, even from inside a set.
"""

from math import isqrt

import numpy as np

from matroid_client.algorithms.arrays import NO_INDICES, Indices, joined, stable_order
from matroid_client.algorithms.lockstep.searches import BlockTests
from matroid_client.algorithms.lockstep.sets import LevelledSets, SetLayout
from matroid_client.oracle.costs import CostFunction

# A step may spend this share of its effort on trying to lift members that are not being screened.
LIFT_EFFORT = 0.5
# It may spend this many more queries for each element that the last step lifted.
LIFT_RETURN = 4.0
# About √b elements can join a level basis of b in one request. This many times that are tested.
JOINERS = 6
# Members are sorted into this many grades by how long ago they were tested, which sorts quickly.
_GRADES = 64
# With at most FEW_SETS sets, a level basis is abandoned once it passes LARGEST times the effort in
# size. It would take longer to build than the few refusals that it saves.
FEW_SETS, LARGEST = 8, 2

# The first step screens the pool's elements at level 0 up to this share of the ground set.
FIRST_QUOTA = 0.3
# The number screened then settles where this share of those that find a set get into it. The
# others are dependent together with their rivals, so their queries are wasted.
PLACED = 0.7
# Besides its effort, a step may spend this many queries on screening members for each that rose
# that way in the last step. A rise takes k queries, so this counts only where k is small.
SCREEN_RETURN = 10
# Screening a member is reckoned at k queries while it could be lifted instead, and else at these.
QUERIES_WITHOUT_LIFTING = 2
# A step screens members up to this share of the ground set at one level, which bounds its memory.
MOST_SCREENED = 0.25
# Members that were screened longer ago than this many steps count as equally old, to sort as bytes.
_OLDEST = 254


class Lifting:
    """One level basis. A step calls `first_tests`, `second_tests` and `finish` in turn."""

    def __init__(self, sets: LevelledSets, level: int, price: CostFunction, effort: int) -> None:
        self._sets, self._level, self._price, self._effort = sets, level, price, effort
        self.abandoned = False
        self.basis = NO_INDICES
        self.queue = NO_INDICES
        """Those that have risen from this level, and that `basis` is not yet known to span."""
        self.spanned = NO_INDICES
        """The elements of this level that the latest step found `basis` to span."""
        self._block_length, self._dequeued = 2, 0

    def first_tests(self, layout: SetLayout, active: Indices) -> list[BlockTests]:
        """Test the front of the queue and `active` singly, and other members in blocks."""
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
        """Test each member of the blocks that failed, if there are any."""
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
        self._block_length = self._idle.better_length(self._block_length)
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
        stale = members[checked[members] < size]
        mean_top = int(layout.tops[:, self._level].sum()) // self._sets.count
        queries = LIFT_EFFORT * self._effort + LIFT_RETURN * len(self.spanned)
        # A query about a small level basis is cheaper than one about a set, so more are affordable.
        queries *= max(1, self._price(mean_top + 1) / max(1, self._price(size + 1)))
        # Retests take about as many queries as the blocks do.
        count = int(min(len(stale), queries * max(1, self._block_length / 2)))
        if count == len(stale):
            return stale
        grades = checked[stale].astype(np.intp) * _GRADES // size
        return stale[stable_order(grades)[:count]]


class Level:
    """Chooses the elements of one level that a step screens."""

    def __init__(self, sets: LevelledSets, number: int, price: CostFunction, effort: int) -> None:
        self.number, self._sets, self._effort = number, sets, effort
        self.lifting = Lifting(sets, number, price, effort)
        self._quota = max(2.0 * sets.count, effort / 4)
        if not number:
            self._quota += min(FIRST_QUOTA * sets.size, sets.count * sets.rank)
        self._raised = 0

    def pool(self, layout: SetLayout) -> Indices:
        """The elements of the pool to screen."""
        return layout.pool_at(self.number)[: int(self._quota)]

    def members(self, layout: SetLayout, step: int, levels: int) -> Indices:
        """Members to screen, so that those which every set refuses rise without being evicted.

        Those in the middle of a run of refusals go on, and then come those that have waited
        longest. This many `levels` share the effort.
        """
        sets, members = self._sets, layout.members_at(self.number)
        queries = self._effort / levels + SCREEN_RETURN * self._raised
        each = QUERIES_WITHOUT_LIFTING if self.lifting.abandoned else sets.count
        count = 1 + int(min(queries / each, MOST_SCREENED * sets.size + self._effort))
        if len(members) > count:
            waited = np.minimum(step - sets.visited.take(members), _OLDEST)
            being_refused = sets.streak.take(members) > 0
            turn = np.where(being_refused, 0, 1 + _OLDEST - waited)
            members = members.take(stable_order(turn)[:count])
        sets.visited[members] = step
        return members

    def learn(self, layout: SetLayout, *, passed: int, placed: int, raised: int) -> None:
        """Of the pool, so many found a set and so many got in. So many members were `raised`."""
        change = (placed + 1) / (passed + 1) / PLACED
        if change < 1 or len(layout.pool_at(self.number)) > self._quota:
            self._quota = max(self._sets.count, self._quota * min(2, max(0.5, change)))
        self._raised = raised
