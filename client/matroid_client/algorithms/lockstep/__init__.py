"""Push-relabel in steps of two to five requests, each of which moves many elements.

`partition` and `pack` both use it to fill k disjoint independent sets from a pool of elements.

1. The first request screens: elements of the pool look for a set that would take them. It also
   asks which elements the level bases span.
2. The others run every search side by side: which newcomers fit in a set together, and which
   member each of the rest must displace. Elements that have not found a set go on looking.
3. Only then do the sets change, and the elements that every set refuses rise.

Every step places, displaces or refuses some element of the pool, whatever the oracle answers.
`sets` holds the state and its invariant, `searches` the queries, and `levels` what each step tries.

The levels are from Frank and Miklós, "Simple push-relabel algorithms for matroids and submodular
flows" (2012). Moving many elements at once is this project's own, and has no proven bound.
"""

from collections.abc import Iterator
from math import isqrt
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import NO_INDICES, Indices, joined, stable_order
from matroid_client.algorithms.asking import Asking
from matroid_client.algorithms.lockstep.levels import Level
from matroid_client.algorithms.lockstep.searches import Adding, BlockTests, Screening, Swapping
from matroid_client.algorithms.lockstep.sets import LevelledSets, SetLayout
from matroid_client.oracle.batch import Ints
from matroid_client.oracle.costs import CostFunction

# Goes up whenever this package comes to ask other queries.
REVISION = 3

# The *effort* is this many times √n: the queries that a request may spend just to save later ones.
EFFORT = 1.5
# Each newcomer that a set accepts makes the others less likely to fit, so after this many requests
# those that are left go back to the pool.
ADDING_ROUNDS = 2
# Elements that no set has refused are screened in blocks. Blocks start at the first length, and
# are given up once so many fail that they would be shorter than the second.
FIRST_BLOCK, SHORTEST_BLOCK = 10, 3


class Span(NamedTuple):
    """`size` elements that the independent `basis` spans: those from `level` up, but `unsure`."""

    size: int
    basis: Ints
    level: int
    unsure: Indices = NO_INDICES


