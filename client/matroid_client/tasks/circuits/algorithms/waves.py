"""The table of circuits in waves, each of which learns from the circuits before it.

The elements arrive in a random order, a window at a time, and join the members if they can. One
that they span gets a search for its circuit. Early circuits are cheap, since the members are few,
and they show where to look for later ones (`layout`) and which members to exchange (`members`).
"""

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.asking import Asking, Random, each_with, together
from matroid_client.algorithms.circuit_search import THRIFTY, Chunks, Narrowing
from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.tasks.circuits.algorithms.layout import Layout, lay_out
from matroid_client.tasks.circuits.algorithms.members import Offers, shorten
from matroid_client.tasks.circuits.state import CircuitsState

# A window is sized to add this share to the circuits, and at most this share to the elements seen.
# Smaller waves know more of the circuits before them, and take more requests.
GROWTH = 0.33
# The first window is small, since its searches have no earlier circuits to learn from.
FIRST_WINDOW = 32
# Once the members have stopped changing there is little left to learn, so a window may be this many
# times as large as all before it.
FAST_GROWTH = 2
# Windows grow that fast until they hold this share of the elements too, as early ones cost little.
EARLY_SHARE = 0.05


class Waves:
    """Decides every undecided element of a table, which may already be partly filled."""

    def __init__(self, state: CircuitsState, random: Random) -> None:
        self._state, self._offers = state, Offers(state)
        self._unseen: Ints = random.permutation(state.undecided)
        self._seen = len(state.rests)
        self._spanned = EMPTY
        """The elements of the last window that the members span, and that have no circuit yet."""
        self._rate = 0.0
        """The share of the last window that was spanned."""

    def run(self) -> Asking[None]:
        state, may_be_binary, members = self._state, True, EMPTY
        while len(self._unseen) or len(self._spanned):
            if may_be_binary:
                may_be_binary = yield from shorten(state)
            before, members = members, state.members
            is_steady = self._rate == 1 and np.array_equal(before, members)
            yield from self._wave(self._next_window(FAST_GROWTH if is_steady else GROWTH))

    def _wave(self, window: Ints) -> Asking[None]:
        """Search for the last window's circuits while the next is offered to the members."""
        state = self._state
        layout = lay_out(state.members, [rest.tolist() for rest in state.rests.values()])
        near = np.zeros(len(window), np.bool_)
        screen = self._short_screen(layout)
        if screen and len(window):
            near = ~(yield [each_with(layout.members[:screen], window)])
        search = self._search(layout, screen, window[near], self._spanned)
        yield from together([search, self._offer(window[~near])])
        self._spanned = window[~near & ~state.is_member[window]]
        self._rate = float(np.count_nonzero(~state.is_member[window]) / max(1, len(window)))

    def _next_window(self, growth: float) -> Ints:
        state, seen = self._state, self._seen
        size = growth * seen
        if self._rate:
            size = min(size, growth * (len(state.rests) + len(self._spanned)) / self._rate)
        size = int(max(size, FIRST_WINDOW, min(FAST_GROWTH * seen, EARLY_SHARE * state.size)))
        if 1.5 * size > len(self._unseen):  # Half a window is not worth a wave of its own.
            size = len(self._unseen)
        window, self._unseen, self._seen = self._unseen[:size], self._unseen[size:], seen + size
        return window

    def _offer(self, elements: Ints) -> Asking[None]:
        """Offer these to the members: all at once first, if all of the last window fitted."""
        if self._rate or not (yield from self._offers.whole(elements)):
            yield from self._offers.in_turn(elements)

    def _short_screen(self, layout: Layout) -> int:
        """How many of the first members to try each new element with, or 0 for no such screen.

        An element that they span needs no query with all members, and its search starts without
        the others, which saves about their number again.
        """
        rank, running = len(layout.members), layout.running_hazard
        beyond = running[-1] - running
        # About exp(-beyond), in arithmetic that rounds alike on every machine.
        chances = self._rate / (1 + beyond * (1 + beyond / 2))
        sizes = np.arange(layout.core, rank + 1)
        savings = chances * (2 * rank - sizes) - sizes
        return int(sizes[savings.argmax()]) if savings.max() > 0 else 0

    def _search(self, layout: Layout, screen: int, near: Ints, far: Ints) -> Asking[None]:
        """The first `screen` members span each of `near`, and all members span each of `far`."""
        rank, elements = len(layout.members), np.concatenate((near, far))
        near_cuts = far_cuts = layout.cuts(rank, least=2)
        if screen:
            near_cuts = layout.cuts(screen, least=2)
            far_cuts = np.union1d(layout.cuts(screen, least=1), [(screen + rank) // 2, rank])

        def record(places: Indices, rest: Ints) -> None:
            for element in elements[places].tolist():
                self._state.record(element, rest)

        chunks = Chunks.between([near_cuts, far_cuts])
        homes = np.repeat([0, 1], [len(near), len(far)])
        return Narrowing(layout.members, chunks, elements, homes, haste=THRIFTY).run(record)
