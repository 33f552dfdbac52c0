"""Plain HTTP/1.1 on one socket.

A solver sends tens of thousands of small requests, each waiting on the last. To a nearby server,
most of that time would be spent inside a general HTTP client.

httptools parses a reply, which is quick and strict. One that it refuses is parsed again by h11, the
parser of httpx, which accepts bare line feeds, folded headers and a repeated Content-Length.
"""

import contextlib
import selectors
import socket
import threading
import time
import zlib
from collections.abc import Mapping

import httptools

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
_RECEIVE_BYTES = 1 << 16
# The window sizes that tell zlib to expect a gzip or zlib header, and to expect none.
_WITH_HEADER, _WITHOUT_HEADER = zlib.MAX_WBITS | 32, -zlib.MAX_WBITS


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


def read_reply(source: socket.socket) -> tuple[Response, bool]:
    """The reply, and whether the connection may carry another request."""
    reader = _StrictReader()
    try:
        response = reader.read(source)
    except (httptools.HttpParserError, httptools.HttpParserUpgrade):
        return _decompressed(_read_leniently(b"".join(reader.received), source)), False
    return _decompressed(response), reader.keep_alive


class _StrictReader:
    """Collects one reply. The parser calls the `on_` methods."""

    def __init__(self) -> None:
        self.keep_alive = False
        self.received: list[bytes] = []
        self._parser = httptools.HttpResponseParser(self)
        self._status = 0
        self._headers: dict[str, str] = {}
        self._chunks: list[bytes] = []
        self._response: Response | None = None

    def read(self, source: socket.socket) -> Response:
        while self._response is None:
            if received := source.recv(_RECEIVE_BYTES):
                self.received.append(received)
                self._parser.feed_data(received)
                if self._response is None:
                    _acknowledge(source)
            elif self._status and not {"content-length", "transfer-encoding"} & set(self._headers):
                return Response(self._status, self._headers, b"".join(self._chunks))
            else:
                raise ReplyLost("the connection closed")
        return self._response

    def on_header(self, name: bytes, value: bytes) -> None:
        self._headers[name.decode("latin-1").lower()] = value.decode("latin-1").strip()

    def on_headers_complete(self) -> None:
        self._status = self._parser.get_status_code()

    def on_body(self, chunk: bytes) -> None:
        self._chunks.append(chunk)

    def on_message_complete(self) -> None:
        if self._status >= 200 and self._response is None:
            self._response = Response(self._status, self._headers, b"".join(self._chunks))
            self.keep_alive = self._parser.should_keep_alive()
        self._status, self._headers, self._chunks = 0, {}, []


def _read_leniently(start: bytes, source: socket.socket) -> Response:
    """Read the reply whose first bytes, already received, are `start`."""
    if not start.startswith(b"HTTP/"):  # h11 would wait for a blank line that may never come.
        raise ReplyLost("what came back is not HTTP")
    import h11  # Few servers need it.

    parser = h11.Connection(h11.CLIENT)
    # h11 reads a reply only after a request. These bytes go nowhere.
    parser.send(h11.Request(method="GET", target="/", headers=[("Host", "")]))
    parser.receive_data(start)
    status, headers, chunks = 0, {}, []
    while True:
        try:
            event = parser.next_event()
        except h11.RemoteProtocolError:
            raise ReplyLost("what came back is not a whole HTTP reply") from None
        match event:
            case h11.NEED_DATA:
                _acknowledge(source)
                parser.receive_data(source.recv(_RECEIVE_BYTES))
            case h11.Response():
                status = event.status_code
                headers = {k.decode("latin-1"): v.decode("latin-1") for k, v in event.headers}
            case h11.Data():
                chunks.append(event.data)
            case h11.EndOfMessage():
                return Response(status, headers, b"".join(chunks))


def _decompressed(response: Response) -> Response:
    """Undo gzip or deflate, which some servers apply even when they are asked not to."""
    coding = response.headers.get("content-encoding", "").lower()
    if coding not in ("gzip", "x-gzip", "deflate") or not response.body:
        return response
    for window in _WITH_HEADER, _WITHOUT_HEADER:
        try:
            return response._replace(body=zlib.decompress(response.body, window))
        except zlib.error:
            continue
    raise ReplyLost(f"its body is not valid {coding} data")


def _acknowledge(source: socket.socket) -> None:
    """Simple servers hold a body back until its headers are acknowledged, which can take 40 ms."""
    if quick := getattr(socket, "TCP_QUICKACK", None):
        source.setsockopt(socket.IPPROTO_TCP, quick, True)
