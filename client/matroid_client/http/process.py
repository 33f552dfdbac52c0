"""A private server's process. This imports little, so that a command can start one first."""

import contextlib
import json
import os
import secrets
import subprocess
import sys
import threading
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import ClassVar

from matroid_client.errors import (
    InvalidInput,
    MissingPackage,
    OracleUnreachable,
    needs_full_package,
)
from matroid_common.checks import is_check
from matroid_common.text import printable

# -P keeps the current directory off the path, so that the installed server is the one that runs.
_COMMAND = (sys.executable, "-P", "-m", "matroid_server.app.private")
_READY, _REFUSED = b"Listening on ", b"Refused: "
# A server whose connections have closed because it died has ended within this time.
_DYING_SECONDS = 1.0
# The status after SIGKILL, which is how Linux ends a process when memory runs out.
_KILLED = -9


class ServerProcess:
    """It ends when it is closed, or with this process. Its log is read as it comes."""

    _early: ClassVar[list["ServerProcess"]] = []

    @classmethod
    def start_early(cls, arguments: Sequence[str]) -> None:
        """Start a server now if this command line names a file as its source.

        The server's imports then overlap the client's. A wrong guess changes nothing but the time.
        """
        command, source, *_ = *(word for word in arguments if not word.startswith("-")), "", ""
        if command != "push" and os.path.isfile(source) and not is_check(source):  # noqa: PTH113
            with contextlib.suppress(MissingPackage, OSError):
                cls._early.append(cls(None))

    @classmethod
    def take(cls, check: Path | None) -> "ServerProcess":
        """The server that was started early, or else a new one."""
        return cls._early.pop() if cls._early and check is None else cls(check)

    def __init__(self, check: Path | None) -> None:
        with needs_full_package("a private server, which a file or a definition runs on,"):
            if find_spec("matroid_server") is None:
                raise ModuleNotFoundError(name="matroid_server")
        # The child watches its input, which the system closes even if this process is killed. In a
        # session of its own, it misses the terminal's Ctrl-C and can finish the request in flight.
        self._process = subprocess.Popen(
            [*_COMMAND, *([check] if check else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
        )
        self.key = secrets.token_urlsafe(32)
        assert self._process.stdin
        with contextlib.suppress(OSError):  # `url` says why it has ended.
            os.write(self._process.stdin.fileno(), f"{self.key}\n".encode())
        self._last_words = ""
        self._reader = threading.Thread(target=self._read_log, daemon=True)
        self._reader.start()

    def url(self, seconds: float) -> str:
        """Wait for the server to listen, and say where."""
        assert self._process.stdout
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
