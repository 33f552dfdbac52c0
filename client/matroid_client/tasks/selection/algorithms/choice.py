"""The set that is being built, and all that the oracles have revealed about what it may hold."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

import numpy as np

from matroid_client.algorithms.asking import (
    Addressed,
    Asking,
    each_with,
    queries_in,
    seeded,
    separately,
)
from matroid_client.algorithms.circuit_search import Search, find_circuits
from matroid_client.errors import InvalidInput, NotAMatroid
from matroid_client.oracle.batch import Answers, Batch, Ints
from matroid_client.tasks.selection.certificate import Cut, Limit
from matroid_client.tasks.selection.problem import Problem, Program
from matroid_client.tasks.selection.state import SelectionState

# So many answers take about 150 MB. Those that come after them are not remembered.
_MOST_REMEMBERED = 1 << 20
# No more cuts are sought once the queries are as large in all as this many passes that offer every
# element to the best set, and this much besides, so that a small problem is solved all the same.
_MOST_PASSES, _SMALL_BILL = 100, 100_000


class Impossible(InvalidInput):
    """The oracle of this number refuses `circuit`, which is part of the included elements."""

    def __init__(self, oracle: int, circuit: Sequence[int]) -> None:
        super().__init__(oracle, circuit)
        self.oracle, self.circuit = oracle, circuit


class Memory:
    """Asks the oracles, but never about the same set twice.

    A set is known by the sum of 128 random bits for each of its elements, so the key of a base plus
    one element takes one addition.
    """

    def __init__(self, problem: Problem) -> None:
        bits = seeded(0).randint(2**64, size=(problem.size + problem.oracles, 2), dtype=np.uint64)
        self._element_bits, self._oracle_bits = bits[: problem.size], bits[problem.size :]
        self._answers: dict[bytes, bool] = {}
        self.spent = 0
        """The total size of the queries that were bought."""

    def allows(self, oracle: int, elements: Sequence[int]) -> Asking[bool]:
        return bool((yield from self.sets(oracle, [np.array(elements, np.int32)]))[0])

    def sets(self, oracle: int, queries: Sequence[Ints]) -> Asking[Answers]:
        sums = np.array([self._element_bits[query].sum(axis=0) for query in queries])
        keys, answers, new = self._recall(oracle, sums)
        if new:
            asked = separately([queries[place] for place in new])
            answers[new] = yield [Addressed(oracle, asked)]
            self._remember(keys, answers, len(asked.extras))
        return answers

    def each_with(self, oracle: int, base: Sequence[int], elements: Ints) -> Asking[Answers]:
        """Whether the oracle allows `base` plus e, for each of `elements`."""
        shared = np.array(base, np.int32)
        sums = self._element_bits[elements] + self._element_bits[shared].sum(axis=0)
        keys, answers, new = self._recall(oracle, sums)
        if new:
            answers[new] = yield [Addressed(oracle, each_with(shared, elements[new]))]
            self._remember(keys, answers, len(new) * (len(shared) + 1))
        return answers

    def circuit(self, oracle: int, members: Sequence[int], element: int) -> Asking[list[int]]:
        """The members that are in a matroid's circuit with `element`."""
        search = find_circuits([Search(element, np.array(members, np.int32))])
        try:
            questions = next(search)
            while True:
                queries = Batch.of(list(map(queries_in, questions))).queries()
                questions = search.send((yield from self.sets(oracle, list(queries))))
        except StopIteration as end:
            return list(end.value[0].tolist())

    def shrunk(self, oracle: int, members: Sequence[int], *kept: int) -> Asking[list[int]]:
        """Members that the oracle still refuses along with `kept`, of which none can be spared.

        A check may have many circuits in one set, so stretches are dropped one at a time.
        """
        needed, width = list(members), len(members)
        while width:
            for start in reversed(range(0, len(needed), width)):
                rest = needed[:start] + needed[start + width :]
                if not (yield from self.allows(oracle, [*rest, *kept])):
                    needed = rest
            width = (width + 1) // 2 if width > 1 else 0
        return needed

    def _recall(self, oracle: int, sums: np.ndarray) -> tuple[list[bytes], Answers, list[int]]:
        keys = (sums + self._oracle_bits[oracle]).view("V16").ravel().tolist()
        known = list(map(self._answers.get, keys))
        new = [place for place, answer in enumerate(known) if answer is None]
        return keys, np.array(known, np.bool_), new

    def _remember(self, keys: list[bytes], answers: Answers, size: int) -> None:
        self.spent += size
        if len(self._answers) < _MOST_REMEMBERED:
            self._answers.update(zip(keys, answers.tolist(), strict=True))


