"""The default way to the best basis, which looks for a low bill.

Acceptances are cheap in bulk, but each rejection takes a dependent query. `Windows` runs greedy
and pays for a rejection at the size of the basis. `BlockFilter` finds rejections in small blocks
instead, since whatever is outside the best basis of a block is outside that of the whole. Which
blocks hold circuits depends on the matroid, so it tries several shapes and keeps to the cheapest.

Both only guess at prices. The answer is exact, and `Allowance` holds the bill within 1.1 times
greedy's, however wrong the guesses are. The blocks generalise the random samples of
`bounded_circumference`. The rest is this project's own.
"""

import math
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.asking import Asking, Interleaver, Random, cost_of
from matroid_client.algorithms.basis.greedy import Windows
from matroid_client.algorithms.basis.state import BasisState, Setting
from matroid_client.algorithms.group_testing import GroupTester, Odds, hazard
from matroid_client.algorithms.guard import Allowance
from matroid_client.oracle.batch import Answers
from matroid_client.oracle.costs import CostFunction

# When the allowance runs out, plain greedy decides this many elements before another try.
PLAIN_STEPS = 16

# Block sizes double from here. Smaller blocks hold a circuit too seldom to be worth a try.
SMALLEST_BLOCK = 8
# A block is made of random runs of neighbouring elements, of one of these lengths, or is one run.
RUNS = (1, 16, 128)
# A shape is credited with about this many rejections that it has yet to find, so that it is tried.
HOPE = 0.4
# A shape is charged this many queries in advance, so that of two untried shapes the smaller wins.
ADVANCE_QUERIES = 2

# The odds of a rejection are learned for BANDS bands of weight, and in each for three DEGREES:
# none of an element's neighbours was rejected, up to FEW_NEARBY were, or more were.
BANDS, DEGREES, FEW_NEARBY = 8, 3, 3
# A shape's odds keep this share of their past after each wave.
ODDS_MEMORY = 0.7
# Shapes whose rejections cost within this factor of the cheapest work together, to fill requests.
CLOSE = 3.0
# The waves that start together may spend what greedy would on rejecting this share of the
# undecided elements.
WAVE = 0.04
# Prices drift as the basis grows. So a shape's record keeps the share FADE of its weight each time
# that greedy advances by the share STAGE of what is left.
STAGE, FADE = 0.1, 0.85
# A record also loses half its weight when its shape spends what this many rejections cost greedy.
MEMORY = 6.0
# A wave is given up once it has lost this many times what it was expected to cost.
PATIENCE = 4
# A shape's next wave starts when only one block in this many of its last is still at work.
STRAGGLERS = 16
# Greedy pauses while blocks of at most QUICK elements find rejections more cheaply than it does.
# Larger blocks take many requests, so it pauses for those only once they have found PROVEN.
QUICK, PROVEN = 128, 20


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


