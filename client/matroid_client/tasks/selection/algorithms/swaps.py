"""Local search: add an element, or put one in place of a member, for as long as that gains.

Gains are worked out first, so only a change that gains is ever asked about.
"""

from collections.abc import Iterator, Sequence
from typing import Protocol

import numpy as np

from matroid_client.algorithms.arrays import NO_INDICES, Floats, Indices
from matroid_client.algorithms.asking import Asking
from matroid_client.tasks.selection.algorithms.choice import Choice
from matroid_client.tasks.selection.matrices import Core, Entries, Sparse, totals
from matroid_client.tasks.selection.objectives import ROUNDING, Function

# Few searches need ten passes over the candidates, and this makes sure that all end.
_MOST_PASSES = 30


class Changes(Protocol):
    """The changes that would improve one set, in which no included element leaves."""

    candidates: Sequence[int]
    """The elements that may come in."""

    def idle(self) -> Iterator[int]:
        """The members that add nothing to the others."""

    def bringing_in(self, element: int) -> Iterator[int | None]:
        """Each member that `element` could replace with a gain, best first. None adds it."""

    def refresh(self) -> None:
        """Catch up with a change to the set."""


def improve(choice: Choice, changes: Changes) -> Asking[None]:
    """Make the best allowed change for each candidate in turn, until a pass makes none."""
    for _ in range(_MOST_PASSES):
        while idle := list(changes.idle()):
            choice.remove(idle[-1])
            changes.refresh()
        before = set(choice.members)
        for element in changes.candidates:
            for leaving in changes.bringing_in(element):
                if (yield from choice.offer(element, leaving)):
                    changes.refresh()
                    break
        if set(choice.members) == before:
            break
        yield []
    yield from choice.keep()


class CoreChanges:
    """Weighs all the swaps that bring in one element at once, as Resende and Werneck (2007) do.

    When a member leaves, the columns that it served best fall back on their second best entry.
    """

    def __init__(self, core: Core, choice: Choice, candidates: Sequence[int]) -> None:
        self._matrix, self._floors, self._choice = core.matrix, core.floors, choice
        self.candidates = candidates
        size, width = core.matrix.shape
        rows = np.array(sorted({*candidates, *choice.members}), np.intp)
        places, columns, values = core.matrix.entries(rows)
        self._by_column = Sparse(Entries(columns, rows[places], values), (width, size))
        self._best, self._second = core.floors.copy(), core.floors.copy()
        self._server = np.full(width, size)
        """For each column, the member that serves it best, or `size` if none beats its floor."""
        self._members = NO_INDICES
        self._place = np.full(size + 1, -1)
        """For each member, one more than its place among them. Other elements have -1."""
        self._place[size] = 0
        self.refresh()

    def refresh(self) -> None:
        members = np.array(self._choice.members, np.intp)
        joined = members[self._place[members] < 0]
        self._place[self._members] = -1
        self._place[members] = np.arange(1, len(members) + 1)
        changed = np.append(joined, self._members[self._place[self._members] < 0])
        self._members = members
        _, columns, values = self._matrix.entries(changed)
        self._serve(np.unique(columns[values >= self._second[columns]]))
        self._losses = self._by_member(self._server, self._best - self._second)
        self._losses[~self._choice.problem.free[members]] = np.inf
        self._noise = ROUNDING * abs(self._best.sum()) / 10

    def idle(self) -> Iterator[int]:
        yield from self._members[self._losses == 0].tolist()

    def bringing_in(self, element: int) -> Iterator[int | None]:
        if self._place[element] > 0:
            return
        columns, values = self._matrix.row(element)
        best = self._best[columns]
        gain = np.maximum(values - best, 0).sum()
        if gain <= self._noise:
            return
        yield None
        spared = np.maximum(np.minimum(values, best) - self._second[columns], 0)
        net = gain + self._by_member(self._server[columns], spared) - self._losses
        better = (net > self._noise).nonzero()[0]
        if len(better):
            yield from self._members[better[np.argsort(-net[better], kind="stable")]].tolist()

    def _serve(self, columns: Indices) -> None:
        """Find the best and second best entries of these columns again."""
        places, rows, values = self._by_column.entries(columns)
        chosen = self._place[rows] > 0
        places, rows, values = places[chosen], rows[chosen], values[chosen]
        best, second = self._floors[columns], self._floors[columns]
        np.maximum.at(best, places, values)
        server, is_best = np.full(len(columns), self._matrix.shape[0]), values == best[places]
        np.minimum.at(server, places[is_best], rows[is_best])
        others = rows != server[places]
        np.maximum.at(second, places[others], values[others])
        self._best[columns], self._second[columns], self._server[columns] = best, second, server

    def _by_member(self, servers: Indices, amounts: Floats) -> Floats:
        return totals(self._place[servers], amounts, len(self._members) + 1)[1:]


class FunctionChanges:
    """Calls the user's function for each swap that fits, until it has had `most_calls` in all."""

    def __init__(
        self, function: Function, choice: Choice, candidates: Sequence[int], most_calls: int
    ) -> None:
        self._function, self._choice, self._most_calls = function, choice, most_calls
        self.candidates = candidates
        self.refresh()

    def refresh(self) -> None:
        self._whole = self._function.standing(self._choice.members)
        members = self._whole.elements
        free = sorted(members.difference(self._choice.problem.pins.include))
        self._without = {member: self._function.standing(members - {member}) for member in free}
        self._noise = ROUNDING * abs(self._whole.score) / 10

    def idle(self) -> Iterator[int]:
        return (m for m, rest in self._without.items() if rest.score >= self._whole.score)

    def bringing_in(self, element: int) -> Iterator[int | None]:
        if element in self._whole.elements or self._function.calls >= self._most_calls:
            return
        better = []
        for leaving, rest in (None, self._whole), *self._without.items():
            if self._choice.fits(element, leaving):
                score = rest.score + self._function.gains(rest, np.array([element]))[0]
                if score > self._whole.score + self._noise:
                    better.append((score, leaving))
        yield from (leaving for _, leaving in sorted(better, key=lambda change: -change[0]))
