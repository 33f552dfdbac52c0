"""Exchanging members for other elements, so that the circuits get shorter.

When e takes the place of a member x of its circuit C, every other circuit D through x becomes the
symmetric difference of C and D, if the matroid is binary. That is only a guess in other matroids,
so nothing is exchanged until the oracle has confirmed it.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import chain

import numpy as np

from matroid_client.oracle.batch import Ints
from matroid_client.queries.asking import Asking, separately
from matroid_client.queries.circuit_search import Search, find_circuits
from matroid_client.tasks.circuits.state import CircuitsState

# One call looks at about this many entries of the table, which takes some tenths of a second.
MOST_STEPS = 4_000_000
# Exchanges are worth confirming if they take this share off the total length of the circuits.
LEAST_GAIN = 0.03


def shorten(state: CircuitsState) -> Asking[bool]:
    """Move to members with shorter circuits. Returns False if the matroid is not binary."""
    table = BinaryTable(state.rests)
    table.shorten()
    if table.saved <= LEAST_GAIN * sum(map(len, state.rests.values())):
        return True
    guesses = table.changed_rests()
    members = table.exchanged(state.members)
    circuits = [np.append(rest, np.int32(element)) for element, rest in guesses.items()]
    answers = yield [separately([members, *circuits])]
    if not answers[0] or answers[1:].any():
        return False
    searches = [Search(element, rest, likely=True) for element, rest in guesses.items()]
    state.exchange(dict(zip(guesses, (yield from find_circuits(searches)), strict=True)), members)
    return True


class BinaryTable:
    """A table of circuits, taken as a matrix over GF(2)."""

    def __init__(self, rests: Mapping[int, Ints]) -> None:
        self._rests = {element: set(rest.tolist()) for element, rest in rests.items()}
        self._through: dict[int, set[int]] = defaultdict(set)
        """By member: the elements whose circuits hold it."""
        for element, rest in self._rests.items():
            for member in rest:
                self._through[member].add(element)
        self._changed: set[int] = set()
        self.saved = 0
        """By how much the total length of the circuits has fallen."""

    def shorten(self) -> None:
        """Try each circuit once, newest first, and make the best exchange that it offers."""
        steps = 0
        for element in reversed(list(self._rests)):
            rest = self._rests[element]
            if len(rest) < 2:
                continue
            shared = Counter(chain.from_iterable(self._through[member] for member in rest))
            gain, member = max((self._gain(element, member, shared), member) for member in rest)
            if gain > 0:
                self._exchange(element, member)
                self.saved += gain
            if (steps := steps + 2 * shared.total()) > MOST_STEPS:
                return

    def changed_rests(self) -> dict[int, Ints]:
        changed = sorted(self._changed.intersection(self._rests))
        return {element: np.array(sorted(self._rests[element]), np.int32) for element in changed}

    def exchanged(self, members: Ints) -> Ints:
        """What has become of the members that the table was over."""
        both = np.union1d(members, np.array(list(self._through), np.int32))
        return np.setdiff1d(both, np.array(list(self._rests), np.int32))

    def _gain(self, element: int, member: int, shared: Mapping[int, int]) -> int:
        """Each other circuit through `member` loses what it shares, and gains what it does not."""
        through, size = self._through[member], len(self._rests[element]) + 1
        own = 2 * shared[element] - size
        return 2 * sum(map(shared.__getitem__, through)) - size * len(through) - own

    def _exchange(self, element: int, member: int) -> None:
        circuit = self._rests.pop(element) | {element}
        for inside in circuit:
            self._through[inside].discard(element)
        # The circuit of the member that leaves is made by the same step, from the member alone.
        self._rests[member] = {member}
        touched = self._through[member] | {member}
        for other in touched:
            self._rests[other] ^= circuit
        for inside in circuit:
            self._through[inside] ^= touched
        del self._through[member]
        self._changed |= touched
