"""How an algorithm asks: it yields groups of queries and is sent their answers, flat and in order.

All that one `yield` holds can travel in one request, so an algorithm yields as much as it can.
"""

from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing, suppress
from typing import NamedTuple, TypeVar

import numpy as np

from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Answers, Batch, Group, Ints, PrefixGroup
from matroid_client.oracle.costs import CostFunction

T = TypeVar("T")

Queries = Group | PrefixGroup | Batch
"""A whole `Batch` suits an algorithm that lays out thousands of groups with array code."""


class Addressed(NamedTuple):
    """Queries for one of a job's several oracles. Queries with no address go to oracle 0."""

    oracle: int
    queries: Queries

    @property
    def lengths(self) -> Ints:
        return self.queries.lengths


Questions = Sequence[Queries | Addressed]
Asking = Generator[Questions, Answers, T]

# NumPy freezes the streams of this generator and of no other. Bills and resume files rely on that.
Random = np.random.RandomState


def seeded(seed: int) -> Random:
    return Random(np.random.MT19937(seed))


def ask(*pieces: Ints) -> Asking[bool]:
    """Is the union of these disjoint pieces independent?"""
    query = np.concatenate(pieces)
    answers = yield [Group(EMPTY, query, np.array([len(query)], np.int32))]
    return bool(answers[0])


def each_with(base: Ints, elements: Ints) -> Group:
    """The queries `base` + e, one for each of `elements`."""
    return Group(base, elements, np.ones(len(elements), np.int32))


def separately(queries: Sequence[Ints], base: Ints = EMPTY) -> Group:
    """The queries `base` + Q, one for each of `queries`."""
    return Group(base, np.concatenate(queries), np.fromiter(map(len, queries), np.int32))


def addressed_to(oracle: int, task: Asking[T]) -> Asking[T]:
    """Put the questions of `task`, which knows of only one oracle, to the oracle of this number."""
    with closing(task):
        try:
            questions = next(task)
            while True:
                answers = yield [Addressed(oracle, queries_in(asked)) for asked in questions]
                questions = task.send(answers)
        except StopIteration as end:
            result: T = end.value
            return result


def queries_in(asked: Queries | Addressed) -> Queries:
    return asked.queries if isinstance(asked, Addressed) else asked


def cost_of(questions: Questions, price: CostFunction) -> int:
    """What one oracle with this cost function bills for these questions."""
    cost = 0
    for asked in questions:
        if type(asked) is Group and price.spec == "linear":  # The common case, with no arrays.
            cost += len(asked.base) * len(asked.lengths) + len(asked.extras)
        else:
            cost += price.total(Batch.of([queries_in(asked)]).sizes())
    return cost


def first_dependent(independent: Callable[[int], Asking[bool]], low: int, high: int) -> Asking[int]:
    """Bisect a chain of sets for its first dependent one, given that `low` is not and `high` is."""
    while high - low > 1:
        middle = (low + high) // 2
        if (yield from independent(middle)):
            low = middle
        else:
            high = middle
    return high


class Interleaver:
    """Tasks that run side by side. One may join at any time, and each leaves when it is done."""

    def __init__(self) -> None:
        self._waiting: list[tuple[Asking[None], Questions]] = []

    def __bool__(self) -> bool:
        return bool(self._waiting)

    def add(self, task: Asking[None]) -> None:
        if (groups := next(task, None)) is not None:
            self._waiting.append((task, groups))

    def step(self) -> Asking[None]:
        """Ask the next queries of every task at once."""
        answers = yield [group for _, groups in self._waiting for group in groups]
        start, asked = 0, self._waiting
        self._waiting = []
        for task, groups in asked:
            end = start + sum([len(group.lengths) for group in groups])
            with suppress(StopIteration):
                self._waiting.append((task, task.send(answers[start:end])))
            start = end

    def close(self) -> None:
        for task, _ in self._waiting:
            task.close()


def together(tasks: Iterable[Asking[None]]) -> Asking[None]:
    """Run tasks side by side until all are done."""
    with closing(Interleaver()) as interleaver:
        for task in tasks:
            interleaver.add(task)
        while interleaver:
            yield from interleaver.step()


def confirm(parts: Sequence[Ints]) -> Asking[None]:
    """Ask about parts that the exchange axiom says are independent, since it may not hold."""
    answers = yield [separately(parts)]
    if not answers.all():
        raise NotAMatroid(
            "the oracle is not a matroid: it calls a set dependent that its earlier answers "
            "and the exchange axiom make independent"
        )
