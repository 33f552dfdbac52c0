"""A basis of some elements, the circuit of each other one, and exchanges between the two.

When e takes the place of a member x of its circuit C, every other circuit D through x changes. In
a binary matroid it becomes the symmetric difference of C and D, which is a pivot over GF(2). In any
matroid the new circuit lies within their union. Only the oracle can tell which kind this one is.
"""

from collections.abc import Iterable

import numpy as np

from matroid_client.algorithms.asking import Asking, each_with, separately
from matroid_client.oracle.batch import Ints

Members = tuple[int, ...]


class Support:
    """Members of the basis, in ascending order, and the `holders`, each of which they span.

    A support holds the fundamental circuit of each holder, and as a rule nothing more. The items
    of one group share one, so a pivot changes it once for all of them.
    """

    __slots__ = ("holders", "members")

    def __init__(self) -> None:
        self.members: Members = ()
        self.holders: dict[int, None] = {}


class ExchangeTable:
    """Pivots ask nothing. They are guesses until they are confirmed, and can be taken back.

    Dictionaries stand in for sets, because the order of iteration decides later queries.
    """

    def __init__(self) -> None:
        self.through: dict[int, dict[Support, None]] = {}
        """For each member of the basis, the supports that it is in."""
        self.support: dict[int, Support] = {}
        """For each element outside the basis."""
        self.binary = True
        """Whether a pivot drops the members that two circuits share, as is right in a graph."""
        self.minimal: set[int] = set()
        """The elements whose support is known to be just their circuit."""
        self.entered: list[int] = []
        """The elements that unconfirmed pivots have brought into the basis."""
        self._left: list[int] = []
        self._before: dict[Support, tuple[Members, Members]] = {}
        self._by_members: dict[Members, Support] = {}

    @property
    def basis(self) -> Ints:
        return np.fromiter(self.through, np.int32)

    @property
    def changed(self) -> list[Support]:
        """The supports that unconfirmed pivots have made."""
        return [support for support in self._before if support.holders]

    def supports(self) -> list[Support]:
        return list(dict.fromkeys(self.support.values()))

    def support_sizes(self) -> list[int]:
        return [len(support.members) for support in self.supports()]

    def members_spanning(self, element: int) -> Members:
        return (element,) if element in self.through else self.support[element].members

    def extend(self, elements: Iterable[int]) -> None:
        self.through.update((element, {}) for element in elements)

    def assign(self, element: int, members: Iterable[int], *, minimal: bool) -> None:
        """Record that these members span the element. No pivot may be unconfirmed."""
        if old := self.support.get(element):
            del old.holders[element]
            if not old.holders:
                self._set_members(old, ())
        ordered = tuple(sorted(members))
        if (support := self._by_members.get(ordered)) is None:
            self._set_members(support := Support(), ordered)
        self._hold(support, [element])
        if minimal:
            self.minimal.add(element)

    def pivot(self, entering: int, leaving: int) -> None:
        """Exchange an element for a member of its support."""
        own = self.support.pop(entering)
        circuit = {*own.members, entering}
        self.through[entering] = {}
        for support in list(self.through[leaving]):
            self._remember(support)
            if self.binary and support is not own:
                members = circuit.symmetric_difference(support.members)
            else:
                members = circuit.union(support.members) - {leaving}
            self._set_members(support, tuple(sorted(members)))
        del own.holders[entering], self.through[leaving]
        if self.binary and len(own.members) > 1 and own.holders:
            # In a binary matroid, elements with the same circuit are parallel.
            self._remember(parallel := Support())
            self._set_members(parallel, (entering,))
            self._hold(parallel, own.holders)
            own.holders = {}
        self._hold(own, [leaving])
        self.entered.append(entering)
        self._left.append(leaving)

    def check_pivots(self, basis: Ints) -> Asking[bool]:
        """Is the basis independent, and does each changed support span its holders?"""
        groups = [
            each_with(np.array(support.members, np.int32), np.fromiter(support.holders, np.int32))
            for support in self.changed
        ]
        answers = yield [separately([basis]), *groups]
        return bool(answers[0] and not answers[1:].any())

    def confirm(self) -> None:
        """Keep the pivots. In a binary matroid, a pivot on exact circuits leaves exact circuits."""
        if self.binary and self.minimal.union(self._left).issuperset(self.entered):
            self.minimal.update(self._left)
        else:
            self.minimal.difference_update(*(support.holders for support in self._before))
        for support in self.changed:
            if (twin := self._by_members.setdefault(support.members, support)) is not support:
                self._hold(twin, support.holders)
                self._set_members(support, ())
        self._before, self.entered, self._left = {}, [], []

    def take_back(self) -> None:
        """Undo the unconfirmed pivots."""
        for support in self._before:
            self._set_members(support, ())
        for entering, leaving in zip(self.entered[::-1], self._left[::-1], strict=True):
            del self.through[entering]
            self.through[leaving] = {}
            self.support.pop(leaving, None)
        for support, (members, holders) in self._before.items():
            self._set_members(support, members)
            support.holders = {}
            self._hold(support, holders)
        self._before, self.entered, self._left = {}, [], []

    def _remember(self, support: Support) -> None:
        if support not in self._before:
            self._before[support] = support.members, tuple(support.holders)

    def _hold(self, support: Support, elements: Iterable[int]) -> None:
        for element in elements:
            support.holders[element] = None
            self.support[element] = support

    def _set_members(self, support: Support, members: Members) -> None:
        old, new = set(support.members), set(members)
        for member in old - new:
            del self.through[member][support]
        for member in new - old:
            self.through[member][support] = None
        if self._by_members.get(support.members) is support:
            del self._by_members[support.members]
        support.members = members
        if members:
            self._by_members.setdefault(members, support)
