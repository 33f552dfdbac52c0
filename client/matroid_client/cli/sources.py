"""From what the user typed to an oracle or a server."""

import os
from pathlib import Path

from matroid_client.cli.options import Connection
from matroid_client.cli.output import show_notes
from matroid_client.cli.reading import Reading
from matroid_client.errors import InvalidInput
from matroid_client.http.address import is_url
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.private import host
from matroid_client.http.server import Server, connect

# Where `matroid-server serve` and `docker compose up` listen.
LOCAL_SERVER = "http://127.0.0.1:8000"


def open_source(
    source: str, reading: Reading, connection: Connection, *, needs_weights: bool
) -> HttpOracle:
    """A file wins over a name on MATROID_SERVER, but not over one on an explicit --server."""
    if not is_url(source) and connection.server is None:
        # Unlike Path's, these take a name that is too long for a file as simply not one.
        is_file = os.path.exists(source) and not os.path.isdir(source)  # noqa: PTH110, PTH112
        if is_file or os.sep in source or not os.environ.get("MATROID_SERVER"):
            oracle = host(Path(source), timeout=connection.timeout, **reading.given())
            show_notes(oracle.notes)
            return oracle
    if options := list(reading.given()):
        flag = options[0].replace("_", "-")
        raise InvalidInput(f"--{flag} is for reading a file; give it to 'matroid push' instead")
    return connect(
        source,
        server=connection.server,
        timeout=connection.timeout,
        patience=connection.patience,
        resend=connection.resend,
        concurrency=connection.concurrency,
    )


def open_server(connection: Connection, url: str | None = None) -> Server:
    return Server(
        url or connection.server or os.environ.get("MATROID_SERVER") or LOCAL_SERVER,
        timeout=connection.timeout,
        patience=connection.patience,
        resend=connection.resend,
    )
