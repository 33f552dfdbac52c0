"""A relay on loopback that makes a server seem far away."""

import socket
import socketserver
import threading
import time
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit


@contextmanager
def delaying_relay(url, seconds):
    """Yields the relay's address. It holds back the start of each request for `seconds`."""
    target = urlsplit(url)

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            self.request_is_new = True
            with socket.create_connection((target.hostname, target.port)) as server:
                for end in self.request, server:
                    end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
                replies = threading.Thread(target=self.copy, args=(server, self.request))
                replies.start()
                self.copy(self.request, server)
                replies.join()

        def copy(self, source, sink):
            with suppress(OSError):
                while data := source.recv(1 << 20):
                    if sink is self.request:
                        self.request_is_new = True
                    elif self.request_is_new:
                        self.request_is_new = False
                        time.sleep(seconds)
                    sink.sendall(data)
            with suppress(OSError):
                sink.shutdown(socket.SHUT_RDWR)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as relay:
        thread = threading.Thread(target=relay.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield f"http://127.0.0.1:{relay.server_address[1]}"
        finally:
            relay.shutdown()
            thread.join()
