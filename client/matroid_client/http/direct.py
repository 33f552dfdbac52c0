"""Plain HTTP/1.1 on one socket.

A solver sends tens of thousands of small requests, each waiting on the last. To a nearby server,
most of that time would be spent inside a general HTTP client.
"""

import contextlib
import selectors
import socket
import threading
import time
from collections.abc import Mapping

from matroid_client.http.replies import read_reply
from matroid_client.http.transport import (
    CONNECT_SECONDS,
    IDLE_SECONDS,
    NothingListening,
    NotSent,
    ReplyLost,
    Response,
    TimedOut,
)

# Up to this size, copying a body to send it with its headers is cheaper than a second packet.
_CHUNK_BYTES = 1 << 16
# Some servers hang up after every reply without saying so. Before the first reuse of a connection
# for a request that cannot be sent again, wait this long to see whether this is one of them.
_HANG_UP_SECONDS = 0.05


class DirectTransport:
    def __init__(self, host: str, port: int, timeout: float) -> None:
        self._address = host, port
        authority = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
        # Without Accept-Encoding, a server is free to compress in any way that it likes.
        self._fixed_lines = f"Host: {authority}\r\nAccept-Encoding: identity\r\n"
        self._timeout = timeout
        self._lock = threading.Lock()
        self._connection: _Connection | None = None
        self._keeps_alive: bool | None = None

    def exchange(self, method: str, path: str, headers: Mapping[str, str], body: bytes) -> Response:
        lines = "".join([f"{name}: {value}\r\n" for name, value in headers.items()])
        if method in ("POST", "PUT"):
            lines += f"Content-Length: {len(body)}\r\n"
        head = f"{method} {path} HTTP/1.1\r\n{self._fixed_lines}{lines}\r\n".encode()
        with self._lock:
            connection = self._connect(method != "POST" or "Idempotency-Key" in headers)
            try:
                return connection.exchange(head, body)
            except TimeoutError:
                raise TimedOut from None
            except OSError as error:
                raise ReplyLost(error.strerror or str(error)) from None
            finally:
                if not connection.reusable:
                    self.close()

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    def _connect(self, repeatable: bool) -> "_Connection":
        if self._connection and self._may_reuse(self._connection, repeatable):
            return self._connection
        self.close()
        try:
            opened = socket.create_connection(self._address, min(self._timeout, CONNECT_SECONDS))
        except OSError as error:
            kind = NothingListening if isinstance(error, ConnectionRefusedError) else NotSent
            raise kind(error.strerror or str(error)) from None
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        opened.settimeout(self._timeout)
        self._connection = _Connection(opened)
        return self._connection

    def _may_reuse(self, connection: "_Connection", repeatable: bool) -> bool:
        if time.monotonic() - connection.last_used > IDLE_SECONDS:
            return False
        if not repeatable:
            if self._keeps_alive is None:
                self._keeps_alive = not connection.hung_up(_HANG_UP_SECONDS)
            if not self._keeps_alive:
                return False
        return not connection.hung_up(0)


class _Connection:
    def __init__(self, opened: socket.socket) -> None:
        self._socket = opened
        self._selector = selectors.DefaultSelector()
        self._selector.register(opened, selectors.EVENT_READ)
        self.reusable = False
        self.last_used = time.monotonic()

    def hung_up(self, wait: float) -> bool:
        """Between exchanges there is nothing to read, unless it is the server's goodbye."""
        return bool(self._selector.select(wait))

    def exchange(self, head: bytes, body: bytes) -> Response:
        self.reusable = sent = False
        # A server that refuses a large body may reply and hang up without reading it all.
        with contextlib.suppress(ConnectionError):
            if len(body) <= _CHUNK_BYTES:
                self._socket.sendall(head + body)
            else:
                self._socket.sendall(head)
                self._socket.sendall(body)
            sent = True
        response, keep_alive = read_reply(self._socket)
        self.reusable = sent and keep_alive
        self.last_used = time.monotonic()
        return response

    def close(self) -> None:
        self._selector.close()
        self._socket.close()
