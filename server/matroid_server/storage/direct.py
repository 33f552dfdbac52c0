"""One connection with nothing between the caller and the driver.

The ledger commits before every answer, and SQLAlchemy's work on a statement takes many times as
long as SQLite's.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from sqlalchemy import PoolProxiedConnection, exc
from sqlalchemy.engine.interfaces import DBAPICursor

from matroid_server.errors import DatabaseUnavailable
from matroid_server.storage.database import Database, unavailable
from matroid_server.storage.engines import is_locked


class Locked(DatabaseUnavailable):
    """Another connection is writing to the SQLite file. Nothing was done."""


class DirectConnection:
    """Runs SQL that both databases understand, with `?` for values. For one thread at a time."""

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
                if is_locked(error):
                    raise Locked("it is locked by another writer") from error
                self.close()
                raise unavailable(error) from error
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
