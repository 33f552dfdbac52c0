"""Swapping many elements into each set at once."""

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.lockstep.rows import Probes, counting, leading
from matroid_client.algorithms.lockstep.screening import Passed
from matroid_client.algorithms.lockstep.sets import Layout, LevelledSets
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import Answers

# The searches end in this many requests, or in fewer if the effort pays for that.
MOST_ROUNDS = 4


class Swapping:
    """For each newcomer, a search for the shortest prefix of its row that spans it.

    That prefix ends at the last member of the newcomer's circuit. Newcomers whose circuits end at
    different members can all replace them at once, since their exchange matrix is triangular.
    The prefix of length `low` is known not to span the newcomer, and that of length `high` does.
    """

    def __init__(self, sets: LevelledSets, layout: Layout, newcomers: Passed, effort: int) -> None:
        self._layout = layout
        self._elements, self._rows = elements, rows = newcomers
        levels = sets.level[elements]
        self._low = layout.tops[rows, levels]
        self._high = layout.tops[rows, np.where(levels > sets.born[rows], levels - 1, 0)]
        if len(stuck := elements[self._high <= self._low]):
            raise NotAMatroid(
                f"the oracle is not a matroid: element {sets.names[stuck[0]]} is independent of a "
                "set that its earlier answers say spans it"
            )
        affordable = (r for r in range(1, MOST_ROUNDS) if (self._pieces(r) - 1).sum() <= effort)
        self._rounds = next(affordable, MOST_ROUNDS)

    def __bool__(self) -> bool:
        return bool((self._high - self._low > 1).any())

    def swaps(self) -> tuple[Indices, Indices, Indices]:
        """Who enters, which row, and who leaves. Of rivals for one place, the first given wins."""
        ends, winners = np.unique(self._layout.starts[self._rows] + self._low, return_index=True)
        return self._elements[winners], self._rows[winners], self._layout.cells[ends]

    def probes(self) -> Probes:
        self._counts = self._pieces(max(1, self._rounds)) - 1
        searches = np.arange(len(self._rows)).repeat(self._counts)
        prefixes = self._cut(searches, counting(self._counts) + 1)
        return Probes.singly(self._rows[searches], prefixes, self._elements[searches])

    def learn(self, independent: Answers) -> None:
        passed, searches = leading(independent, self._counts), np.arange(len(self._rows))
        self._low, self._high = self._cut(searches, passed), self._cut(searches, passed + 1)
        self._rounds -= 1

    def _cut(self, searches: Indices, numbers: Indices) -> Indices:
        """The ends of the even pieces of each search's range: `low` is number 0."""
        low, high = self._low[searches], self._high[searches]
        cuts = low + (high - low) * numbers // (self._counts[searches] + 1)
        return cuts.astype(np.intp, copy=False)

    def _pieces(self, rounds: int) -> Indices:
        """Into how many pieces each range must be cut, each time, to end in so many requests."""
        widths = self._high - self._low
        if rounds == 1:
            return widths
        # An integer root, which rounds alike on every machine.
        bases = np.arange(int(widths.max(initial=0) ** (1 / rounds)) + 3)
        return (bases**rounds).searchsorted(widths)
