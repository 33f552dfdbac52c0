"""How SQLite and PostgreSQL are each connected to."""

import math
import sqlite3
import threading
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, StaticPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from matroid_server.errors import SetupError
from matroid_server.logs import log

POOL_SIZE = 8
"""Connections that one worker keeps open, the ledger's included."""

LOG_BYTES = 16 << 20
"""A checkpoint waits for the disk, so the log may grow four times as long as SQLite's default."""

# How long a frozen replica may sit on an account's lock before PostgreSQL ends its session.
_IDLE_TRANSACTION_SECONDS = 30


def parse_url(text: str) -> URL:
    """Read `--database`: a URL, or the path of a SQLite file."""
    if "://" not in text:
        return URL.create("sqlite", database=text)
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise SetupError("--database is not a valid URL") from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.drivername != "sqlite" or url.host:
        raise SetupError("--database must be sqlite:///FILE or postgresql://USER@HOST/NAME")
    return url


def sqlite_file(url: URL) -> Path | None:
    """None for PostgreSQL, and for a database in memory."""
    if url.drivername != "sqlite" or not url.database or url.database == ":memory:":
        return None
    return Path(url.database).absolute()


def name_of(url: URL) -> str:
    """What to call a database in a message: a file's whole path, or a URL without its password."""
    if file := sqlite_file(url):
        return str(file)
    return url.set(drivername=url.get_backend_name(), query={}).render_as_string()


def memory_engine() -> Engine:
    return create_engine(
        "sqlite://",
        poolclass=StaticPool,
        hide_parameters=True,
        connect_args={"check_same_thread": False, "isolation_level": None},
    )


def sqlite_engine(url: URL, timeout: float, *, durable: bool) -> Engine:
    file = Path(str(url.database))
    try:
        if not file.exists():
            file.touch(mode=0o600)  # It holds every definition, and the secret behind the ids.
    except OSError as error:
        raise SetupError(f"cannot create the database {file}: {error.strerror}") from None
    engine = create_engine(
        url,
        pool_size=POOL_SIZE,
        pool_timeout=timeout,
        hide_parameters=True,
        connect_args={"timeout": timeout, "check_same_thread": False, "isolation_level": None},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        _enter_wal_mode(connection, time.monotonic() + timeout)
        connection.execute(f"PRAGMA synchronous = {'FULL' if durable else 'NORMAL'}")
        connection.execute(f"PRAGMA fullfsync = {durable}")
        connection.execute("PRAGMA wal_autocheckpoint = 0")  # `Checkpointer` says why.
        connection.execute(f"PRAGMA journal_size_limit = {LOG_BYTES}")
        connection.execute("PRAGMA foreign_keys = ON")

    return engine


def is_locked(error: Exception) -> bool:
    """Whether SQLite refused because another connection is writing."""
    return getattr(error, "sqlite_errorcode", 0) & 0xFF == sqlite3.SQLITE_BUSY


def _enter_wal_mode(connection: sqlite3.Connection, deadline: float) -> None:
    # When two processes switch a new file at once, SQLite fails one instead of making it wait.
    while True:
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if not is_locked(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


class Checkpointer:
    """Copies SQLite's write-ahead log into the database file, at moments when nobody is writing.

    SQLite from 3.7.0 to 3.51.2 can lose commits if one connection writes just as another starts
    such a checkpoint (https://sqlite.org/wal.html#walresetbug). Its automatic checkpoints start
    after the write lock is released, so they are switched off, and these hold that lock throughout.
    The one that SQLite makes when the last connection closes has the whole file to itself.
    """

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


def postgres_engine(url: URL, timeout: float) -> Engine:
    seconds, milliseconds = math.ceil(timeout), math.ceil(timeout * 1000)
    # A host that vanishes sends no reset, so silence has to end the connection.
    patience = {
        "connect_timeout": seconds,
        "keepalives_idle": seconds,
        "keepalives_interval": 1,
        "tcp_user_timeout": 2 * milliseconds,
    }
    engine = create_engine(
        url,
        pool_size=POOL_SIZE,
        pool_timeout=timeout,
        pool_pre_ping=True,
        hide_parameters=True,
        connect_args={name: value for name, value in patience.items() if name not in url.query},
    )

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.autocommit = True  # `Database` says BEGIN itself, as it must for SQLite.
        # After waiting for a lock, a transaction has to see what the lock's holder wrote.
        connection.execute("SET default_transaction_isolation = 'read committed'")
        connection.execute(f"SET lock_timeout = {milliseconds}")
        connection.execute(
            f"SET idle_in_transaction_session_timeout = '{_IDLE_TRANSACTION_SECONDS}s'"
        )

    return engine
