"""How likely an element is to be rejected, learned from what happened to others like it."""

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices
from matroid_client.oracle.batch import Answers, Ints

# A kind keeps to the overall rate until it has had this many tries, and time for one rejection.
PRIOR_TRIES = 4.0
# An element's fate says something of this many on either side: files keep related rows together.
NEIGHBOURS = 4
# Above this chance of rejection no group test beats asking one by one: (3 - sqrt 5) / 2.
LIKELY = 0.38


class NearbyRejections:
    """For each element, how many of those numbered next to it have been rejected."""

    def __init__(self, size: int) -> None:
        self._counts = np.zeros(size + 2 * NEIGHBOURS, np.intp)

    def of(self, elements: Ints) -> Indices:
        return self._counts.take(elements + NEIGHBOURS)

    def add(self, rejected: Ints) -> None:
        # The counts are padded at both ends, so element e has its own at e + NEIGHBOURS.
        neighbourhoods = rejected[:, None] + np.arange(2 * NEIGHBOURS + 1)
        np.add.at(self._counts, neighbourhoods, 1)


class Odds:
    """Recent rejection rates, for each of a few kinds of element. `guess` is the first rate."""

    def __init__(self, kinds: int, guess: float) -> None:
        self._guess = self.overall = guess
        self._tries, self._hits = np.zeros(kinds), np.zeros(kinds)

    def of(self, kinds: Indices) -> Floats:
        """The chance of rejection for elements of these kinds."""
        prior = PRIOR_TRIES + 1 / self.overall
        rates = (self._hits + prior * self.overall) / (self._tries + prior)
        return rates.take(kinds)

    def learn(self, kinds: Indices, rejected: Answers, memory: float) -> None:
        """Count these outcomes, and only the share `memory` of the earlier ones."""
        size = len(self._tries)
        self._tries = self._tries * memory + np.bincount(kinds, minlength=size)
        self._hits = self._hits * memory + np.bincount(kinds[rejected], minlength=size)
        # A running sum rounds alike on every machine, and NumPy's `sum` need not.
        hits, tries = self._hits.cumsum()[-1], self._tries.cumsum()[-1]
        self.overall = float((hits + self._guess) / (tries + 1))

    def learn_overall(self, rejected: Answers, memory: float) -> None:
        """The same, for odds that have only one kind."""
        self.learn(np.zeros(len(rejected), np.intp), rejected, memory)
