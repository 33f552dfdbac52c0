"""Requests to one server: its key, when to try again, and what a refusal means."""

import copy
import json
import logging
import random
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import UTC
from functools import partial
from http import HTTPStatus

from matroid_client.errors import (
    BudgetExhausted,
    InvalidInput,
    MatroidError,
    OracleRefused,
    OracleUnreachable,
)
from matroid_client.http.address import SLASH_RULE, Address, has_slashed_name
from matroid_client.http.direct import DirectTransport
from matroid_client.http.transport import (
    NothingListening,
    NotSent,
    Response,
    TimedOut,
    Transport,
    TransportError,
)
from matroid_common.text import printable

log = logging.getLogger("matroid_client")

# One check by a slow oracle may take minutes, and giving up on it wastes what it cost.
DEFAULT_TIMEOUT = 600.0
# Long enough for a database to restart or for a replica to be replaced.
DEFAULT_PATIENCE = 90.0
# A server that has never answered is more likely down or mistyped than restarting.
_FIRST_CONTACT_PATIENCE = 1.0
# Pauses double from the first, which a lone lost reply hardly notices, up to the last.
_FIRST_PAUSE, _LAST_PAUSE = 0.02, 4.0
# A failure that is over within this time is not worth a warning.
_QUIET_SECONDS = 2.0
# Sockets refuse a timeout much beyond a few weeks.
_LONGEST_TIMEOUT = 1e6
# What a server answers once it has taken an encoded slash for a part of the route.
_NO_SUCH_ROUTE = frozenset({307, 404, 405})
_TRANSIENT = frozenset({429, 502, 503, 504})
_CHECK_FAILED = "check-failed"
_DETAIL_CHARACTERS = 1000
_HOW_TO_START = (
    "; no server is running there. Start one with 'matroid-server serve', "
    "or with 'docker compose up' in a clone of the project"
)


