"""A run's progress: the pace of its requests, a bar on a terminal, and a note if it looks long.

This only informs the user. Which queries are asked never depends on the time.
"""

import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import NamedTuple

from matroid_client.running.results import Progress
from matroid_common.text import counted, printable

# The pace is that of the latest replies, so that answers replayed from a resume file drop out.
RECENT_REPLIES = 100
# The pace is judged this often, and the first time comes soon enough to start again cheaply.
LOOK_EVERY_SECONDS = 2.0
# A run is long if it seems that it will take this long in all.
LONG_SECONDS = 10.0


class _Moment(NamedTuple):
    requests: int
    seconds: float
    idle_seconds: float
    """The time less what this process has spent computing."""


class Pace:
    """The times of the latest replies."""

    def __init__(self) -> None:
        self._moments: deque[_Moment] = deque(maxlen=RECENT_REPLIES)

    def add(self, requests: int) -> None:
        """A reply has just brought the run's requests to this number."""
        now = time.monotonic()
        self._moments.append(_Moment(requests, now, now - time.process_time()))

    @property
    def seconds_per_request(self) -> float | None:
        """The client's own time included. None until there are two replies."""
        first, last = self._moments[0], self._moments[-1]
        requests = last.requests - first.requests
        return (last.seconds - first.seconds) / requests if requests > 0 else None

    @property
    def round_trip_seconds(self) -> float:
        """The lower quartile of the waits, since the longer ones include the oracle's work."""
        waits = sorted(b.idle_seconds - a.idle_seconds for a, b in pairwise(self._moments))
        return waits[len(waits) // 4] if waits else 0.0


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:,.1f} s"
    return f"{1000 * seconds:.{0 if seconds >= 0.01 else 1}f} ms"


class WaitingNote:
    """Follows a run's progress, and tells `say` once how a run that looks long could be shorter.

    `algorithm` is None if the task offers no choice.
    """

    def __init__(
        self, algorithm: str | None, say: Callable[[str], None], *, one_query_at_a_time: bool
    ) -> None:
        self._can_switch = algorithm not in (None, "parallel")
        self._say, self._one_query_at_a_time = say, one_query_at_a_time
        self._pace = Pace()
        self._started = self._looked = time.monotonic()
        self._said = False

    def __call__(self, latest: Progress) -> None:
        if self._said:
            return
        self._pace.add(latest.bill.requests)
        now = time.monotonic()
        if now - self._looked < LOOK_EVERY_SECONDS:
            return
        self._looked = now
        each = self._pace.seconds_per_request
        if each and now - self._started >= LONG_SECONDS * latest.fraction:
            if advice := self._advice(each):
                self._said = True
                self._say(
                    f"Note: this looks like a long run, at {duration(each)} a request. {advice}"
                )

    def _advice(self, seconds_per_request: float) -> str | None:
        is_waiting = self._pace.round_trip_seconds >= seconds_per_request / 2
        if self._one_query_at_a_time and is_waiting:
            switch = "--algorithm parallel with " if self._can_switch else ""
            return (
                f"The oracle has no batch route, so try {switch}--concurrency 16, "
                "which keeps 16 queries in flight."
            )
        if self._can_switch:
            return "--algorithm parallel needs far fewer requests, usually for a higher bill."
        return None


Report = Callable[[Progress], None]


@contextmanager
def progress_bar() -> Iterator[Report | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress  # slow to import
    from rich.console import Console
    from rich.table import Column

    bar = progress.Progress(
        progress.BarColumn(16),
        progress.TextColumn("{task.description}", markup=False, table_column=Column(no_wrap=False)),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    bar.start()
    try:
        task, pace = bar.add_task("bill 0", total=1), Pace()

        def report(latest: Progress) -> None:
            pace.add(latest.bill.requests)
            requests = counted(latest.bill.requests, "request")
            if (each := pace.seconds_per_request) is not None:
                requests += f", {duration(each)} each"
            text = f"bill {latest.bill.cost:,} | {requests} | {printable(latest.status)}"
            # At 1 the bar would count as finished, and its clock would stop.
            bar.update(task, completed=min(latest.fraction, 0.999), description=text)

        yield report
    finally:
        with suppress(OSError):  # The terminal may have closed, which must not lose the result.
            bar.stop()
