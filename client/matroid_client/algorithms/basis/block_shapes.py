"""One shape of block: how its blocks are drawn, and what its rejections have cost."""

import math
from dataclasses import dataclass

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.asking import Random
from matroid_client.algorithms.odds import Odds
from matroid_client.oracle.batch import Answers
from matroid_client.oracle.costs import CostFunction

# Sizes double from here. Smaller blocks hold a circuit too seldom to be worth a try.
SMALLEST_BLOCK = 8
# Runs of 1 are Algorithm 1's samples. Longer ones bring a few neighbourhoods together.
RUNS = (1, 16, 128)
# A shape is credited with about this many rejections that it has yet to find.
HOPE = 0.4
# It is also charged this many queries in advance, so that of two untried shapes the smaller wins.
ADVANCE_QUERIES = 2


@dataclass(eq=False)
class BlockShape:
    """Blocks of `size` elements, made of random runs of `run` with neighbouring numbers."""

    size: int
    run: int
    price: int
    """Of one query for a whole block."""
    odds: Odds
    spent: float = 0.0
    found: float = 0.0
    blocks: float = 0.0
    busy: bool = False
    _cursor: int = 0

    @property
    def quote(self) -> float:
        """A hopeful price for one rejection, so that a shape with little history gets a try."""
        hoped_for = HOPE * (1 + math.sqrt(self.found) / 2)
        return (self.spent + ADVANCE_QUERIES * self.price) / (self.found + hoped_for)

    @property
    def block_price(self) -> float:
        """About what it costs to settle one block."""
        return (self.spent + self.price) / (self.blocks + 1)

    def fade(self, memory: float) -> None:
        self.spent *= memory
        self.found *= memory
        self.blocks *= memory

    def draw(self, alive: Answers, count: int, random: Random) -> Indices:
        """From one to `count` disjoint blocks of live elements, one in each row."""
        live = np.flatnonzero(alive)
        if self.run == self.size:
            # Blocks of one run take turns along the ground set, so none is tested twice in a row.
            count = max(1, min(count, len(live) // self.size))
            picked = (live.searchsorted(self._cursor) + np.arange(count * self.size)) % len(live)
            self._cursor = int(live[picked[-1]]) + 1
        else:
            count = max(1, min(count, len(live) // self.size // 2))
            total, spare = divmod(len(live), self.run)
            runs = random.permutation(total)[: count * self.size // self.run]
            run_starts = runs * self.run + random.randint(spare + 1)
            picked = run_starts[:, None] + np.arange(self.run)
        return live.take(picked).reshape(count, self.size)


def all_shapes(elements: int, price: CostFunction, kinds: int) -> list[BlockShape]:
    """Every shape whose blocks hold at most half of the elements."""
    doublings = (elements // SMALLEST_BLOCK).bit_length() - 1
    return [
        BlockShape(size, run, price(size), Odds(kinds, 1 / size))
        for size in (SMALLEST_BLOCK << step for step in range(doublings))
        for run in (*(run for run in RUNS if run < size), size)
    ]