class BlockFilter:
    """Tests blocks in waves: a wave is many blocks of one shape, settled side by side.

    `worth` is always what greedy would pay for one rejection, and so the most that one may cost.
    """

    def __init__(self, state: BasisState, price: CostFunction, random: Random) -> None:
        self._state, self._price, self._random = state, price, random
        self._shapes = all_shapes(len(state.order), price, BANDS * DEGREES)
        self._stage_end = 0.0
        self._bookings = 0
        self._last_situation: object = None
        self.outbids_greedy = False
        """Whether greedy should wait for a shape that is at work."""

    def launch(self, interleaver: Interleaver, worth: float, slack: int) -> None:
        """Start a wave for each idle shape that is among the cheapest, and below `worth`."""
        state = self._state
        situation = self._bookings, state.frontier, worth
        if interleaver and situation == self._last_situation:
            return
        self._last_situation = situation
        self._fade_with_progress()
        # A block far above the rank costs more than greedy's query, and one needs room to be drawn.
        largest = min(2 * state.rank, state.upper_bound // 2)
        quotes = {
            shape: shape.quote
            for shape in self._shapes
            if shape.size <= largest and (shape.busy or 2 * shape.block_price < slack)
        }
        ceiling = min(worth, CLOSE * min(quotes.values(), default=0))
        chosen = [shape for shape, quote in quotes.items() if quote < ceiling]
        for shape in chosen:
            if not shape.busy:
                share = min(WAVE * state.remaining * worth, slack / 2) / len(chosen)
                # A wave at most doubles what its shape has spent, so a wrong hope is cheap.
                interleaver.add(self._wave(shape, worth, min(share, max(shape.spent, worth / 2))))
        self.outbids_greedy = any(shape.size <= QUICK or shape.found > PROVEN for shape in chosen)

    def _fade_with_progress(self) -> None:
        state = self._state
        if state.frontier > self._stage_end:
            ahead = min(2 * state.frontier, len(state.order) - state.frontier)
            self._stage_end = state.frontier + STAGE * ahead
            for shape in self._shapes:
                shape.fade(FADE)

    def _wave(self, shape: BlockShape, worth: float, funds: float) -> Asking[None]:
        """Settle as many blocks as `funds` should pay for, side by side."""
        state = self._state
        blocks = shape.draw(state.alive, int(funds / max(1, shape.block_price)), self._random)
        places = np.sort(state.place[blocks], axis=1).astype(np.intp)
        accepted = places < state.frontier
        kinds, count = self._kinds(places.ravel()), len(blocks)
        tester = GroupTester(
            state.order[places.ravel()],
            np.full(count, shape.size),
            hazard(shape.odds.of(kinds)),
            known=accepted.sum(axis=1),
        )
        stake = PATIENCE * (worth + shape.block_price * count)
        spent, unbooked, shape.busy = 0, count, True
        try:
            with closing(tester.run()) as asking:
                groups = next(asking)
                while spent <= stake + worth * tester.rejections.sum():
                    if len(groups[0].lengths) * STRAGGLERS <= unbooked:
                        self._book(shape, tester, spent, unbooked, worth)
                        spent = unbooked = 0
                    spent += cost_of(groups, self._price)
                    groups = asking.send((yield groups))
        except StopIteration:
            tried = ~accepted.ravel()
            shape.odds.learn(kinds[tried], ~tester.kept[tried], memory=ODDS_MEMORY)
        finally:
            self._book(shape, tester, spent, unbooked, worth)

    def _kinds(self, places: Indices) -> Indices:
        """For the elements at these places in the order, their band and degree as one number."""
        state = self._state
        past_frontier = np.maximum(places - state.frontier, 0)
        band = past_frontier * BANDS // (len(state.order) - state.frontier)
        nearby = state.nearby.of(state.order[places])
        kinds: Indices = DEGREES * band + (nearby > 0) + (nearby > FEW_NEARBY)
        return kinds

    def _book(
        self, shape: BlockShape, tester: GroupTester, spent: int, blocks: int, worth: float
    ) -> None:
        """Record rejections and their cost. Once `blocks` are counted, the shape may go again."""
        shape.fade(MEMORY / (MEMORY + spent / worth))
        shape.spent += max(spent, shape.price)
        shape.found += self._state.reject(tester.rejected)
        shape.blocks += blocks
        if blocks:
            shape.busy = False
        self._bookings += 1


def auto_basis(state: BasisState, setting: Setting) -> Asking[None]:
    price, random = setting.price, setting.random
    allowance = Allowance(state, price)
    windows, blocks = Windows(state, price), BlockFilter(state, price, random)
    while state.remaining:
        yield from allowance.spend(_side_by_side(state, windows, blocks, allowance))
        elements = state.undecided[:PLAIN_STEPS]
        nearby = state.nearby.of(elements)
        yield from allowance.plain(elements)
        windows.observe(nearby, ~state.alive[elements])


def _side_by_side(
    state: BasisState, windows: Windows, blocks: BlockFilter, allowance: Allowance
) -> Asking[None]:
    """Greedy waits while blocks find rejections more cheaply, and otherwise shares requests."""
    with closing(Interleaver()) as interleaver:
        while state.remaining:
            blocks.launch(interleaver, windows.worth, allowance.slack())
            if not (windows.busy or blocks.outbids_greedy):
                interleaver.add(windows.advance(allowance.slack()))
            if interleaver:
                yield from interleaver.step()