class Session:
    def __init__(
        self,
        address: Address,
        *,
        key: str | None,
        timeout: float,
        patience: float,
        resend: bool,
        proxies: bool,
    ) -> None:
        if not timeout > 0:
            raise InvalidInput(f"the timeout must be a positive number of seconds, not {timeout}")
        if not patience >= 0:
            raise InvalidInput(f"the patience must be 0 seconds or more, not {patience}")
        self.address = address
        self._key = key = (key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise InvalidInput("the API key holds a character that no key has")
        self._headers = {"User-Agent": "matroid-oracle"}
        if key:
            self._headers["Authorization"] = f"Bearer {key}"
        self._timeout, self._patience, self._resend = timeout, patience, resend
        self._proxied = proxies and not address.is_loopback and _has_proxy(address)
        waiting = min(timeout, _LONGEST_TIMEOUT)
        self._new_transport = partial(_transport, address, waiting, self._proxied)
        self._transport = self._new_transport()
        self._answered = False
        self.attempts = 0
        """How many times the latest request was sent."""
        self.why_it_ended: Callable[[], str | None] = lambda: None
        """Of a server that this process started: what became of it, if it is no longer there."""

    def request(
        self,
        method: str,
        path: str,
        body: bytes = b"",
        headers: Mapping[str, str] | None = None,
        *,
        idempotent: bool = False,
    ) -> Response:
        """Get a successful reply or raise. `idempotent` says that the server bills a retry once."""
        headers = {**self._headers, **(headers or {})}
        if idempotent:
            headers["Idempotency-Key"] = secrets.token_hex(16)
        repeatable = idempotent or method != "POST" or self._resend
        backoff = None
        self.attempts = 0
        while True:
            self.attempts += 1
            outcome: Response | TransportError
            try:
                outcome = self._transport.exchange(
                    method, self.address.prefix + path, headers, body
                )
            except TransportError as error:
                outcome = error
            if isinstance(outcome, Response) and not _may_pass(outcome):
                break
            if not (repeatable or _unbilled(outcome)):
                raise self._error(
                    outcome, "; it may have been billed, so it was not sent again (see --resend)"
                )
            backoff = backoff or _Backoff()
            if (pause := backoff.pause(outcome, self._patience_for(outcome))) is None:
                raise self._error(outcome)
            if backoff.newly_slow(pause):
                log.warning("%s; trying again", self._error(outcome))
            time.sleep(pause)
        self._answered = True
        if not 200 <= outcome.status < 300:
            # Other servers may allow such a name, so it is sent, and only a failure is explained.
            misnamed = outcome.status in _NO_SUCH_ROUTE and has_slashed_name(path)
            raise self._error(outcome, f"; {SLASH_RULE}" if misnamed else "")
        return outcome

    def twin(self) -> "Session":
        """A session like this one with a connection of its own, for another thread."""
        twin = copy.copy(self)
        twin._transport = self._new_transport()
        return twin

    def close(self) -> None:
        self._transport.close()

    def quoted(self, text: str, limit: int = _DETAIL_CHARACTERS) -> str:
        """The server's words, fit for a message even if they echo the key."""
        return printable(text.replace(self._key, "[key]") if self._key else text, limit)

    def _patience_for(self, failure: Response | TransportError) -> float:
        if self._answered or (isinstance(failure, Response) and _unbilled(failure)):
            return self._patience
        if isinstance(failure, NotSent | TimedOut):
            return 0
        return min(self._patience, _FIRST_CONTACT_PATIENCE)

    def _error(self, failure: Response | TransportError, advice: str = "") -> MatroidError:
        match failure:
            case Response():
                return self._refusal(failure, advice)
            case _ if ending := self.why_it_ended():
                cause = ending
            case NothingListening() if self._proxied:
                cause = f"cannot reach the proxy for {self.address}: {failure}"
            case NothingListening() if not self._answered:
                cause = f"cannot reach {self.address}: {failure}{_HOW_TO_START}"
            case NotSent():
                cause = f"cannot reach {self.address}: {failure}"
            case TimedOut():
                cause = f"no reply from {self.address} within {self._timeout:g} s (see --timeout)"
            case _:
                cause = f"no reply from {self.address}: {failure}"
        return OracleUnreachable(self.quoted(cause) + advice)

    def _refusal(self, response: Response, advice: str) -> MatroidError:
        status = response.status
        detail, code = _problem(response.body)
        if not (detail and code and (status < 500 or code == _CHECK_FAILED)):
            phrase = next((known.phrase for known in HTTPStatus if known == status), "")
            answered = f"{self.address} answered {status} {phrase}".rstrip()
            if location := response.headers.get("location"):
                detail = f"it points to {location}"
            detail = f"{answered}: {detail}" if detail else answered
        if status == HTTPStatus.UNAUTHORIZED and not self._key:
            advice = " (set MATROID_API_KEY)"
        message = self.quoted(detail) + advice
        if status == HTTPStatus.PAYMENT_REQUIRED:
            return BudgetExhausted(message)
        return OracleRefused(message, status, code)


class SessionPool:
    """Sessions for up to `size` threads. One is made only when all the others are in use."""

    def __init__(self, size: int, new_session: Callable[[], Session]) -> None:
        self.size, self._new_session = size, new_session
        self._idle: deque[Session] = deque()

    @contextmanager
    def borrowed(self) -> Iterator[Session]:
        try:
            session = self._idle.pop()
        except IndexError:
            session = self._new_session()
        try:
            yield session
        finally:
            self._idle.append(session)

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()


class _Backoff:
    """The pauses between the attempts at one request."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._step = _FIRST_PAUSE
        self._timeouts = 0
        self._slow = False

    def pause(self, failure: Response | TransportError, patience: float) -> float | None:
        """Seconds to wait before the next attempt, or None to give up."""
        # One silence may be a dead connection. A second means that the oracle is just that slow.
        self._timeouts += isinstance(failure, TimedOut)
        asked = _retry_after(failure) if isinstance(failure, Response) else 0.0
        left = patience - (time.monotonic() - self._start)
        if patience == 0 or self._timeouts > 1 or asked >= left:
            return None
        pause = self._step * random.SystemRandom().uniform(0.5, 1)
        self._step = min(2 * self._step, _LAST_PAUSE)
        return max(asked, min(pause, left))

    def newly_slow(self, pause: float) -> bool:
        """True once, for the pause that makes the wait noticeable."""
        was, self._slow = self._slow, time.monotonic() + pause - self._start > _QUIET_SECONDS
        return self._slow and not was


def _transport(address: Address, timeout: float, proxied: bool) -> Transport:
    if address.scheme == "http" and not proxied:
        return DirectTransport(address.host, address.port, timeout)
    from matroid_client.http.general import HttpxTransport  # httpx is slow to import

    return HttpxTransport(address.origin, timeout, proxied=proxied)


def _has_proxy(address: Address) -> bool:
    from urllib.request import getproxies, proxy_bypass  # slow to import

    return bool({address.scheme, "all"} & set(getproxies())) and not proxy_bypass(address.host)


def _may_pass(response: Response) -> bool:
    """Whether trying again may help. A check that failed is not a gateway's passing trouble."""
    return response.status in _TRANSIENT and _problem(response.body)[1] != _CHECK_FAILED


def _unbilled(failure: Response | TransportError) -> bool:
    """Whether the oracle surely did no work. A bare 503 may be a gateway's, after it did."""
    if isinstance(failure, Response):
        return failure.status == 429 or (failure.status == 503 and "retry-after" in failure.headers)
    return isinstance(failure, NotSent)


def _retry_after(response: Response) -> float:
    from email.utils import parsedate_to_datetime  # slow to import

    value = response.headers.get("retry-after", "")
    try:
        return max(0.0, float(value))
    except ValueError:
        pass
    try:
        date = parsedate_to_datetime(value)
    except (ValueError, OverflowError):
        return 0.0
    return max(0.0, date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time())


def _problem(body: bytes) -> tuple[str | None, str | None]:
    """The detail and the code of a problem document, or what another error body has of them."""
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        return None, None
    if not isinstance(document, dict):
        return None, None
    texts = {name: value for name, value in document.items() if isinstance(value, str)}
    return texts.get("detail") or texts.get("error") or texts.get("message"), texts.get("code")
