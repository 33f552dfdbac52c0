"""Making room in a set: which elements of the level below a push displaces."""

import numpy as np

from matroid_client.algorithms.arrays import lengths_of
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.group_testing import CountedGroupTester, tailed_rows
from matroid_client.algorithms.odds import Odds
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import Ints
from matroid_client.tasks.partition.algorithms.partial_partition import KINDS, PartialPartition

# A long circuit ends near the end of its row, so odds are learned by the distance from there.
_DISTANCE_STEPS = np.array([1, 3, 8, 24, 80])
_DISTANCES = len(_DISTANCE_STEPS) + 1
# They rest on about this many of the latest evictions.
RECALL = 300
# The first guess at the chance that an element is the one to go.
FIRST_RATE = 0.01


class Evictor:
    def __init__(self) -> None:
        self._odds = Odds(KINDS * _DISTANCES, FIRST_RATE)
        self.exchanged = False
        """Whether some set is independent only by the exchange axiom, and not by an answer."""

    def evict(
        self, partial: PartialPartition, pushes: list[tuple[int, int, Ints]]
    ) -> Asking[list[Ints]]:
        """For each set, level and newcomers, as many elements of the level below that must go.

        That level is tested after the newcomers, with those that seem easiest to place last.
        """
        self.exchanged = True
        heads, tails, kinds = [], [], []
        for index, level, newcomers in pushes:
            below = partial.sets[index][partial.level[partial.sets[index]] == level - 1]
            if len(below) < len(newcomers):
                raise NotAMatroid(
                    f"the oracle is not a matroid: element {newcomers[0]} is independent of a set "
                    "that its earlier answers say spans it"
                )
            hardness = partial.kinds(below)
            order = np.argsort(-hardness, kind="stable")
            # Each newcomer evicts one, so the distance from the end counts in newcomers.
            from_end = np.arange(len(below))[::-1] // len(newcomers)
            distance = _DISTANCE_STEPS.searchsorted(from_end, side="right")
            heads.append(np.concatenate((partial.top(index, level), newcomers)))
            tails.append(below[order])
            kinds.append(hardness[order] * _DISTANCES + distance)
        all_kinds = np.concatenate(kinds)
        rows = tailed_rows(heads, tails, self._odds.of(all_kinds))
        counts = lengths_of([newcomers for _, _, newcomers in pushes])
        tester = CountedGroupTester(rows, counts)
        yield from tester.run()
        memory = RECALL / (RECALL + int(counts.sum()))
        self._odds.learn(all_kinds, ~tester.kept[rows.tail_cells], memory)
        return np.split(tester.rejected, counts.cumsum()[:-1])
