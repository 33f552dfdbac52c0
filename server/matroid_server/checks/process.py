"""The server's end of one process that runs a check."""

import json
import logging
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

import numpy as np

from matroid_server.checks import child

log = logging.getLogger("matroid_server.checks")

# A process ends itself when its time is up. One that cannot even do that is killed so much later.
_GRACE_SECONDS = 5.0
# Longer lines of output are split, so that a line of the log is written in one piece.
_LINE_BYTES = 1000


class Failure(Exception):
    """An order was not carried out. Both texts follow the check's name in a message."""

    def __init__(self, kind: str, cause: str | None = None, traceback: str | None = None) -> None:
        super().__init__(kind, cause, traceback)
        self.kind = kind
        """What anyone may be told."""
        self.cause = cause or kind
        """What only the check's owner may be told, since it can quote the check's data."""
        self.traceback = traceback


class NotBegun(Failure):
    """The process had ended before the order reached the check, so another may be given it."""


class CheckProcess:
    """Carries out one order at a time: importing the source, or answering a query.

    Threads do the talking, because pipes have no other way to wait that works on every system.
    """

    def __init__(self, name: str, path: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-u", "-m", child.__name__, path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            env=os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"},
        )
        self.usable = True
        self._orders: SimpleQueue[tuple[object, float, Future[Any]] | None] = SimpleQueue()
        self._logging = threading.Thread(
            target=_log_output, args=(name, self._process.stderr), daemon=True
        )
        self._logging.start()
        threading.Thread(target=self._converse, daemon=True).start()

    def submit(self, order: object, seconds: float) -> tuple[Future[Any], float]:
        """The order's result or `Failure`, and how long to wait for that before killing."""
        outcome: Future[Any] = Future()
        outcome.set_running_or_notify_cancel()
        self._orders.put((order, seconds, outcome))
        return outcome, seconds + _GRACE_SECONDS

    def hang_up(self) -> None:
        """Let the process exit by itself, which flushes the check's files."""
        self._orders.put(None)

    def wait(self) -> None:
        """Give the process a moment to exit, and then see that it does."""
        self._logging.join(child.EXIT_SECONDS)
        self.kill()
        self._process.wait()

    def kill(self) -> None:
        """End the process and all that it has started, such as a solver."""
        self.usable = False
        self._orders.put(None)
        if self._process.returncode is None:  # Until it is waited for, its id cannot be another's.
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)

    def _converse(self) -> None:
        orders, replies = self._process.stdin, self._process.stdout
        assert orders
        assert replies
        with replies, suppress(OSError), orders:
            for order, seconds, outcome in iter(self._orders.get, None):
                try:
                    outcome.set_result(self._exchange(orders, replies, order, seconds))
                except Failure as failure:
                    outcome.set_exception(failure)
        self.wait()

    def _exchange(
        self, orders: IO[bytes], replies: IO[bytes], order: object, seconds: float
    ) -> object:
        started = time.monotonic()
        with suppress(OSError):
            orders.write(json.dumps([seconds, order], default=np.ndarray.tolist).encode() + b"\n")
            orders.flush()
        if not replies.read(1):
            raise NotBegun(self._ending())
        if not (line := replies.readline()).endswith(b"\n"):
            late, ending = time.monotonic() - started >= seconds, self._ending()
            raise overdue(seconds) if late else Failure(ending)
        reply = json.loads(line)
        if "raised" in reply:
            raise Failure("raised an exception", reply["raised"], reply["traceback"])
        if "mistake" in reply:
            raise Failure("returned neither True nor False", reply["mistake"])
        return reply["result"]

    def _ending(self) -> str:
        self.wait()
        status = self._process.returncode
        how = f"was killed by signal {-status}" if status < 0 else f"exited with status {status}"
        return f"lost its process, which {how}"


def overdue(seconds: float) -> Failure:
    return Failure(f"took longer than its timeout of {seconds:g} s")


def _log_output(name: str, output: IO[bytes]) -> None:
    with output:
        while line := output.readline(_LINE_BYTES):
            text = line.decode(errors="replace").rstrip()
            log.info("the check printed", extra={"fields": {"check": name, "output": text}})
