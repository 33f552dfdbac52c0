"""Which elements a hint has wrong, judging by the proposals that held and those that failed."""

import numpy as np

from matroid_client.algorithms.arrays import NO_SETS, Floats, Sets
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints

# An element of a circuit that held is this many times as likely to be wrong as an untried one.
VOUCHED_ODDS = 0.001
# The weight of an untried element, beside the blame that it has been given.
DOUBT = 0.05
# Blame is shared out this many times, so that it gathers on what many failures have in common.
SHARINGS = 5
# A longer circuit that fails says too little about its rest, and only its first element is blamed.
LONGEST_BLAMED = 256
# An element with this much blame is more likely wrong than right.
MUCH_BLAME = 0.6


class Suspicion:
    """Each failed circuit holds a wrong element, so it has one unit of blame to share out."""

    def __init__(self, size: int) -> None:
        self.vouched = np.zeros(size, np.bool_)
        """By element: it was in a circuit that held."""
        self.blame: Floats = np.zeros(size)
        """By element: how many failures are put down to it."""
        self._failures = NO_SETS

    @property
    def likely_wrong(self) -> Answers:
        return self.blame > MUCH_BLAME

    def learn(self, proposals: Proposals, held: Answers) -> None:
        right = proposals.take(held)
        self.vouched[right.elements] = self.vouched[right.rests.members] = True
        is_short = proposals.sizes <= LONGEST_BLAMED
        alone = proposals.elements[~held & ~is_short]
        self._failures = Sets.joined(
            [
                self._failures,
                proposals.take(~held & is_short).circuits(),
                Sets(alone, np.ones(len(alone), np.int32)),
            ]
        )
        self._share_blame()

    def clear(self, elements: Ints, rests: Sets) -> None:
        """These elements are mended, so the failures that hold one may be explained."""
        self.vouched[elements] = self.vouched[rests.members] = True
        others = np.ones(len(self.blame), np.bool_)
        others[elements] = False
        self._failures = self._failures.take(self._failures.within(others))
        self._share_blame()

    def _share_blame(self) -> None:
        members, failures = self._failures.members, self._failures.owners
        odds = np.where(self.vouched[members], VOUCHED_ODDS, 1.0)
        self.blame[:] = 0
        for _ in range(SHARINGS):
            weights = odds * (DOUBT + self.blame[members])
            shares = weights / np.bincount(failures, weights)[failures]
            self.blame[:] = np.bincount(members, shares, len(self.blame))
