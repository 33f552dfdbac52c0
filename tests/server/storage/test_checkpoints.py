"""No checkpoint overlaps a write, which is what loses commits in SQLite up to 3.51.2."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from matroid_server.storage.database import Database, DirectConnection
from matroid_server.storage.engines import LOG_BYTES, Checkpointer


@pytest.fixture
def file(tmp_path):
    with closing(Database(str(tmp_path / "test.db"), timeout=60)) as database:
        with database.writing() as connection:
            connection.exec_driver_sql("CREATE TABLE blobs (content)")
    return tmp_path / "test.db"


def adding(size):
    return f"INSERT INTO blobs VALUES (zeroblob({size}))"


def test_a_long_log_is_copied_only_while_nobody_writes(file, caplog):
    checkpointer = Checkpointer(file, timeout=0.05)
    with closing(Database(str(file), timeout=60)) as database:
        with closing(database.engine.raw_connection()) as writer:
            writer.execute(adding(2 * LOG_BYTES))
            writer.execute("BEGIN IMMEDIATE")
            checkpointer.after_commit()
            checkpointer.wait()
            assert file.stat().st_size < LOG_BYTES
            assert "a checkpoint failed" in caplog.text
            writer.execute("COMMIT")
            checkpointer.after_commit()
            checkpointer.wait()
            assert file.stat().st_size > 2 * LOG_BYTES


def test_the_ledgers_commits_keep_the_log_short(file):
    with closing(Database(str(file), timeout=60)) as database:
        with closing(DirectConnection(database)) as sql:
            for size in 2 * LOG_BYTES, 1:
                with sql.transaction():
                    sql.execute(adding(size))
                database._checkpointer.wait()
            assert file.with_name("test.db-wal").stat().st_size <= LOG_BYTES


def test_several_writers_lose_nothing_across_checkpoints(file):
    writers, commits, size = 4, 64, LOG_BYTES // 64

    def write(_):
        with closing(Database(str(file), timeout=60)) as database:
            for _ in range(commits):
                with database.writing() as connection:
                    connection.exec_driver_sql(adding(size))

    # While this connection is open, no other makes the checkpoint of the last one to close.
    with closing(sqlite3.connect(file)) as reader, ThreadPoolExecutor(writers) as threads:
        assert reader.execute("SELECT count(*) FROM blobs").fetchall() == [(0,)]
        list(threads.map(write, range(writers)))
        assert file.stat().st_size > LOG_BYTES
        assert reader.execute("SELECT count(*) FROM blobs").fetchall() == [(writers * commits,)]
        assert reader.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
