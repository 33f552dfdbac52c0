"""Transactions that behave alike on SQLite and PostgreSQL, and fail with one exception."""

import asyncio
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, Self, TypeVar

from sqlalchemy import Connection, PoolProxiedConnection, exc
from sqlalchemy.engine.interfaces import DBAPICursor

from matroid_server.errors import DatabaseUnavailable
from matroid_server.settings import Settings
from matroid_server.storage import engines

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
        file = engines.sqlite_file(url)
        self.in_memory = self.is_sqlite and file is None
        self.commits_wait = durable or not self.is_sqlite
        """Whether a commit waits for a disk or a network."""
        self.name = engines.name_of(url)
        self.turn: AbstractContextManager[object] = nullcontext()
        """Held during a transaction. A database in memory has one connection for all threads."""
        self._checkpointer: engines.Checkpointer | None = None
        if self.in_memory:
            self.engine, self.turn = engines.memory_engine(), threading.Lock()
        elif file is not None:
            self.engine = engines.sqlite_engine(url, timeout, durable=durable)
            self._checkpointer = engines.Checkpointer(file, timeout)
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
            raise _unavailable(error) from error


class Locked(DatabaseUnavailable):
    """Another connection is writing to the SQLite file. Nothing was done."""


class DirectConnection:
    """One connection with nothing between the caller and the driver, for one thread at a time.

    The ledger commits before every answer, and SQLAlchemy's work on a statement takes many times as
    long as SQLite's. This runs SQL that both databases understand, with `?` for values.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._failures = (database.engine.dialect.loaded_dbapi.Error, exc.SQLAlchemyError)
        self._connection: PoolProxiedConnection | None = None
        self._cursor: DBAPICursor
        self._placeholder = "?" if database.is_sqlite else "%s"
        self.for_update = "" if database.is_sqlite else " FOR UPDATE"
        """Makes a SELECT lock its rows. A transaction on SQLite has locked them all already."""

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commits at its end. It raises `Locked` at once rather than wait for SQLite's lock."""
        with self._database.turn:
            try:
                self._begin()
                try:
                    yield
                    self.execute("COMMIT")
                except BaseException:
                    with suppress(*self._failures):
                        self.execute("ROLLBACK")
                    raise
            except self._failures as error:
                if engines.is_locked(error):
                    raise Locked("it is locked by another writer") from error
                self.close()
                raise _unavailable(error) from error
        self._database.after_commit()

    def execute(self, sql: str, values: Sequence[object] = ()) -> int:
        """Run a statement, and return the number of rows that it changed."""
        self._cursor.execute(sql.replace("?", self._placeholder), values)
        return self._cursor.rowcount

    def rows(self, sql: str, values: Sequence[object] = ()) -> Sequence[Any]:
        self.execute(sql, values)
        return self._cursor.fetchall()

    def close(self) -> None:
        # Closing the one connection to a database in memory would erase it.
        if self._connection is not None and not self._database.in_memory:
            self._connection.invalidate()
            self._connection = None

    def _begin(self) -> None:
        if self._database.is_sqlite:
            if self._connection is None:
                self._connect()
                self.execute("PRAGMA busy_timeout = 0")
            self.execute("BEGIN IMMEDIATE")
            return
        if self._connection is not None:
            # A connection from before a restart fails here, where nothing is lost by a new try.
            with suppress(*self._failures):
                self.execute("BEGIN")
                return
            self.close()
        self._connect()
        self.execute("BEGIN")

    def _connect(self) -> None:
        self._connection = self._database.engine.raw_connection()
        self._cursor = self._connection.cursor()


def _unavailable(error: Exception) -> DatabaseUnavailable:
    """The driver's own reason, in one line."""
    return DatabaseUnavailable(str(getattr(error, "orig", error)).partition("\n")[0])
