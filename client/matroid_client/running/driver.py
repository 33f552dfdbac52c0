"""The one place where an algorithm meets its oracles, and so where a run can stop."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol, TypedDict, TypeVar

import numpy as np

from matroid_client import notebook
from matroid_client.algorithms.asking import Addressed, Asking, Questions, queries_in
from matroid_client.algorithms.facts import Facts
from matroid_client.arguments import checked_budget, checked_tolerance
from matroid_client.errors import (
    BudgetExhausted,
    InvalidInput,
    MatroidError,
    NotAMatroid,
    OutOfMemory,
)
from matroid_client.oracle.batch import Answers, Batch
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.assumptions import ask_once_more, with_witness
from matroid_client.running.interrupts import (
    deferred_interrupts,
    is_interrupted,
    raise_if_interrupted,
)
from matroid_client.running.meter import Account, Meter
from matroid_client.running.results import Interrupted, Progress, Result, Stop
from matroid_client.running.resume import open_journal
from matroid_client.running.resume.job import Method
from matroid_client.running.resume.journal import Journal

R = TypeVar("R", bound=Result)


class State(Protocol):
    """What an algorithm has proven so far. It must be true whenever the algorithm yields."""

    @property
    def lower_bound(self) -> int | Fraction: ...
    @property
    def upper_bound(self) -> int | Fraction | None: ...
    @property
    def fraction(self) -> float: ...
    @property
    def status(self) -> str: ...

    def facts(self) -> Facts:
        """What a resume file keeps for a run by another method."""

    def restore(self, facts: Facts) -> None:
        """Take over such facts. This comes before the algorithm's first step."""


@dataclass(frozen=True, kw_only=True)
class Job:
    """How to run an algorithm.

    `problem` holds the task's name and whatever else decides the right answer, as JSON values. A
    resume file for another problem is refused, and one by another method gives its facts.
    """

    problem: Mapping[str, object]
    method: Method
    billed_as: str | None = None
    """The name in the server's accounts, if it is not the algorithm's."""
    tolerance: float = 0.0
    budget: int | None = None
    resume: str | os.PathLike[str] | None = None
    progress: Callable[[Progress], None] | None = None


class SharedFields(TypedDict):
    matroid: str
    algorithm: str
    exact: bool
    stopped: Stop | None
    assumes_matroid: bool
    bill: Bill


@dataclass(frozen=True)
class Outcome:
    """How a run ended. `bills` has one for each oracle."""

    matroid: str
    algorithm: str
    stop: Stop | None
    bills: tuple[Bill, ...]
    assumes_matroid: bool

    def shared_fields(self, *, exact: bool) -> SharedFields:
        """The fields that every result has."""
        return SharedFields(
            matroid=self.matroid,
            algorithm=self.algorithm,
            exact=exact,
            stopped=None if exact else self.stop,
            assumes_matroid=self.assumes_matroid,
            bill=sum(self.bills, Bill()),
        )


def drive(
    asking: Asking[None],
    state: State,
    oracles: Sequence[Oracle],
    job: Job,
    report: Callable[[Outcome], R],
) -> R:
    """Answer an algorithm's queries until it ends or must stop, and return `report`'s result.

    Ctrl-C raises `Interrupted`, and a failing oracle, disk or memory its own error. Each carries
    the result.
    """
    tolerance = Fraction(str(checked_tolerance(job.tolerance)))
    account = Account(checked_budget(job.budget))
    recording = (
        nullcontext()
        if job.resume is None
        else open_journal(job.resume, oracles, job.problem, job.method)
    )
    # Fetched first, so that no failure can come between the paid answers and the result.
    ground_set = notebook.GroundSet(oracles[0]) if oracles else None
    with deferred_interrupts(), recording as journal, notebook.progress_bar() as bar:
        if progress := job.progress or bar:
            account.on_reply = lambda bill: progress(Progress(bill, state.fraction, state.status))
        run = _Run(state, oracles, job, account, journal)
        try:
            stop = run.until_it_stops(asking, tolerance, report)
        except (NotAMatroid, InvalidInput):
            raise  # There is no answer to be part of.
        except MatroidError as error:
            if account.bill.queries:
                error.result = report(run.outcome("error"))._keeping(ground_set)
            raise
        result = report(run.outcome(stop))._keeping(ground_set)
        if stop == "interrupt" or is_interrupted():
            raise Interrupted(result)
    return result


