"""Rejections bought in small blocks.

Whatever is outside the best basis of a block is outside the best basis of the whole. Which blocks
hold circuits depends on the matroid, so several shapes are tried, and the cheapest are kept on.
"""

from contextlib import closing

import numpy as np

from matroid_client.oracle.costs import CostFunction
from matroid_client.queries.asking import Asking, Random, cost_of
from matroid_client.queries.group_testing import GroupTester, Indices, hazard
from matroid_client.queries.interleaving import Interleaver
from matroid_client.tasks.basis.algorithms.block_shapes import BlockShape, meshes
from matroid_client.tasks.basis.state import BasisState

# Odds are learned for this many bands of weight, and three degrees of heat in each.
BANDS = 8
# Shapes within this factor of the cheapest work together, which fills requests.
CLOSE = 3.0
# One round of waves aims at this share of the undecided elements, and stakes half the slack.
WAVE = 0.04
# Measurements fade by FADE whenever greedy has covered STAGE of what is left, as prices drift.
STAGE, FADE = 0.1, 0.85
# They also fade with new spending, over about the worth of this many rejections.
MEMORY = 6.0
# A wave is given up once it has lost this many times what it was expected to cost.
PATIENCE = 4
# The next wave starts when only one block in this many is still at work.
STRAGGLERS = 16
# Greedy waits for blocks up to QUICK, and for larger, slower ones after PROVEN rejections.
QUICK, PROVEN = 128, 20


class BlockFilter:
    def __init__(self, state: BasisState, price: CostFunction, random: Random) -> None:
        self._state, self._price, self._random = state, price, random
        self._meshes = meshes(len(state.order), price, 3 * BANDS)
        self._stage_end = 0.0
        self._bookings = 0
        self._last_look: object = None
        self.has_bargain = False
        """Whether greedy should wait for a shape that is at work."""

    def launch(self, crew: Interleaver, worth: float, slack: int) -> None:
        """Start a wave for each idle shape that is among the cheapest, and below `worth`."""
        state = self._state
        look = self._bookings, state.frontier, worth
        if crew and look == self._last_look:
            return
        self._last_look = look
        if state.frontier > self._stage_end:
            ahead = min(2 * state.frontier, len(state.order) - state.frontier)
            self._stage_end = state.frontier + STAGE * ahead
            for mesh in self._meshes:
                mesh.fade(FADE)
        largest = min(2 * state.rank, state.upper_bound // 2)
        quotes = {
            mesh: mesh.quote
            for mesh in self._meshes
            if mesh.size <= largest and (mesh.busy or 2 * mesh.block_price < slack)
        }
        ceiling = min(worth, CLOSE * min(quotes.values(), default=0))
        chosen = [mesh for mesh, quote in quotes.items() if quote < ceiling]
        for mesh in chosen:
            if not mesh.busy:
                share = min(WAVE * state.remaining * worth, slack / 2) / len(chosen)
                # A wave at most doubles what its shape has spent, so a wrong hope is cheap.
                crew.add(self._wave(mesh, worth, min(share, max(mesh.spent, worth / 2))))
        self.has_bargain = any(mesh.size <= QUICK or mesh.found > PROVEN for mesh in chosen)

    def _wave(self, mesh: BlockShape, worth: float, funds: float) -> Asking[None]:
        """GroupTester as many blocks as `funds` should pay for, side by side."""
        state = self._state
        blocks = mesh.draw(state.alive, int(funds / max(1, mesh.block_price)), self._random)
        places = np.sort(state.place[blocks], axis=1).astype(np.intp)
        accepted = places < state.frontier
        kinds, count = self._kinds(places.ravel()), len(blocks)
        sift = GroupTester(
            state.order[places.ravel()],
            np.full(count, mesh.size),
            hazard(mesh.odds.of(kinds)),
            known=accepted.sum(axis=1),
        )
        stake = PATIENCE * (worth + mesh.block_price * count)
        spent, unbooked, mesh.busy = 0, count, True
        try:
            with closing(sift.run()) as asking:
                groups = next(asking)
                while spent <= stake + worth * sift.rejections.sum():
                    if len(groups[0].lengths) * STRAGGLERS <= unbooked:
                        self._book(mesh, sift, spent, unbooked, worth)
                        spent = unbooked = 0
                    spent += cost_of(groups, self._price)
                    groups = asking.send((yield groups))
        except StopIteration:
            tried = ~accepted.ravel()
            mesh.odds.learn(kinds[tried], ~sift.kept[tried], memory=0.7)
        finally:
            self._book(mesh, sift, spent, unbooked, worth)

    def _kinds(self, places: Indices) -> Indices:
        state = self._state
        band = np.maximum(places - state.frontier, 0) * BANDS // (len(state.order) - state.frontier)
        warmth = np.minimum((state.heat.of(state.order[places]) + 2) // 3, 2)
        kinds: Indices = 3 * band + warmth
        return kinds

    def _book(
        self, mesh: BlockShape, sift: GroupTester, spent: int, blocks: int, worth: float
    ) -> None:
        """Record rejections and their cost. Booking a wave's blocks frees its shape."""
        mesh.fade(MEMORY / (MEMORY + spent / worth))
        mesh.spent += max(spent, mesh.price)
        mesh.found += self._state.reject(sift.rejected)
        mesh.blocks += blocks
        mesh.busy &= not blocks
        self._bookings += 1
