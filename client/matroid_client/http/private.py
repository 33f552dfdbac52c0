"""A server of one's own, as a child process, for files and for definitions made in Python."""

import contextlib
import secrets
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import IO, Unpack

from matroid_client.errors import OracleUnreachable
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.server import Server
from matroid_client.http.session import DEFAULT_TIMEOUT
from matroid_client.http.uploads import Hostable, ReadingOptions, Upload
from matroid_common.text import printable

# -P keeps the current directory off the path, so that the installed server is the one that runs.
_COMMAND = (sys.executable, "-P", "-m", "matroid_server", "private")
_READY = b"Listening on "
# Nobody restarts a private server, so it is not worth waiting for.
_PATIENCE = 1.0
# It starts in about a second. A first start, under a virus scanner or heavy load, is far slower.
_START_SECONDS = 120.0


@contextlib.contextmanager
def private_server(*, timeout: float = DEFAULT_TIMEOUT) -> Iterator[Server]:
    """Run a server on loopback with a one-time key, for as many matroids as are needed.

    It keeps nothing on disk and ends with the block, or with this process however that ends.

    Args:
        timeout: The seconds to wait for one reply.

    Example:
        >>> import matroid_client as mc
        >>> with mc.private_server() as server:
        ...     for name in "fano", "vamos":
        ...         print(name, mc.rank(server.host({"family": "named", "name": name}, name)).rank)
        fano 3
        vamos 4
    """
    key = secrets.token_urlsafe(32)
    with tempfile.TemporaryFile() as errors, _child(errors) as child:
        url = _greet(child, key, errors)
        with Server(url, key=key, timeout=timeout, patience=_PATIENCE, proxies=False) as server:
            yield server


def host(
    matroid: Hostable, /, *, timeout: float = DEFAULT_TIMEOUT, **reading: Unpack[ReadingOptions]
) -> HttpOracle:
    """An oracle for a file, a definition or a networkx graph, on a private server of its own.

    Close it, or use it in a `with` block. For many matroids, one `private_server` is quicker.

    Args:
        matroid: A file's path, a definition as a dictionary, or a networkx graph or multigraph.
        timeout: The seconds to wait for one reply.
        **reading: How to read the file or the graph. Each option is a flag of the `matroid`
            command with underscores for its hyphens, as in `weight_column="km"`.

    Example:
        >>> import matroid_client as mc
        >>> triangle = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]}
        >>> with mc.host(triangle) as oracle:
        ...     oracle.is_independent([0, 1]), oracle.is_independent([0, 1, 2])
        (True, False)
    """
    upload = Upload.of(matroid, reading)
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(private_server(timeout=timeout))
        return HttpOracle(server._session, server._put(upload, None)).own(stack)


@contextlib.contextmanager
def _child(errors: IO[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    # The child watches its input, which the system closes even if this process is killed. In a
    # session of its own, it misses the terminal's Ctrl-C and can finish the request in flight.
    with subprocess.Popen(
        _COMMAND,
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=errors,
        start_new_session=True,
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def _greet(child: subprocess.Popen[bytes], key: str, errors: IO[bytes]) -> str:
    """Hand over the key and wait for the server's URL."""
    assert child.stdin
    assert child.stdout
    with contextlib.suppress(BrokenPipeError):
        child.stdin.write(f"{key}\n".encode())
    # Windows cannot read a pipe with a timeout. Ending the child ends the reading everywhere.
    late = threading.Event()

    def give_up() -> None:
        late.set()
        child.kill()

    timer = threading.Timer(_START_SECONDS, give_up)
    timer.start()
    try:
        for line in child.stdout:
            if line.startswith(_READY):
                return line.removeprefix(_READY).decode().strip()
    finally:
        timer.cancel()
    if late.is_set():
        raise OracleUnreachable(
            f"the private server did not start within {_START_SECONDS:g} s; "
            "run 'matroid-server serve FILE' yourself, and give its URL"
        )
    errors.seek(0)
    said = errors.read().decode(errors="replace").strip().splitlines()
    cause = printable(said[-1]) if said else f"it exited with status {child.wait()}"
    raise OracleUnreachable(f"the private server did not start: {cause}")
