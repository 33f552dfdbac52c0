"""Which of a level's elements a step works on, judged by what came of the last step."""

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.lockstep.flats import Flat
from matroid_client.algorithms.lockstep.rows import stable_order
from matroid_client.algorithms.lockstep.sets import Layout, LevelledSets
from matroid_client.oracle.costs import CostFunction

# At first, the pool's elements at level 0 are screened up to this share of the ground set.
FIRST_QUOTA = 0.3
# The quota then settles where this share of those that find a set get into it. The others clash
# with each other, and their queries are wasted.
PLACED = 0.7
# Besides its effort, a step may spend this many queries on screening members for each that it
# raised last time. A rise takes k, so this counts only where k is small.
RETURN = 10
# A member is reckoned at k queries while a flat could raise it instead, and else at the mean.
QUERIES_WITHOUT_FLAT = 2
# A step screens at most this share of the ground set at one level, which bounds its memory.
MOST = 0.25
# Members that were screened longer ago than this many steps count as equally old.
_OLDEST = 254


class Level:
    def __init__(self, sets: LevelledSets, number: int, price: CostFunction, effort: int) -> None:
        self.number, self._sets, self._effort = number, sets, effort
        self.flat = Flat(sets, number, price, effort)
        self._quota = max(2.0 * sets.count, effort / 4)
        if not number:
            self._quota += min(FIRST_QUOTA * sets.size, sets.count * sets.rank)
        self._raised = 0

    def pool(self, layout: Layout) -> Indices:
        """The elements of the pool to screen."""
        return layout.pool_at(self.number)[: int(self._quota)]

    def members(self, layout: Layout, step: int, levels: int) -> Indices:
        """Members to screen, so that those which every set refuses rise without being evicted.

        Those in the middle of a run of refusals go on, and then come those that have waited
        longest. This many `levels` share the effort.
        """
        sets, members = self._sets, layout.members_at(self.number)
        queries = self._effort / levels + RETURN * self._raised
        each = QUERIES_WITHOUT_FLAT if self.flat.abandoned else sets.count
        count = 1 + int(min(queries / each, MOST * sets.size + self._effort))
        if len(members) > count:
            waited = np.minimum(step - sets.visited.take(members), _OLDEST)
            turn = np.where(sets.streak.take(members) > 0, 0, 1 + _OLDEST - waited)
            members = members.take(stable_order(turn)[:count])
        sets.visited[members] = step
        return members

    def learn(self, layout: Layout, *, passed: int, placed: int, raised: int) -> None:
        """Of the pool, so many found a set and so many got in. So many members were `raised`."""
        change = (placed + 1) / (passed + 1) / PLACED
        if change < 1 or len(layout.pool_at(self.number)) > self._quota:
            self._quota = max(self._sets.count, self._quota * min(2, max(0.5, change)))
        self._raised = raised
