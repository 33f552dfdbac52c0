"""Making room in a set: which elements of the level below a push displaces."""

import numpy as np

from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import Ints
from matroid_client.queries.asking import Asking
from matroid_client.queries.group_testing import CountedGroupTester, hazard, ranges
from matroid_client.queries.odds import Odds
from matroid_client.tasks.partition.algorithms.partial_partition import KINDS, PartialPartition

# A long circuit ends near the end of its row, so odds are learned by the distance from there.
_TAIL_STEPS = np.array([1, 3, 8, 24, 80])
_TAILS = len(_TAIL_STEPS) + 1
# They rest on about this many of the latest evictions.
RECALL = 300


class Evictor:
    def __init__(self) -> None:
        self._odds = Odds(KINDS * _TAILS, 0.01)
        self.exchanged = False
        """Whether some set is independent only by the exchange axiom, and not by an answer."""

    def evict(
        self, packing: PartialPartition, pushes: list[tuple[int, int, Ints]]
    ) -> Asking[list[Ints]]:
        """For each set, level and newcomers, as many elements of the level below that must go.

        That level is sifted after the newcomers, with those that seem easiest to place last.
        """
        self.exchanged = True
        rows, kinds = [], []
        for index, level, own in pushes:
            below = packing.sets[index][packing.level[packing.sets[index]] == level - 1]
            if len(below) < len(own):
                raise NotAMatroid(
                    f"the oracle is not a matroid: element {own[0]} is independent of a set "
                    "that its earlier answers say spans it"
                )
            hardness = packing.kinds(below)
            order = np.argsort(-hardness, kind="stable")
            tails = _TAIL_STEPS.searchsorted(np.arange(len(below))[::-1] // len(own), side="right")
            rows.append(np.concatenate((packing.top(index, level), own, below[order])))
            kinds.append(hardness[order] * _TAILS + tails)
        lengths, doubtful = np.array(list(map(len, rows))), np.array(list(map(len, kinds)))
        stops, all_kinds = lengths.cumsum(), np.concatenate(kinds)
        hazards, positions = np.zeros(stops[-1]), ranges(stops - doubtful, stops)
        hazards[positions] = hazard(self._odds.of(all_kinds))
        counts = np.array([len(own) for _, _, own in pushes])
        sift = CountedGroupTester(
            np.concatenate(rows), lengths, hazards, lengths - doubtful, counts
        )
        yield from sift.run()
        self._odds.learn(all_kinds, ~sift.kept[positions], RECALL / (RECALL + int(counts.sum())))
        return np.split(sift.rejected, counts.cumsum()[:-1])
