"""A server of one's own, as a child process, for files and for definitions made in Python."""

import contextlib
import json
import os
import secrets
import subprocess
import sys
import threading
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Unpack

from matroid_client.errors import InvalidInput, OracleUnreachable, needs_full_package
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.server import Server
from matroid_client.http.session import DEFAULT_TIMEOUT
from matroid_client.http.uploads import Hostable, Upload
from matroid_common.checks import is_check
from matroid_common.reading import ReadingOptions
from matroid_common.text import printable

# -P keeps the current directory off the path, so that the installed server is the one that runs.
_COMMAND = (sys.executable, "-P", "-m", "matroid_server.app.private")
_READY, _REFUSED = b"Listening on ", b"Refused: "
# Nobody restarts a private server, so it is not worth waiting for.
_PATIENCE = 1.0
# It starts in about a second. A first start, under a virus scanner or heavy load, is far slower.
_START_SECONDS = 120.0
# The server gives a check's first process ten minutes to import it, and then the others.
_CHECK_START_SECONDS = 1200.0
# A server whose connections have closed because it died has ended within this time.
_DYING_SECONDS = 1.0
# The status after SIGKILL, which is how Linux ends a process when memory runs out.
_KILLED = -9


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
    with _running(timeout) as server:
        yield server


def host(
    matroid: Hostable, /, *, timeout: float = DEFAULT_TIMEOUT, **reading: Unpack[ReadingOptions]
) -> HttpOracle:
    """An oracle for a file, a definition or a networkx graph, on a private server of its own.

    Close it, or use it in a `with` block. For many matroids, one `private_server` is quicker.

    Args:
        matroid: A file's path, a definition as a dictionary, or a networkx graph or multigraph.
            A `.py` file is a check, which the server runs in processes of its own.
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
    with contextlib.ExitStack() as stack:
        if is_check(matroid):
            _refuse_reading_options(reading)
            server = stack.enter_context(_running(timeout, Path(matroid)))
            [description] = server.list()
        else:
            upload = Upload.of(matroid, reading)
            server = stack.enter_context(_running(timeout))
            description = server._put(upload, None)
        return HttpOracle(server._session, description).own(stack)


def _refuse_reading_options(reading: ReadingOptions) -> None:
    for name, value in reading.items():
        if name != "weights_optional" and value is not None and value is not False:
            raise InvalidInput(
                f"--{name.replace('_', '-')} does not apply to a check, whose own file sets "
                "its `labels`, `weights` and `cost_function`"
            )


@contextlib.contextmanager
def _running(timeout: float, check: Path | None = None) -> Iterator[Server]:
    with needs_full_package("a private server, which a file or a definition runs on,"):
        if find_spec("matroid_server") is None:
            raise ModuleNotFoundError(name="matroid_server")
    key = secrets.token_urlsafe(32)
    with contextlib.closing(_Child(check)) as child:
        url = child.greet(key, _START_SECONDS + (_CHECK_START_SECONDS if check else 0))
        with Server(url, key=key, timeout=timeout, patience=_PATIENCE, proxies=False) as server:
            server._session.why_it_ended = child.why_it_ended
            yield server


class _Child:
    """The server's process. Its log is read as it comes, and is kept in no file."""

    def __init__(self, check: Path | None) -> None:
        # The child watches its input, which the system closes even if this process is killed. In a
        # session of its own, it misses the terminal's Ctrl-C and can finish the request in flight.
        self._process = subprocess.Popen(
            [*_COMMAND, *([check] if check else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        self._last_words = ""
        self._reader = threading.Thread(target=self._read_log, daemon=True)
        self._reader.start()

    def greet(self, key: str, seconds: float) -> str:
        """Hand over the key and wait for the server's URL."""
        assert self._process.stdin
        assert self._process.stdout
        with contextlib.suppress(OSError):
            os.write(self._process.stdin.fileno(), f"{key}\n".encode())
        # Windows cannot read a pipe with a timeout. Ending the child ends the reading everywhere.
        late = threading.Event()

        def give_up() -> None:
            late.set()
            self._process.kill()

        timer = threading.Timer(seconds, give_up)
        timer.start()
        try:
            for line in self._process.stdout:
                if line.startswith(_READY):
                    return line.removeprefix(_READY).decode().strip()
                if line.startswith(_REFUSED):
                    raise InvalidInput(printable(line.removeprefix(_REFUSED).decode().strip()))
        finally:
            timer.cancel()
        if late.is_set():
            raise OracleUnreachable(
                f"the private server did not start within {seconds:g} s; "
                "run 'matroid-server serve FILE' yourself, and give its URL"
            )
        raise OracleUnreachable(f"the private server did not start: {self._ending()}")

    def why_it_ended(self) -> str | None:
        self._reader.join(_DYING_SECONDS)
        return None if self._reader.is_alive() else f"the private server ended: {self._ending()}"

    def close(self) -> None:
        with self._process:
            self._process.kill()
            self._reader.join()

    def _ending(self) -> str:
        self._reader.join()
        status = self._process.wait()
        if status >= 0:
            return printable(self._last_words) or f"it exited with status {status}"
        said = f", after saying: {printable(self._last_words)}" if self._last_words else ""
        guess = ", as happens when memory runs out" if status == _KILLED else ""
        return f"it was killed by signal {-status}{said or guess}"

    def _read_log(self) -> None:
        """Show the user what a check prints and where it fails. Remember what is no JSON."""
        assert self._process.stderr
        for line in self._process.stderr:
            try:
                record = dict(json.loads(line))
            except (ValueError, TypeError):
                self._last_words = line.decode(errors="replace").strip() or self._last_words
                continue
            for text in (record.get("output") or record.get("traceback") or "").splitlines():
                with contextlib.suppress(OSError, ValueError):  # The log must still be drained.
                    print(printable(text.expandtabs()), file=sys.stderr)
