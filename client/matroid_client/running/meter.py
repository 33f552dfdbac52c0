"""One job's view of its oracles: its own bill, its budget and its resume file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from matroid_client.errors import BudgetExhausted
from matroid_client.oracle.batch import Batch, Cutter
from matroid_client.oracle.bill import Bill, Reply
from matroid_client.oracle.protocol import BeforeRequest, Identity, OnReply, Oracle
from matroid_client.running.interrupts import raise_if_interrupted
from matroid_client.running.resume.journal import Journal


@dataclass
class Account:
    """What one job has spent on all of its oracles. `on_reply` is given that after each request."""

    budget: int | None = None
    on_reply: Callable[[Bill], None] | None = None
    bill: Bill = Bill()  # noqa: RUF009  A bill is immutable.

    def check(self, cost: int) -> None:
        if self.budget is not None and self.bill.cost + cost > self.budget:
            raise BudgetExhausted(
                f"the next queries cost {cost:,}, and {self.bill.cost:,} "
                f"of the budget of {self.budget:,} is spent"
            )

    def add(self, bill: Bill) -> None:
        self.bill += bill
        if self.on_reply:
            self.on_reply(self.bill)


class Meter(Oracle):
    """An oracle that passes queries on to another, and charges them to `account`.

    A batch that does not fit the budget is not begun, and no request follows a held-back Ctrl-C.
    Answers in `journal`, where this oracle is the job's `number`th, count in the bill and are not
    bought again.
    """

    takes_prefixes = True

    def __init__(
        self,
        oracle: Oracle,
        account: Account | None = None,
        *,
        journal: Journal | None = None,
        number: int = 0,
    ) -> None:
        super().__init__(oracle.size, id=oracle.id, cost_function=oracle.cost_function)
        self.axioms = oracle.axioms
        self._oracle, self._account = oracle, account or Account()
        self._journal, self._number = journal, number

    @property
    def weights(self) -> Sequence[float] | None:
        return self._oracle.weights

    @property
    def labels(self) -> Sequence[str]:
        return self._oracle.labels

    @property
    def identity(self) -> Identity:
        return self._oracle.identity

    def send(self, batch: Batch) -> Reply:
        replies: dict[int, Reply] = {}
        self.make_requests(batch, replies.__setitem__, lambda: None)
        answers = np.concatenate([replies[start].independent for start in sorted(replies)])
        return Reply(answers, sum(reply.cost for reply in replies.values()))

    def make_requests(self, batch: Batch, on_reply: OnReply, before_request: BeforeRequest) -> None:
        cutter = Cutter(batch)

        def charge(start: int, reply: Reply) -> None:
            on_reply(start, reply)
            self._account.add(reply.bill)

        gaps = [(0, len(batch))]
        if self._journal:
            gaps = self._journal.replay(self._number, cutter, charge)
        if gaps:
            self._buy(cutter, gaps, charge, before_request)

    def _buy(
        self,
        cutter: Cutter,
        gaps: list[tuple[int, int]],
        charge: OnReply,
        before_request: BeforeRequest,
    ) -> None:
        """Ask the oracle about the queries from the start to the stop of each gap."""
        sizes = None if self._account.budget is None else cutter.batch.sizes()

        def price(start: int, stop: int) -> int:
            return 0 if sizes is None else self.cost_function.total(sizes[start:stop])

        unpaid = sum(price(*gap) for gap in gaps)

        def check() -> None:
            raise_if_interrupted()
            before_request()
            if self._journal:
                self._journal.require_written()
            self._account.check(unpaid)

        def receive(start_in_gap: int, reply: Reply) -> None:
            nonlocal unpaid
            start = gap_start + start_in_gap
            unpaid -= price(start, start + len(reply.independent))
            if self._journal:
                self._journal.record(self._number, cutter, start, reply)
            charge(start, reply)

        # A name that the caller has put on the oracle outranks the algorithm's own.
        before = self._oracle.algorithm
        self._oracle.algorithm = before or self.algorithm
        try:
            for gap_start, gap_stop in gaps:
                self._oracle.answer(cutter.cut(gap_start, gap_stop), receive, check)
        finally:
            self._oracle.algorithm = before