class Choice:
    """A set that holds the included elements, and the room that it leaves in each limit and cut.

    What the limits and cuts forbid is never asked about. What an oracle refuses becomes a new cut,
    for as long as it `can_learn`.
    """

    def __init__(self, problem: Problem, state: SelectionState) -> None:
        self.problem, self._state, self.memory = problem, state, Memory(problem)
        self.members: list[int] = []
        self._room: list[int] = []
        self._costs: list[dict[int, int]] = [{} for _ in range(problem.size)]
        """For each element, its cost in each limit or cut that it is part of."""
        self._program = Program(problem, ())
        for limit in problem.limits:
            self._add_row(*_in_whole_numbers(limit))
        for cut in state.cuts:
            self._add_row(dict.fromkeys(cut.kept + cut.refused, 1), len(cut.kept))

    @property
    def can_learn(self) -> bool:
        one_pass = self.problem.size * (len(self._state.elements or ()) + 1)
        return self.memory.spent < _MOST_PASSES * one_pass + _SMALL_BILL

    def program(self) -> Program:
        """The program over all the cuts so far."""
        if len(self._program.cuts) < len(self._state.cuts):
            self._program = Program(self.problem, self._state.cuts)
        return self._program

    def start(self) -> Asking[None]:
        """Take the included elements, or raise `Impossible`."""
        for element in self.problem.pins.include:
            self.add(element)
        if self.members:
            yield from self.confirm()
        self._state.found(self.members)

    def confirm(self) -> Asking[None]:
        """Ask about a set that holds only what must be allowed for there to be any answer."""
        if (oracle := (yield from self._refuser())) is not None:
            raise Impossible(oracle, (yield from self.memory.shrunk(oracle, self.members)))

    def add(self, element: int) -> None:
        self.members.append(element)
        for row, cost in self._costs[element].items():
            self._room[row] -= cost

    def remove(self, element: int) -> None:
        self.members.remove(element)
        for row, cost in self._costs[element].items():
            self._room[row] += cost

    def fits(self, element: int, leaving: int | None = None) -> bool:
        """Whether the limits and cuts have room for `element`, perhaps in place of a member."""
        freed = {} if leaving is None else self._costs[leaving]
        costs = self._costs[element].items()
        return all(cost <= self._room[row] + freed.get(row, 0) for row, cost in costs)

    def offer(self, element: int, leaving: int | None = None) -> Asking[bool]:
        """Add an element, perhaps in place of a member, if all the oracles allow that."""
        if not self.fits(element, leaving):
            return False
        if leaving is not None:
            self.remove(leaving)
        if (oracle := (yield from self._refuser(element))) is None:
            self.add(element)
            return True
        if self.can_learn:
            yield from self._learn(oracle, element)
        if leaving is not None:
            self.add(leaving)
        return False

    def rebuild(self, order: Sequence[int]) -> Asking[None]:
        """Start again from the included elements, and add each of these that is allowed in turn.

        Once the cuts are good, few that fit them are refused. So they are offered several at a
        time: twice as many after a yes, and half as many after a no.
        """
        for member in [member for member in self.members if self.problem.free[member]]:
            self.remove(member)
        done, stride = 0, 1
        while done < len(order):
            if stride == 1:
                stride += yield from self.offer(order[done])
                done += 1
                continue
            end, before = done, len(self.members)
            while end < len(order) and len(self.members) < before + stride:
                if self.fits(order[end]):
                    self.add(order[end])
                end += 1
            added = self.members[before:]
            if (yield from self._refuser()) is None:
                done, stride = end, 2 * stride
            else:
                for element in added:
                    self.remove(element)
                stride = max(1, len(added) // 2)

    def keep(self) -> Asking[None]:
        """Record the set, which the oracles have nearly always been asked about already."""
        if (yield from self._refuser()) is None:
            self._state.found(self.members)

    def add_cut(self, cut: Cut) -> None:
        elements = dict.fromkeys(cut.kept + cut.refused, 1)
        if sum(element in elements for element in self._state.elements or ()) > len(cut.kept):
            raise _contradiction(cut.oracle, self.problem)
        self._state.cuts.append(cut)
        self._add_row(elements, len(cut.kept))

    def _refuser(self, *added: int) -> Asking[int | None]:
        """The first oracle that refuses the members with these."""
        for oracle in range(self.problem.oracles):
            if not (yield from self.memory.allows(oracle, [*self.members, *added])):
                return oracle
        return None

    def _learn(self, oracle: int, element: int) -> Asking[None]:
        """Find the circuit that `element` makes. In a matroid, all that it spans joins the cut."""
        refused = np.array([element])
        if oracle >= self.problem.matroids:
            kept = yield from self.memory.shrunk(oracle, self.members, element)
        else:
            kept = yield from self.memory.circuit(oracle, self.members, element)
            outside = np.setdiff1d(np.flatnonzero(self.problem.free), self.members).astype(np.int32)
            refused = outside[~(yield from self.memory.each_with(oracle, kept, outside))]
            if element not in refused:
                raise _contradiction(oracle, self.problem)
        self.add_cut(Cut(oracle, tuple(sorted(kept)), tuple(refused.tolist())))

    def _add_row(self, costs: dict[int, int], most: int) -> None:
        for element, cost in costs.items():
            self._costs[element][len(self._room)] = cost
        self._room.append(most - sum(costs.get(member, 0) for member in self.members))


def _in_whole_numbers(limit: Limit) -> tuple[dict[int, int], int]:
    """A limit in a unit so small that nothing is rounded. A float counts as it prints."""
    *costs, most = numbers = [Fraction(str(number)) for number in (*limit.costs, limit.most)]
    unit = lcm(*{number.denominator for number in numbers})
    return {e: int(cost * unit) for e, cost in enumerate(costs) if cost}, int(most * unit)


def _contradiction(oracle: int, problem: Problem) -> NotAMatroid:
    if oracle >= problem.matroids:
        return NotAMatroid(
            f"check {oracle - problem.matroids + 1} refuses part of a set that it allows, "
            "so no bound can be proven for it",
            oracle=oracle,
        )
    return NotAMatroid(
        f"the answers of matroid {oracle + 1} contradict the axioms; if part of an allowed set is "
        "always allowed, give it as a check instead (--subject-to, or checks= in Python)",
        oracle=oracle,
    )
