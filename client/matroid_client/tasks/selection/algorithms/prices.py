"""Bounds from prices, for the objectives that sum each column's best entry among the chosen rows.

Put any price on each column, and give each row the surplus of its entries over their prices. No
set scores more than the prices plus its rows' surplus (Cornuéjols, Fisher and Nemhauser, 1977).
The volume algorithm (Barahona and Anbil, 2000) looks for the prices at which that is least. Its
steps are taken over the cuts and ask nothing. The rows that they keep choosing are good starts for
swaps, and offering those to the oracles reveals the cuts that are missing.
"""

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices
from matroid_client.algorithms.asking import Asking, Random
from matroid_client.tasks.selection.algorithms.choice import Choice
from matroid_client.tasks.selection.algorithms.swaps import CoreChanges, improve
from matroid_client.tasks.selection.matrices import Core, totals
from matroid_client.tasks.selection.objectives import Facilities
from matroid_client.tasks.selection.state import SelectionState

# The swaps start this often, with this many steps between. Bounds barely move after 300 steps.
STARTS, STEPS_PER_START = 30, 10
# The weight of the latest step in the running averages. At 0.1, bounds settle half as fast.
LATEST = 0.03
# A step aims to close this share of the gap at first. The share grows while the steps keep their
# direction and lower the bound, and shrinks after several in a row that do not.
FIRST_PACE, MOST_PACE, FASTER, SLOWER, PATIENCE = 0.05, 2.0, 1.1, 0.66, 5
# Swaps bring in only the rows that the steps chose most: so many for each member, and a few more.
CANDIDATES_PER_MEMBER, FEW_CANDIDATES = 8, 100


def price_and_swap(
    objective: Facilities, choice: Choice, state: SelectionState, random: Random
) -> Asking[None]:
    """Lower the bound and improve a set by turns."""
    chosen = np.array(choice.members, np.intp)
    core = yield from objective.matrix.core(chosen)
    volume = Volume(core, np.maximum(objective.matrix.best(chosen), core.floors))
    free = np.flatnonzero(choice.problem.free)
    for start in range(STARTS):
        for _ in range(STEPS_PER_START):
            volume.step(choice, state)
            yield []
            if state.is_exact:
                return
        cuts = len(state.cuts)
        # Luck makes the starts differ, even once the prices have settled.
        yield from choice.rebuild(volume.favourites(free, luck=random.random_sample(len(free))))
        count = FEW_CANDIDATES + CANDIDATES_PER_MEMBER * len(choice.members)
        yield from improve(choice, CoreChanges(core, choice, volume.favourites(free)[:count]))
        if len(state.cuts) > cuts:
            volume.pace = max(volume.pace, FIRST_PACE)
        state.fraction = (1 + (start + 1) / STARTS) / 2


class Volume:
    """Each step leaves the best prices so far, against the running average of the slopes."""

    def __init__(self, core: Core, prices: Floats) -> None:
        self._core, self._best_prices, self._least = core, prices, np.inf
        self._slope = np.zeros(len(prices))
        self._usage = self._surplus = np.zeros(core.matrix.shape[0])
        self._steps = self._failures = 0
        self.pace = FIRST_PACE

    def step(self, choice: Choice, state: SelectionState) -> None:
        prices = self._next_prices(state.score)
        self._surplus = self._core.matrix.surplus(prices)
        relaxed, bound = state.proved_by_prices(prices, self._surplus, choice.program())
        slope = _slope(self._core, prices, relaxed.shares)
        if bound < self._least:
            self._best_prices, self._least, self._failures = prices, bound, 0
            if (slope * self._slope).sum() >= 0:
                self.pace = min(MOST_PACE, FASTER * self.pace)
        else:
            self._failures += 1
            if self._failures % PATIENCE == 0:
                self.pace *= SLOWER
        self._steps += 1
        weight = max(LATEST, 1 / self._steps)
        self._slope = self._slope + weight * (slope - self._slope)
        self._usage = self._usage + weight * (relaxed.shares - self._usage)

    def favourites(self, rows: Indices, luck: Floats | float = 1.0) -> list[int]:
        """These rows by how much the recent steps chose them, times `luck`, and then by surplus."""
        order = np.lexsort((-self._surplus[rows], -self._usage[rows] * luck))
        return list(rows[order].tolist())

    def _next_prices(self, score: float) -> Floats:
        prices, floors = self._best_prices, self._core.floors
        downhill = np.where((prices <= floors) & (self._slope > 0), 0, -self._slope)
        if not (steepness := (downhill * downhill).sum()):
            return prices
        moved = prices + self.pace * (self._least - score) / max(steepness, 1.0) * downhill
        return np.maximum(moved, floors)


def _slope(core: Core, prices: Floats, shares: Floats) -> Floats:
    """How the bound moves with each price: by 1, less the chosen rows whose entries exceed it."""
    chosen = np.flatnonzero(shares)
    places, columns, values = core.matrix.entries(chosen)
    return 1 - totals(columns, shares[chosen][places] * (values > prices[columns]), len(prices))
