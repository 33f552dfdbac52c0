"""What a run does about an oracle that is a matroid only by assumption."""

from collections.abc import Sequence
from contextlib import closing, suppress
from typing import Any, TypeVar

import numpy as np

from matroid_client.algorithms.asking import Asking, queries_in, seeded
from matroid_client.algorithms.probing import Prober
from matroid_client.errors import BudgetExhausted, NotAMatroid, OracleError
from matroid_client.oracle.axioms import Violation, braced
from matroid_client.oracle.batch import Answers, Batch, Cutter
from matroid_client.oracle.protocol import Oracle, labels_of

T = TypeVar("T")

Answered = list[tuple[Sequence[int], bool]]
"""Sets, each with the answer that it got."""


def put_to(oracle: Oracle, asking: Asking[T]) -> T:
    """Answer an algorithm's queries until it ends, and return what it returns."""
    answers: Any = None  # The first thing sent to a generator must be None.
    with closing(asking):
        while True:
            try:
                questions = asking.send(answers)
            except StopIteration as end:
                result: T = end.value
                return result
            answers = oracle.answer(Batch.of(list(map(queries_in, questions))))


def ask_once_more(oracles: Sequence[Oracle], sets: Sequence[Sequence[int]]) -> None:
    """Raise `NotAMatroid` if an assumed matroid refuses one of the sets that a run has found."""
    for number, oracle in enumerate(oracles):
        if oracle.axioms == "assumed":
            for elements, allowed in zip(sets, oracle.are_independent(sets), strict=True):
                if not allowed:
                    raise NotAMatroid(
                        "the oracle is not a matroid: it refuses the answer that its earlier "
                        "answers led to",
                        sets=[elements],
                        oracle=number,
                    )


def probe(oracle: Oracle, allowance: int, known: Answered) -> Violation | None:
    """Look for a violation near sets whose answers are known, and stop quietly at a budget."""
    prober = Prober(oracle.size, oracle.cost_function, seeded(0))
    with suppress(BudgetExhausted):
        put_to(oracle, prober.around(allowance, known))
    return prober.violation


def verdict(violation: Violation, oracles: Sequence[Oracle], number: int) -> str:
    """A violation by the oracle at this place among a task's oracles, in words."""
    which = "the oracle" if len(oracles) == 1 else f"oracle {number + 1} of {len(oracles)}"
    labels = labels_of([oracles[number], *oracles])
    return f"{which} is not a matroid: {violation.in_words(labels)}"


def with_witness(
    error: NotAMatroid, oracles: Sequence[Oracle], last: dict[int, tuple[Batch, Answers]]
) -> NotAMatroid:
    """The same error, with sets that show it and their labels.

    An algorithm knows that its answers contradict each other, and seldom which ones. So the oracle
    is probed where the run ended, for at most what the run has spent on it. `last` holds the last
    batch of each oracle by its number, and the latest comes last.
    """
    number = next(reversed(last), 0) if error.oracle is None else error.oracle
    oracle = oracles[number]
    known, violation = _clues(*last[number]) if number in last else ([], None)
    if error.sets:
        known = [(elements, False) for elements in error.sets]
    if violation is None and oracle.axioms == "assumed":
        with suppress(OracleError):  # It has failed already, and that is the news.
            violation = probe(oracle, oracle.bill.cost, known)
    if violation:
        message = verdict(violation, oracles, number)
        return NotAMatroid(message, violation.sets, oracle=number, violation=violation)
    labels = labels_of([oracle, *oracles])
    sets = [sorted(elements) for elements, _ in known]
    said = [f"{'allowed' if yes else 'refused'} {braced(sorted(q), labels)}" for q, yes in known]
    message = f"{error}; it last {' and '.join(said)}" if said else str(error)
    return NotAMatroid(message, sets, oracle=number)


def _clues(batch: Batch, answers: Answers) -> tuple[Answered, Violation | None]:
    """A batch's last allowed set and first refused one, and any violation that it shows outright.

    Searches ask about nested sets in a row, so a refused part of an allowed set comes just before.
    """
    cutter = Cutter(batch)

    def query(place: int) -> list[int]:
        return list(next(cutter.cut(place, place + 1).queries()).tolist())

    places = np.flatnonzero(answers)[-1:].tolist() + np.flatnonzero(~answers)[:1].tolist()
    known: Answered = [(query(place), bool(answers[place])) for place in places]
    sizes = batch.sizes()
    for place in np.flatnonzero(~answers[:-1] & answers[1:] & (sizes[:-1] < sizes[1:])).tolist():
        if set(part := query(place)) < set(whole := query(place + 1)):
            return known, Violation.of("subset", whole, part)
    return known, None