class Lockstep:
    """Runs steps on `sets`. Between steps, the caller reads `layout` and `spans`, and resizes."""

    def __init__(self, sets: LevelledSets, price: CostFunction) -> None:
        self.sets, self._price = sets, price
        self._effort = int(EFFORT * (isqrt(sets.size) + 4))
        self._levels: list[Level] = []
        self._steps, self._block_length = 0, FIRST_BLOCK
        self._lay_out()

    def resize(self, count: int) -> None:
        self.sets.resize(count)
        self._lay_out()

    def step(self, *, lowest_only: bool = False) -> Asking[None]:
        """The pool must not be empty. With `lowest_only`, all but its lowest level waits."""
        sets, layout = self.sets, self.layout
        self._steps += 1
        top, bottom = sets.level[layout.pool[[0, -1]]].tolist()
        if lowest_only:
            top = bottom
        # Pushes displace elements of the level below, so lower levels do not matter for now.
        levels = self._levels[max(0, bottom - 1) : top + 1]
        active = [level.pool(layout) for level in levels]
        blocks = self._blocks(active[0] if bottom == 0 else NO_INDICES)
        active[0] = np.setdiff1d(active[0], blocks.elements, assume_unique=True)
        members = [level.members(layout, self._steps, len(levels) - 1) for level in levels[:-1]]
        active = list(map(joined, zip(active, [*members, NO_INDICES], strict=True)))
        liftings = [level.lifting for level in levels]
        tests = [
            test
            for lifting, own in zip(liftings, active, strict=True)
            for test in lifting.first_tests(layout, own)
        ]
        screening = Screening(sets, layout, joined(active[::-1]), self._effort)
        yield from layout.ask(*tests, screening, blocks)

        # Those that found a set are added to it or swapped in, while the others go on looking.
        self._block_length = blocks.better_length(self._block_length)
        tests = [test for lifting in liftings for test in lifting.second_tests()]
        going = joined([screening.going, blocks.failed])
        spanned = joined([lifting.spanned for lifting in liftings])
        screening.going = np.setdiff1d(going, spanned, assume_unique=True)
        in_blocks = blocks.elements[blocks.passed], blocks.rows[blocks.passed]
        passed = joined([screening.to_add.elements, screening.to_swap.elements, in_blocks[0]])
        adding = Adding(layout, sets.rank)
        adding.offer(screening.to_add, in_blocks, *(lifting.joining() for lifting in liftings))
        swapping = Swapping(sets, layout, screening.to_swap, self._effort)
        rounds = 0
        while tests or swapping or (adding and rounds < ADDING_ROUNDS):
            yield from layout.ask(*tests, adding, swapping, screening, tails=adding.queues())
            adding.offer(screening.to_add)
            tests, rounds = [], rounds + 1

        placed = self._move(levels, adding, swapping)
        self._relabel(levels, passed, placed, joined(members))
        self._lay_out()

    def spans(self) -> Iterator[Span]:
        """The candidates for a witness: each level basis, and each level's smallest I(j - 1)."""
        layout, sets = self.layout, self.sets
        for level in range(1, layout.levels):
            lifting, count = self._levels[level - 1].lifting, int(layout.at_or_above[level])
            if count > len(lifting.queue) and not lifting.abandoned:
                yield Span(
                    count - len(lifting.queue),
                    layout.row(sets.count + level - 1),
                    level,
                    lifting.queue,
                )
            # A set that was made after elements reached this level need not span them.
            if len(old := np.flatnonzero(sets.born < level)):
                smallest = old[layout.tops[old, level - 1].argmin()]
                yield Span(count, layout.row(smallest)[: layout.tops[smallest, level - 1]], level)

    def elements_of(self, span: Span) -> Ints:
        """In the oracle's numbers."""
        inside = self.sets.level >= span.level
        inside[span.unsure] = False
        return self.sets.names[inside]

    def _blocks(self, pool: Indices) -> BlockTests:
        """Deal the elements that are likely to fit anywhere to the sets, the smallest first."""
        sets, sizes = self.sets, self.layout.tops[:, 0]
        likely = NO_INDICES
        if self._block_length >= SHORTEST_BLOCK:
            likely = pool[~sets.hard[pool] & (sets.tried[pool] == 0)]
        rows = stable_order(sizes)[: max(1, np.count_nonzero(sizes < sets.rank))]
        length = max(1, min(self._block_length, len(likely) // len(rows) // 2))
        blocks = BlockTests(self.layout, rows, likely, length)
        sets.first[likely] = blocks.rows
        return blocks

    def _move(self, levels: list[Level], adding: Adding, swapping: Swapping) -> Indices:
        """Change the sets and level bases as the searches allow. Returns who has entered a set."""
        sets = self.sets
        added, rows = adding.accepted()
        for level in levels:
            level.lifting.finish(added[rows == sets.count + level.number])
        entering, into, leaving = swapping.swaps()
        sets.evict(leaving)
        placed = joined([entering, added[rows < sets.count]])
        sets.place(placed, joined([into, rows[rows < sets.count]]))
        return placed

    def _relabel(
        self, levels: list[Level], passed: Indices, placed: Indices, members: Indices
    ) -> None:
        """Raise what a level basis or every set spans, and tell each level how it fared."""
        sets = self.sets
        spanned = joined([level.lifting.spanned for level in levels])
        sets.tried[spanned] = 0
        refused = np.flatnonzero(sets.tried >= sets.count)
        counts = [
            np.bincount(sets.level[elements], minlength=self.layout.levels).tolist()
            for elements in (passed, placed, members[sets.tried[members] >= sets.count])
        ]
        for level in levels:
            found, entered, raised = (own[level.number] for own in counts)
            level.learn(self.layout, passed=found, placed=entered, raised=raised)
            level.lifting.enqueue(refused[sets.level[refused] == level.number])
        sets.raise_level(joined([refused, spanned]))

    def _lay_out(self) -> None:
        for number in range(len(self._levels), int(self.sets.level.max()) + 1):
            self._levels.append(Level(self.sets, number, self._price, self._effort))
        self.layout = SetLayout(self.sets, [level.lifting.basis for level in self._levels])
