"""Changing the independent set of a table: adding members, and exchanging them for better ones."""

from collections.abc import Mapping
from itertools import islice

import numpy as np

from matroid_client.algorithms.asking import Asking, ask
from matroid_client.algorithms.basis.runs import Runs
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.algorithms.exchange_table import ExchangeTable, Support
from matroid_client.oracle.batch import Ints
from matroid_client.tasks.circuits.state import CircuitsState

# One search for exchanges looks at about this many entries of the table, which takes a second.
MOST_STEPS = 10_000_000
# An exchange is first judged by this many of the circuits that it would change.
SAMPLE = 24


class Offers:
    """Offers undecided elements to the members. Each offer learns from the last how many fit."""

    def __init__(self, state: CircuitsState) -> None:
        self._state = state
        self._last: Runs | None = None

    def whole(self, elements: Ints) -> Asking[bool]:
        """Add these elements if they all fit, which takes one query."""
        if len(elements) and not (yield from ask(self._state.members, elements)):
            return False
        self._state.accept(elements)
        return True

    def in_turn(self, elements: Ints) -> Asking[None]:
        """Add each of these elements, unless the members span it by then."""
        if not len(elements):
            return
        state, members = self._state, self._state.members
        offered = np.concatenate((members, elements))
        others = np.setdiff1d(np.arange(state.size, dtype=np.int32), offered, assume_unique=True)
        greedy = BasisState(np.concatenate((others, offered)))
        greedy.reject(others)
        greedy.accept(members)
        runs = Runs(greedy)
        if self._last:
            runs.learn_from(self._last)
        self._last = runs
        try:
            yield from runs.finish()
        finally:
            state.accept(greedy.basis)


def shorten(state: CircuitsState) -> Asking[bool]:
    """Move to members with shorter circuits. Returns False if the matroid is not binary."""
    table = exchanged_table(state.members, state.rests)
    if not table.entered:
        return True
    members = np.sort(table.basis)
    if not (yield from table.check_pivots(members)):
        return False
    changed = {e: np.array(own.members, np.int32) for own in table.changed for e in own.holders}
    rests = yield from find_circuits([Search(*each, likely=True) for each in changed.items()])
    state.exchange(dict(zip(changed, rests, strict=True)), members)
    return True


def exchanged_table(members: Ints, rests: Mapping[int, Ints]) -> ExchangeTable:
    """These circuits, after pivots that shorten them if the matroid is binary.

    Each circuit is tried once, newest first, for the best exchange that it offers.
    """
    table, steps = ExchangeTable(), 0
    table.extend(members.tolist())
    for element, rest in rests.items():
        table.assign(element, rest.tolist(), minimal=True)
    # Elements with the same circuit offer the same exchanges, so one stands for all.
    for element in [next(iter(own.holders)) for own in reversed(table.supports())]:
        own = table.support[element]
        if len(own.members) < 2 or SAMPLE * len(own.members) ** 2 > MOST_STEPS:
            continue
        promise, member = max((_gain(table, own, member, SAMPLE), member) for member in own.members)
        steps += sum(min(SAMPLE, len(table.through[m])) for m in own.members) * len(own.members)
        if promise > 0:
            steps += len(table.through[member]) * len(own.members)
            if _gain(table, own, member, len(rests)) > 0:
                table.pivot(element, member)
        if steps > MOST_STEPS:
            break
    return table


def _gain(table: ExchangeTable, own: Support, member: int, sample: int) -> int:
    """By how much a pivot shortens the table, going by a sample of the circuits that it changes.

    Each of them loses what it shares with the pivot's circuit, and gains the rest of that.
    """
    rest, through = set(own.members), table.through[member]
    others = [other for other in islice(through, sample) if other is not own]
    gain = sum(
        len(other.holders) * (2 * len(rest.intersection(other.members)) - len(rest) - 1)
        for other in others
    )
    parallel = (len(own.holders) - 1) * (len(rest) - 1)
    return parallel + gain * (len(through) - 1) // max(1, len(others))
