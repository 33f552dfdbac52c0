"""Exchanging members for other elements, so that the circuits get shorter.

When e takes the place of a member x of its circuit C, every other circuit D through x becomes the
symmetric difference of C and D, if the matroid is binary. That is only a guess in other matroids,
so nothing is exchanged until the oracle has confirmed it.
"""

from collections import defaultdict
from collections.abc import Mapping
from itertools import islice

import numpy as np

from matroid_client.algorithms.asking import Asking, separately
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.oracle.batch import Ints
from matroid_client.tasks.circuits.state import CircuitsState

# One call looks at about this many entries of the table, which takes about a second.
MOST_STEPS = 20_000_000
# Comparing two circuits takes as long as this many steps, besides one for each member.
STEPS_TO_START = 6
# An exchange is first judged by this many of the circuits that it would change.
SAMPLE = 24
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
        self._through: dict[int, dict[int, None]] = defaultdict(dict)
        """By member: the elements whose circuits hold it, in a fixed order, which a set lacks."""
        for element, rest in self._rests.items():
            for member in rest:
                self._through[member][element] = None
        self._changed: set[int] = set()
        self._steps = 0
        self.saved = 0
        """By how much the total length of the circuits has fallen."""

    def shorten(self) -> None:
        """Try each circuit once, newest first, and make the best exchange that it offers."""
        for element in reversed(list(self._rests)):
            if self._steps > MOST_STEPS:
                return
            rest = self._rests[element]
            if len(rest) < 2 or SAMPLE * len(rest) ** 2 > MOST_STEPS:
                continue
            promise, member = max((self._gain(element, member, SAMPLE), member) for member in rest)
            if promise > 0 and (gain := self._gain(element, member, len(self._rests))) > 0:
                self._exchange(element, member)
                self.saved += gain

    def changed_rests(self) -> dict[int, Ints]:
        changed = sorted(self._changed.intersection(self._rests))
        return {element: np.array(sorted(self._rests[element]), np.int32) for element in changed}

    def exchanged(self, members: Ints) -> Ints:
        """What has become of the members that the table was over."""
        both = np.union1d(members, np.array(list(self._through), np.int32))
        return np.setdiff1d(both, np.array(list(self._rests), np.int32))

    def _gain(self, element: int, member: int, sample: int) -> int:
        """By how much an exchange shortens the table, going by a sample of the circuits it changes.

        Each of them loses what it shares with the circuit of `element`, and gains the rest of that.
        """
        rest, through = self._rests[element], self._through[member]
        others = [self._rests[other] for other in islice(through, sample) if other != element]
        self._steps += len(others) * (len(rest) + STEPS_TO_START)
        gain = 2 * sum(map(len, map(rest.intersection, others))) - (len(rest) + 1) * len(others)
        return gain * (len(through) - 1) // max(1, len(others))

    def _exchange(self, element: int, member: int) -> None:
        rest = self._rests.pop(element)
        for inside in rest:
            del self._through[inside][element]
        # The member that leaves gets its circuit by the same step as the others, from itself alone.
        self._rests[member] = {member}
        circuit, touched = rest | {element}, [*self._through.pop(member), member]
        for other in touched:
            self._rests[other] ^= circuit
        for inside in circuit - {member}:
            through = self._through[inside]
            for other in touched:
                if other in through:
                    del through[other]
                else:
                    through[other] = None
        self._changed.update(touched)
        self._steps += len(touched) * len(circuit)
