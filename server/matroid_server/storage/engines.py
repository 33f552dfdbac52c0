"""How SQLite and PostgreSQL are each connected to."""

import math
import sqlite3
import time
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Engine, StaticPool, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError

from matroid_server.errors import SetupError
from matroid_server.storage.checkpoints import LOG_BYTES

POOL_SIZE = 8
"""Connections that one worker keeps open, the ledger's included."""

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
