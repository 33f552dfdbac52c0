"""The socket transport reads every reply as httpx does."""

import gzip
import socket
import threading
import time
import zlib
from contextlib import closing, contextmanager, suppress

import pytest

from matroid_client.http.direct import DirectTransport
from matroid_client.http.general import HttpxTransport
from matroid_client.http.transport import ReplyLost

BODY = b'{"size": 5}'
OK = b"HTTP/1.1 200 OK\r\nX-Note: a b\r\n"
SIZED = b"Content-Length: 11\r\n\r\n" + BODY
CHUNKED = b"Transfer-Encoding: chunked\r\n\r\nb\r\n" + BODY + b"\r\n0\r\n\r\n"


def encoded(coding, body):
    return OK + b"Content-Encoding: %s\r\nContent-Length: %d\r\n\r\n%s" % (coding, len(body), body)


ACCEPTED = {
    "plain": OK + SIZED,
    "chunked": OK + CHUNKED,
    "ended by closing": OK + b"\r\n" + BODY,
    "bare line feeds": (OK + SIZED).replace(b"\r", b""),
    "bare line feeds, ended by closing": OK.replace(b"\r", b"") + b"\n" + BODY,
    "folded header": b"HTTP/1.1 200 OK\r\nX-Note: a\r\n\tb\r\n" + SIZED,
    "repeated length": OK + b"Content-Length: 11\r\n" + SIZED,
    "listed length": OK + SIZED.replace(b"11", b"11, 11"),
    "length and chunks": OK + b"Content-Length: 3\r\n" + CHUNKED,
    "no reason": OK.replace(b" OK", b"") + SIZED,
    "after an interim reply": b"HTTP/1.1 100 Continue\n\n" + OK + SIZED,
    "bytes after the end": OK + SIZED + b"junk",
    "gzip": encoded(b"GZIP", gzip.compress(BODY)),
    "deflate": encoded(b"deflate", zlib.compress(BODY)),
    "raw deflate": encoded(b"deflate", zlib.compress(BODY, wbits=-15)),
}
REFUSED = {
    "two different lengths": OK + b"Content-Length: 4\r\n" + SIZED,
    "cut short": (OK + SIZED)[:-1],
    "cut short, with bare line feeds": (OK + SIZED).replace(b"\r", b"")[:-1],
    "bad gzip": encoded(b"gzip", BODY),
    "not HTTP": b"SSH-2.0-Example\r\n",
}


@contextmanager
def replying(reply, piece):
    """A port that sends `reply` to one request, `piece` bytes at a time, and what it was sent."""
    requests = []

    def serve():
        with listener.accept()[0] as connection, suppress(ConnectionError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            requests.append(connection.recv(4096))
            for start in range(0, len(reply), piece):
                connection.sendall(reply[start : start + piece])
                time.sleep(0.001)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield listener.getsockname()[1], requests
        thread.join()


def direct(port):
    return DirectTransport("127.0.0.1", port, 60)


def through_httpx(port):
    return HttpxTransport(f"http://127.0.0.1:{port}", 60, proxied=False)


every_way = pytest.mark.parametrize(
    ("transport", "piece"), [(through_httpx, 4096), (direct, 4096), (direct, 7)]
)


@every_way
@pytest.mark.parametrize("kind", ACCEPTED)
def test_an_odd_reply_is_read(kind, transport, piece):
    with replying(ACCEPTED[kind], piece) as (port, _), closing(transport(port)) as connection:
        reply = connection.exchange("GET", "/", {}, b"")
    assert (reply.status, reply.headers["x-note"], reply.body) == (200, "a b", BODY)


@every_way
@pytest.mark.parametrize("kind", REFUSED)
def test_a_broken_reply_is_lost(kind, transport, piece):
    with replying(REFUSED[kind], piece) as (port, _), closing(transport(port)) as connection:
        with pytest.raises(ReplyLost):
            connection.exchange("GET", "/", {}, b"")


def test_a_server_is_asked_not_to_compress():
    with replying(OK + SIZED, 4096) as (port, requests), closing(direct(port)) as connection:
        connection.exchange("GET", "/", {}, b"")
    assert b"\r\nAccept-Encoding: identity\r\n" in requests[0]
