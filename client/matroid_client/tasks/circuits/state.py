"""What a search for the table of circuits has proven so far."""

from collections.abc import Mapping

import numpy as np

from matroid_client.algorithms.facts import Facts
from matroid_client.oracle.batch import EMPTY, Ints


class CircuitsState:
    """An independent set, and for some other elements the members that make a circuit with each.

    Whatever is added to the members, a circuit that is in the table stays fundamental.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.is_member = np.zeros(size, np.bool_)
        self.has_circuit = np.zeros(size, np.bool_)
        self.rests: dict[int, Ints] = {}
        """By element: the rest of its circuit."""

    @property
    def members(self) -> Ints:
        return np.flatnonzero(self.is_member).astype(np.int32)

    @property
    def undecided(self) -> Ints:
        return np.flatnonzero(~(self.is_member | self.has_circuit)).astype(np.int32)

    @property
    def lower_bound(self) -> int:
        return int(np.count_nonzero(self.is_member))

    @property
    def upper_bound(self) -> int:
        return self.size - len(self.rests)

    @property
    def fraction(self) -> float:
        return (self.lower_bound + len(self.rests)) / max(1, self.size)

    @property
    def status(self) -> str:
        return f"circuits {len(self.rests):,}, rank {self.lower_bound:,} to {self.upper_bound:,}"

    def accept(self, elements: Ints) -> None:
        """Add elements that are independent together with the members."""
        self.is_member[elements] = True

    def record(self, element: int, rest: Ints) -> None:
        """Note that `element` and these members are a circuit."""
        self.rests[element] = rest
        self.has_circuit[element] = True

    def exchange(self, rests: Mapping[int, Ints], members: Ints) -> None:
        """Move to other members with the same span. `rests` has each circuit that changes."""
        for element in members[self.has_circuit[members]].tolist():
            del self.rests[element]
        self.has_circuit[members], self.is_member[:] = False, False
        self.accept(members)
        for element, rest in rests.items():
            self.record(element, rest)

    def facts(self) -> Facts:
        return {
            "members": self.members,
            "spanned": np.array(list(self.rests), np.int32),
            "rest sizes": np.array([len(rest) for rest in self.rests.values()], np.int32),
            "rests": np.concatenate([EMPTY, *self.rests.values()]),
        }

    def restore(self, facts: Facts) -> None:
        self.accept(facts["members"])
        rests = np.split(facts["rests"], facts["rest sizes"].cumsum())[:-1]
        for element, rest in zip(facts["spanned"].tolist(), rests, strict=True):
            self.record(element, rest)
