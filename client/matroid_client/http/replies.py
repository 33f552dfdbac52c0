"""Reading one HTTP reply from a socket.

httptools parses it, which is quick and strict. A reply that it refuses is parsed again by h11, the
parser of httpx, which accepts bare line feeds, folded headers and a repeated Content-Length.
"""

import socket
import zlib

import httptools

from matroid_client.http.transport import ReplyLost, Response

_RECEIVE_BYTES = 1 << 16
# The window sizes that tell zlib to expect a gzip or zlib header, and to expect none.
_WITH_HEADER, _WITHOUT_HEADER = zlib.MAX_WBITS | 32, -zlib.MAX_WBITS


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
