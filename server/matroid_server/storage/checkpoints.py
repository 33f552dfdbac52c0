"""Copying SQLite's write-ahead log into the database file, at moments when nobody is writing.

SQLite from 3.7.0 to 3.51.2 can lose commits if one connection writes just as another starts such
a checkpoint (https://sqlite.org/wal.html#walresetbug). Its automatic checkpoints start after the
write lock is released, so they are switched off, and these hold that lock throughout. The one that
SQLite makes when the last connection closes has the whole file to itself.
"""

import sqlite3
import threading
from contextlib import closing, suppress
from pathlib import Path

from matroid_server.logs import log

LOG_BYTES = 16 << 20
"""A checkpoint waits for the disk, so the log may grow four times as long as SQLite's default."""


class Checkpointer:
    def __init__(self, file: Path, timeout: float) -> None:
        self._file = file.resolve()  # SQLite keeps the log beside a link's target.
        self._log = Path(f"{self._file}-wal")
        self._timeout = timeout
        self._running = threading.Lock()

    def after_commit(self) -> None:
        """Start a checkpoint in the background if the log is long.

        The next commit after it cuts the log back to `LOG_BYTES`, and writes from its start again.
        """
        with suppress(OSError):
            if self._log.stat().st_size > LOG_BYTES and self._running.acquire(blocking=False):
                threading.Thread(target=self._checkpoint, name="checkpoint").start()

    def wait(self) -> None:
        """Return once no checkpoint is under way."""
        with self._running:
            pass

    def _checkpoint(self) -> None:
        # A connection cannot checkpoint inside its own transaction, so another holds the lock.
        # A FULL checkpoint would take the lock itself, but goes on without it if it is busy.
        try:
            with closing(self._connect()) as holder, closing(self._connect()) as copier:
                holder.execute("BEGIN IMMEDIATE")
                copier.execute("PRAGMA wal_checkpoint(PASSIVE)")
        except sqlite3.Error as error:
            # The commits are safe in the log, and the next one tries again.
            log.warning("a checkpoint failed", extra={"fields": {"reason": str(error)}})
        finally:
            self._running.release()

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(self._file, self._timeout, isolation_level=None)
        connection.execute("PRAGMA checkpoint_fullfsync = ON")  # or macOS may reorder the writes
        return connection
