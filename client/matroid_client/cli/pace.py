"""How fast a run's requests go, and a note for a run that mostly waits on round trips.

This only informs the user. Which queries are asked never depends on the time.
"""

import time
from collections import deque
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from matroid_client.running.results import Progress

# The pace is that of the latest replies, so that answers replayed from a resume file drop out.
RECENT_REPLIES = 100
# The pace is judged this often, and the first time comes soon enough to start again cheaply.
LOOK_EVERY_SECONDS = 2.0
# A run is long if it seems that it will take this long in all.
LONG_SECONDS = 10.0
# A shorter round trip is that of a server on the same machine.
DISTANT_SECONDS = 0.002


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
    """Follows a run's progress, and gives `advice` to `say` once if round trips make it long."""

    def __init__(self, advice: str, say: Callable[[str], None]) -> None:
        self._advice, self._say = advice, say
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
        each, round_trip = self._pace.seconds_per_request, self._pace.round_trip_seconds
        is_long = now - self._started >= LONG_SECONDS * latest.fraction
        if each and is_long and round_trip >= max(DISTANT_SECONDS, each / 2):
            self._said = True
            self._say(
                f"Note: each request takes {duration(each)}, mostly waiting for the oracle. "
                + self._advice
            )


def advice_on_waiting(algorithm: str | None, *, one_query_at_a_time: bool) -> str | None:
    """What would shorten the wait, if anything. `algorithm` is None if a task offers no choice."""
    can_switch = algorithm not in (None, "parallel")
    if one_query_at_a_time:
        options = "--algorithm parallel with --concurrency 16" if can_switch else "--concurrency 16"
        return f"It has no batch route, so try {options}, which keeps 16 queries in flight."
    if can_switch:
        return "--algorithm parallel needs far fewer requests, usually for a higher bill."
    return None
