"""Bringing a database to today's schema, in one transaction, even if servers start together."""

import os
from pathlib import Path

from sqlalchemy import Column, Connection, MetaData, String, Table, inspect, select

from matroid_server.errors import SetupError
from matroid_server.names import ANONYMOUS
from matroid_server.storage import schema
from matroid_server.storage.database import Database

MIGRATIONS = Path(__file__).with_name("migrations")

_VERSION = Table("alembic_version", MetaData(), Column("version_num", String(32), primary_key=True))


def migrate(database: Database, *, id_secret: bytes | None = None) -> bool:
    """Create or upgrade the tables, and say whether they are new.

    A new database gets `id_secret`, or else a random one.
    """
    with database.reading() as connection:
        found = _revision(connection)
    if found is None:
        with database.writing() as connection:
            if _revision(connection) is None:  # or another server got the lock first
                _create(connection, id_secret or os.urandom(32))
                return True
    if found != schema.REVISION:
        _upgrade(database)
    return False


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table(_VERSION.name):
        return None
    revision: str | None = connection.scalar(select(_VERSION))
    return revision


def _create(connection: Connection, id_secret: bytes) -> None:
    # Unchecked, so that another program's table of the same name is an error and is left alone.
    schema.metadata.create_all(connection, checkfirst=False)
    _VERSION.create(connection, checkfirst=True)
    connection.execute(_VERSION.insert().values(version_num=schema.REVISION))
    connection.execute(schema.secrets.insert().values(name="id", value=id_secret))
    connection.execute(schema.accounts.insert().values(name=ANONYMOUS, spent=0))


def _upgrade(database: Database) -> None:
    # These are slow to import: most starts need not, and nobody should wait for the lock meanwhile.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.writing() as connection:
        if (found := _revision(connection)) not in known:
            raise SetupError(
                f"the database {database.name} has schema version {found}, from a newer release or "
                f"another program; this release knows versions up to {schema.REVISION}"
            )
        # Whoever gets the lock second finds nothing left to do.
        config.attributes["connection"] = connection
        command.upgrade(config, "head")