class _Run:
    def __init__(
        self,
        state: State,
        oracles: Sequence[Oracle],
        job: Job,
        account: Account,
        journal: Journal | None,
    ) -> None:
        self._state, self._job, self._account, self._journal = state, job, account, journal
        self._meters = [
            Meter(oracle, account, journal=journal, number=number)
            for number, oracle in enumerate(oracles)
        ]
        self._assumes_matroid = any(oracle.axioms == "assumed" for oracle in oracles)
        self._last: dict[int, tuple[Batch, Answers]] = {}
        """Each oracle's last batch with its answers, the latest last."""
        for meter in self._meters:
            meter.algorithm = job.billed_as or job.method.algorithm
        if journal:
            for number, bill in journal.inherited_bills.items():
                self._meters[number].bill = bill
                account.bill += bill
            if journal.inherited_facts is not None:
                state.restore(journal.inherited_facts)

    def outcome(self, stop: Stop | None) -> Outcome:
        bills = tuple(meter.bill for meter in self._meters)
        matroid = self._meters[0].id if self._meters else ""
        return Outcome(matroid, self._job.method.algorithm, stop, bills, self._assumes_matroid)

    def until_it_stops(
        self, asking: Asking[None], tolerance: Fraction, report: Callable[[Outcome], Result]
    ) -> Stop | None:
        stop: Stop | None = "budget"
        try:
            # Closing an algorithm lets it record what its unfinished searches have settled.
            with closing(asking), suppress(BudgetExhausted):
                stop = self._steps(asking, tolerance)
            # A run that can go on from its resume file has no final answer yet.
            if self._assumes_matroid and not (stop and self._journal):
                with suppress(BudgetExhausted):
                    ask_once_more(self._meters, report(self.outcome(stop)).allowed_sets())
        except KeyboardInterrupt:
            stop = "interrupt"
        except NotAMatroid as error:  # Its answers prove nothing, so there are no facts to save.
            raise with_witness(error, self._meters, self._last) from None
        except MemoryError:
            stop = "error"  # Leaving this block frees the arrays that the traceback holds.
        except Exception:
            self._checkpoint(last=True)
            raise
        self._checkpoint(last=True)
        if stop == "error":
            raise OutOfMemory
        return stop

    def _steps(self, asking: Asking[None], tolerance: Fraction) -> Stop | None:
        questions = next(asking, None)
        while questions is not None:
            upper = self._state.upper_bound if tolerance else None
            if upper is not None:
                lower, upper = Fraction(self._state.lower_bound), Fraction(upper)
                if upper - lower <= tolerance * min(abs(lower), abs(upper)):
                    return "tolerance"
            answers = self._answer(questions)
            try:
                questions = asking.send(answers)
            except StopIteration:
                break
            self._checkpoint()
        return None

    def _answer(self, questions: Questions) -> Answers:
        """Put each question to its oracle, and return the answers in the order of the questions."""
        if not questions:  # A pause in a long computation, for Ctrl-C and the progress bar.
            raise_if_interrupted()
            if self._account.on_reply:
                self._account.on_reply(self._account.bill)
            return np.empty(0, np.bool_)
        queries = list(map(queries_in, questions))
        if len(self._meters) == 1:
            return self._put(0, Batch.of(queries))
        numbers = [asked.oracle if isinstance(asked, Addressed) else 0 for asked in questions]
        oracle_of_query = np.repeat(numbers, [len(group.lengths) for group in queries])
        answers = np.empty(len(oracle_of_query), np.bool_)
        for number in range(len(self._meters)):
            own = Batch.of(
                [group for group, to in zip(queries, numbers, strict=True) if to == number]
            )
            answers[oracle_of_query == number] = self._put(number, own)
        return answers

    def _put(self, number: int, batch: Batch) -> Answers:
        answers = self._meters[number].answer(batch)
        if len(batch):
            self._last.pop(number, None)
            self._last[number] = batch, answers
        return answers

    def _checkpoint(self, *, last: bool = False) -> None:
        if self._journal:
            self._journal.checkpoint(self._account.bill, self._state.facts, last=last)
