"""Transactions that behave alike on SQLite and PostgreSQL, and fail with one exception."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Self, TypeVar

from sqlalchemy import Connection, exc

from matroid_server.errors import DatabaseUnavailable
from matroid_server.settings import Settings
from matroid_server.storage import engines
from matroid_server.storage.checkpoints import Checkpointer

T = TypeVar("T")

# Any number that no other program on the same PostgreSQL database locks: "matroid" in ASCII.
_WRITE_LOCK = int.from_bytes(b"matroid")
# Writers queue behind uploads and migrations, which take longer than a query should wait.
_WRITE_LOCK_SECONDS = 120


class Database:
    def __init__(self, location: str, *, timeout: float, durable: bool = False) -> None:
        url = engines.parse_url(location)
        self.timeout = timeout
        self.is_sqlite = url.drivername == "sqlite"
        self.in_memory = self.is_sqlite and url.database in (None, "", ":memory:")
        self.commits_wait = durable or not self.is_sqlite
        """Whether a commit waits for a disk or a network."""
        self.name = url.set(drivername=url.get_backend_name(), query={}).render_as_string()
        """The URL without its password."""
        self.turn: AbstractContextManager[object] = nullcontext()
        """Held during a transaction. A database in memory has one connection for all threads."""
        self._checkpointer: Checkpointer | None = None
        if self.in_memory:
            self.engine, self.turn = engines.memory_engine(), threading.Lock()
        elif self.is_sqlite:
            self.engine = engines.sqlite_engine(url, timeout, durable=durable)
            self._checkpointer = Checkpointer(Path(str(url.database)), timeout)
        else:
            self.engine = engines.postgres_engine(url, timeout)
        self._readers = ThreadPoolExecutor(engines.POOL_SIZE - 1, "database")

    @classmethod
    def of(cls, settings: Settings) -> Self:
        return cls(settings.database, timeout=settings.database_timeout, durable=settings.durable)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A transaction that sees the database as it was at one moment."""
        with self._connection() as connection:
            isolation = "" if self.is_sqlite else " ISOLATION LEVEL REPEATABLE READ"
            connection.exec_driver_sql("BEGIN" + isolation)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """A transaction that runs alone among those of its kind, on every replica."""
        with self._connection() as connection:
            if self.is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql("BEGIN")
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{_WRITE_LOCK_SECONDS}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            yield connection
            connection.commit()
        self.after_commit()

    def after_commit(self) -> None:
        """Whoever commits a write calls this, so that SQLite's log stays short."""
        if self._checkpointer:
            self._checkpointer.after_commit()

    async def run(
        self,
        function: Callable[..., T],
        *arguments: object,
        timeout: float | None = None,
        threads: Executor | None = None,
    ) -> T:
        """Call a function that uses the database in a thread, and wait a limited time for it."""
        call = asyncio.get_running_loop().run_in_executor(
            threads or self._readers, function, *arguments
        )
        try:
            async with asyncio.timeout(timeout or self.timeout):
                return await call
        except TimeoutError:
            raise DatabaseUnavailable("it did not answer in time") from None

    def ping(self) -> None:
        with self.reading() as connection:
            connection.exec_driver_sql("SELECT 1 FROM accounts LIMIT 1").all()

    def close(self) -> None:
        self._readers.shutdown(wait=False, cancel_futures=True)
        if self._checkpointer:
            self._checkpointer.wait()
        self.engine.dispose()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self.turn, self.engine.connect() as connection:
                yield connection
        except (exc.DBAPIError, exc.TimeoutError) as error:
            raise unavailable(error) from error


def unavailable(error: Exception) -> DatabaseUnavailable:
    """The driver's own reason, in one line."""
    return DatabaseUnavailable(str(getattr(error, "orig", error)).partition("\n")[0])
