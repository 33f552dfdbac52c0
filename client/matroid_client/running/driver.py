"""The one place where an algorithm meets an oracle, and so where a run can stop."""

import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, nullcontext
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

import numpy as np

from matroid_client.errors import BudgetExhausted
from matroid_client.oracle.batch import Answers, Batch
from matroid_client.oracle.protocol import Bill, Oracle
from matroid_client.queries.asking import Asking, queries_in
from matroid_client.results import Progress, Stop
from matroid_client.running.journal import open_journal
from matroid_client.running.meter import Meter


class State(Protocol):
    """What an algorithm has proven so far."""

    @property
    def lower_bound(self) -> int: ...
    @property
    def upper_bound(self) -> int | None: ...
    @property
    def fraction(self) -> float: ...
    @property
    def status(self) -> str: ...


@dataclass(frozen=True, kw_only=True)
class Job:
    """How to run an algorithm. `settings` holds whatever else decides which queries it asks."""

    algorithm: str
    settings: Mapping[str, object]
    tolerance: float = 0.0
    budget: int | None
    resume: str | os.PathLike[str] | None
    progress: Callable[[Progress], None] | None


def drive(asking: Asking[None], state: State, oracle: Oracle, job: Job) -> tuple[Bill, Stop | None]:
    """Answer an algorithm's queries until it ends or must stop. Returns the bill, and the stop."""
    identity = {
        "matroid": oracle.id,
        "size": oracle.size,
        "cost function": oracle.cost_function.spec,
        **job.settings,
        "algorithm": job.algorithm,
        "tolerance": job.tolerance,
    }
    recording = nullcontext() if job.resume is None else open_journal(job.resume, identity)
    with recording as journal, closing(asking), _deferred_interrupt() as interrupted:

        def on_reply(bill: Bill) -> None:
            if job.progress:
                job.progress(Progress(bill, state.fraction, state.status))

        def answer(batch: Batch) -> Answers:
            answers, replies = [np.empty(0, np.bool_)], meter.replies(batch)
            left = len(batch)
            while left:
                if interrupted.is_set():
                    raise KeyboardInterrupt
                answers.append(next(replies).independent)
                left -= len(answers[-1])
            return np.concatenate(answers)

        meter = Meter(oracle, budget=job.budget, journal=journal, on_reply=on_reply)
        meter.algorithm = job.algorithm
        ratio = 1 + Fraction(str(job.tolerance))
        try:
            groups = next(asking)
            while not (job.tolerance and _within(state, ratio)):
                groups = asking.send(answer(Batch.of(list(map(queries_in, groups)))))
        except StopIteration:
            return meter.bill, None
        except BudgetExhausted:
            return meter.bill, "budget"
        except KeyboardInterrupt:
            return meter.bill, "interrupt"
        return meter.bill, "tolerance"


def _within(state: State, ratio: Fraction) -> bool:
    return state.upper_bound is not None and state.upper_bound <= ratio * state.lower_bound


@contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Hold back the first Ctrl-C, so that the request in flight is counted and recorded."""
    interrupted = threading.Event()
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield interrupted
        return

    def defer(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, defer)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
