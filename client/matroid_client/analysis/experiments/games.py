"""The paper's two distinguishing games: is this hard instance truncated, or whole?

Its counting lemmas say what any algorithm must pay to win, which is computed in exact arithmetic.
With q large queries, an algorithm is right with probability at most 1/2 + 2^q F, where F is the
share of the hidden structures for which one set can be a witness.
"""

import hashlib
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, comb
from typing import NamedTuple

from matroid_client.analysis.candidates import Function, run
from matroid_client.analysis.experiments import instances
from matroid_client.analysis.experiments.instances import ALPHA, EPSILON, Definition
from matroid_client.oracle.batch import Batch
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.protocol import Oracle

SUCCESS = Fraction(2, 3)


class Floor(NamedTuple):
    """The fewest large queries that can reach SUCCESS, and their least bill."""

    queries: int
    bill: int


def rank_floor(m: int, epsilon: Fraction) -> Floor:
    witnessed = comb(2 * m, m) * comb(2 * m + int(epsilon * m), 2 * m)
    return _floor(Fraction(witnessed, comb(3 * m, m)), m + 1)


def partition_floor(m: int, alpha: int) -> Floor:
    # The lemma counts m! (am)! / a!^m of ((a+1)m)! / (a+1)!^m, whose factorials cancel.
    witnessed = comb(m + m // alpha, m) * (alpha + 1) ** m
    return _floor(Fraction(witnessed, comb((alpha + 1) * m, m)), m // alpha + 1)


def _floor(share: Fraction, large: int) -> Floor:
    queries = (ceil((SUCCESS - Fraction(1, 2)) / share) - 1).bit_length()
    return Floor(queries, queries * large)


@dataclass(frozen=True)
class Game:
    task: str
    algorithms: tuple[str, ...]
    instance: Callable[[int, int, bool], Definition]
    floor: Callable[[int], Floor]
    says_whole: Callable[[int, float], bool]
    """Whether an answer for n elements rules out the truncated instance."""

    def guesses(
        self, name: str, function: Function, oracle: Oracle, budgets: Sequence[int]
    ) -> list[bool]:
        """For each budget in rising order, whether the algorithm ends by saying "truncated".

        That is its guess until it has seen a witness, as both instances answer alike till then. A
        larger budget only lengthens the same run, so a guess changes once at most: bisection finds
        where.
        """
        remembering = _Remembering(oracle)

        def says_whole(budget: int) -> bool:
            answer = run(name, function, remembering, self.task, budget).answer
            return answer is not None and self.says_whole(oracle.size, answer)

        last = len(budgets) - 1
        change = (
            bisect_left(budgets, True, hi=last, key=says_whole)
            if says_whole(budgets[last])
            else None
        )
        return [change is None or index < change for index in range(len(budgets))]


class _Remembering(Oracle):
    """A run on another budget begins as the last did. It is billed again, but need not wait."""

    def __init__(self, oracle: Oracle) -> None:
        super().__init__(oracle.size, id=oracle.id, cost_function=oracle.cost_function)
        self._oracle = oracle
        self._replies: dict[bytes, Reply] = {}

    def send(self, batch: Batch) -> Reply:
        key = hashlib.sha256(b"\xff".join(part.tobytes() for part in batch.sections)).digest()
        if key not in self._replies:
            self._replies[key] = next(self._oracle.replies(batch))
        return self._replies[key]


GAMES = (
    Game(
        "rank",
        ("greedy", "auto"),
        instances.hard_rank,
        lambda n: rank_floor(n // 3, EPSILON),
        lambda n, rank: rank > (2 - EPSILON) * (n // 3),
    ),
    Game(
        "partition",
        ("push-relabel", "auto"),
        instances.hard_partition,
        lambda n: partition_floor(n // (ALPHA + 1), ALPHA),
        lambda n, parts: parts <= ALPHA,
    ),
)
