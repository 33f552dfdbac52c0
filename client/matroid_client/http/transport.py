"""One HTTP exchange, and the ways in which it fails. Nothing here retries."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

# A host that is up accepts a connection at once, however slow its answers are.
CONNECT_SECONDS = 10.0
# Common servers close a connection after 2 s of silence or more. Leaving first avoids sending a
# request just as they do, which would leave it unknown whether the request was billed.
IDLE_SECONDS = 1.0


class Response(NamedTuple):
    """A whole reply. Header names are in lower case."""

    status: int
    headers: Mapping[str, str]
    body: bytes


class TransportError(Exception):
    """No usable reply came. The message says why."""


class NotSent(TransportError):
    """No connection was made, so nothing was billed."""


class NothingListening(NotSent):
    """The host is up, and refused the connection."""


class ReplyLost(TransportError):
    """The request may have been answered and billed."""


class TimedOut(ReplyLost):
    """The server stayed silent for the whole timeout."""


class Transport(Protocol):
    def exchange(self, method: str, path: str, headers: Mapping[str, str], body: bytes) -> Response:
        """Send a request once. `path` and `headers` are printable ASCII."""

    def close(self) -> None:
        """Drop the connection. The next exchange opens another."""
