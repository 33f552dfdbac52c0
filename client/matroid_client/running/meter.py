"""One job's view of an oracle: its own bill, its budget and its resume file."""

from collections.abc import Callable, Iterator, Sequence

from matroid_client.errors import BudgetExhausted
from matroid_client.oracle.batch import Batch
from matroid_client.oracle.protocol import Bill, Oracle, Reply
from matroid_client.running.journal import Journal


class Meter(Oracle):
    """An oracle that passes queries on to another, and never spends more than `budget`.

    A batch that does not fit is not begun. Answers in `journal` count in the bill, and are not
    bought again. `on_reply` is given the bill after each request.
    """

    takes_prefixes = True

    def __init__(
        self,
        oracle: Oracle,
        *,
        budget: int | None = None,
        journal: Journal | None = None,
        on_reply: Callable[[Bill], None] | None = None,
    ) -> None:
        super().__init__(oracle.size, id=oracle.id, cost_function=oracle.cost_function)
        self.budget = budget
        self._oracle, self._journal, self._on_reply = oracle, journal, on_reply

    @property
    def weights(self) -> Sequence[float] | None:
        return self._oracle.weights

    @property
    def labels(self) -> Sequence[str]:
        return self._oracle.labels

    def send(self, batch: Batch) -> Reply:
        if self._journal and (recorded := self._journal.replay(batch)):
            return recorded
        if self.budget is not None:
            cost = self.cost_function.total(batch.sizes())
            if self.bill.cost + cost > self.budget:
                raise BudgetExhausted(
                    f"the next queries cost {cost:,}, and {self.bill.cost:,} "
                    f"of the budget of {self.budget:,} is spent"
                )
        # A name that the caller has put on the oracle outranks the algorithm's own.
        before = self._oracle.algorithm
        self._oracle.algorithm = before or self.algorithm
        try:
            reply = next(self._oracle.replies(batch))
        finally:
            self._oracle.algorithm = before
        if self._journal:
            self._journal.record(batch, reply)
        return reply

    def replies(self, batch: Batch) -> Iterator[Reply]:
        for reply in super().replies(batch):
            if self._on_reply:
                self._on_reply(self.bill)
            yield reply
