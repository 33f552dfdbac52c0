"""What the experiments share: a server, the algorithms, a seed and the progress bar."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from matroid_client.analysis.candidates import Algorithms, Function, candidates
from matroid_client.errors import InvalidInput
from matroid_client.http.server import Server
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.meter import Account, Meter
from matroid_client.running.results import Progress
from matroid_client.tasks.partition.solve import partition

T = TypeVar("T")

UNTRUNCATED = "push-relabel, untruncated"


@dataclass
class Lab:
    server: Server
    large: bool
    seed: int
    guests: Mapping[str, Algorithms]
    """The user's own algorithms, by task."""
    progress: Callable[[Progress], None] | None
    _spent = Bill()
    _fraction = 0.0
    _status = ""
    _hosted = 0

    def algorithms(
        self, task: str, ours: Sequence[str], circumference: int | None = None
    ) -> dict[str, Function]:
        """Those of ours that are named, and then the user's."""
        plain = [name for name in ours if name != UNTRUNCATED]
        functions = candidates(task, plain, seed=self.seed, circumference=circumference)
        if UNTRUNCATED in ours:
            functions[UNTRUNCATED] = partial(partition, algorithm="push-relabel", truncate=False)
        guests = candidates(task, self.guests[task], seed=self.seed, circumference=circumference)
        if taken := set(guests) & set(functions):
            raise InvalidInput(f"the name {min(taken)!r} is one of our algorithms'")
        return functions | guests

    def steps(self, work: Iterable[tuple[T, float, str]]) -> Iterator[T]:
        """Each piece of work, given with its share of the effort and a few words for the bar."""
        pieces = list(work)
        total = sum(effort for _, effort, _ in pieces)
        for piece, effort, self._status in pieces:
            yield piece
            self._fraction += effort / total

    def host(self, definition: Mapping[str, object]) -> Oracle:
        # Replacing a name would wait for its leases, so each matroid gets a new one.
        self._hosted += 1
        hosted = self.server.host(definition, f"instance-{self._hosted}")
        before = Bill()

        def on_reply(bill: Bill) -> None:
            nonlocal before
            self._spent, before = self._spent + (bill - before), bill
            if self.progress:
                self.progress(Progress(self._spent, self._fraction, self._status))

        return Meter(hosted, Account(on_reply=on_reply))
