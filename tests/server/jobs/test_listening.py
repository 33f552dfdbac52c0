"""Several workers under one supervisor."""

import socket
from contextlib import suppress
from urllib.parse import urlsplit

from tests.support.servers import running_server


def test_workers_drop_their_requests_when_the_supervisor_is_killed(tmp_path):
    with running_server(tmp_path, "--workers", 2, "--shutdown-timeout", 100) as server:
        address = "127.0.0.1", urlsplit(server.url).port
        with socket.create_connection(address, timeout=60) as caller:
            caller.sendall(
                b"POST /independent HTTP/1.1\r\nHost: localhost\r\n"
                b"Content-Length: 99\r\nExpect: 100-continue\r\n\r\n"
            )
            assert caller.recv(4096).startswith(b"HTTP/1.1 100")  # A worker now awaits the body.
            server.process.kill()
            with suppress(ConnectionResetError):
                assert caller.recv(4096) == b""
