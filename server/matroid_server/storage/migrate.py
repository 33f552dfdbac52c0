"""Bringing a database to today's schema, safely when several servers start at once."""

import os
from pathlib import Path

from sqlalchemy import Connection, inspect, select, text

from matroid_server.errors import SetupError
from matroid_server.names import ANONYMOUS
from matroid_server.storage import schema
from matroid_server.storage.database import Database

MIGRATIONS = Path(__file__).with_name("migrations")


def migrate(database: Database, *, id_secret: bytes | None = None) -> None:
    """Create or upgrade the tables. A new database gets `id_secret`, or else a random one."""
    with database.reading() as connection:
        if _revision(connection) == schema.REVISION:
            return
    # Whoever gets the lock second finds nothing left to do.
    with database.writing() as connection:
        if database.in_memory:
            schema.metadata.create_all(connection)
        else:
            _upgrade(connection, database.name)
        if connection.scalar(select(schema.secrets.c.name)) is None:
            secret = id_secret or os.urandom(32)
            connection.execute(schema.secrets.insert().values(name="id", value=secret))
            connection.execute(schema.accounts.insert().values(name=ANONYMOUS, spent=0))


def _revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(text("SELECT version_num FROM alembic_version"))
    return revision


def _upgrade(connection: Connection, name: str) -> None:
    # Imported here because it is slow, and most starts find the schema current.
    from alembic import command
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    found = _revision(connection)
    if found is not None and found not in known:
        raise SetupError(
            f"the database {name} has schema version {found}, from a newer release or another "
            f"program; this release knows versions up to {schema.REVISION}"
        )
    command.upgrade(config, "head")
