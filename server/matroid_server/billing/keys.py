"""API keys and their budgets. Only a digest of each key is stored."""

import hashlib
import secrets
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection, select

from matroid_server.errors import InputError, quoted
from matroid_server.names import ANONYMOUS, OTHER, check_name
from matroid_server.settings import Settings
from matroid_server.storage.database import Database
from matroid_server.storage.leases import LEASE_SECONDS
from matroid_server.storage.migrate import migrate
from matroid_server.storage.schema import accounts, keys

_KEYS = select(
    keys.c.name, keys.c.admin, keys.c.revoked, accounts.c.budget, accounts.c.spent
).join_from(keys, accounts)


@dataclass(frozen=True, slots=True)
class Key:
    name: str
    admin: bool
    revoked: bool = False
    budget: int | None = None
    spent: int = 0


def new_token() -> str:
    """256 random bits, behind a prefix that lets a secret scanner know them."""
    return "mo_" + secrets.token_urlsafe(32)


def digest(token: str) -> bytes:
    """A fast hash is enough: a token is random, so there is no dictionary to try."""
    return hashlib.sha256(token.encode()).digest()


class Keys:
    def __init__(self, database: Database) -> None:
        self._database = database

    def add(self, name: str, token: str, *, admin: bool = False, budget: int | None = None) -> None:
        """Issue a key. A revoked key's name may be used again, and keeps what it has spent."""
        check_name(name)
        if name in (ANONYMOUS, OTHER):
            raise InputError("invalid-name", f"the name {name!r} is reserved")
        with self._database.writing() as connection:
            old = _named(connection, name)
            if old is None:
                connection.execute(accounts.insert().values(name=name, budget=budget, spent=0))
            elif old.revoked:
                connection.execute(keys.delete().where(keys.c.name == name))
                if budget is not None:
                    _set_budget(connection, name, budget)
            else:
                raise InputError("key-exists", f"there is already a key named {name!r}")
            connection.execute(
                keys.insert().values(name=name, digest=digest(token), admin=admin, revoked=False)
            )

    def revoke(self, name: str) -> None:
        with self._database.writing() as connection:
            _require(connection, name)
            connection.execute(keys.update().where(keys.c.name == name).values(revoked=True))

    def set_budget(self, name: str, budget: int | None) -> None:
        with self._database.writing() as connection:
            _require(connection, name)
            _set_budget(connection, name, budget)

    def all(self) -> list[Key]:
        """Every key ever issued, the revoked ones included."""
        with self._database.reading() as connection:
            return [Key(*row) for row in connection.execute(_KEYS.order_by(keys.c.name))]

    def identify(self, token_digest: bytes | None, *, may_be_open: bool) -> Key | None:
        """The live key with this digest. Before the first key is issued, anyone may be admin."""
        with self._database.reading() as connection:
            row = connection.execute(_KEYS.where(keys.c.digest == token_digest)).first()
            if row is not None:
                return None if row.revoked else Key(*row)
            if may_be_open and connection.scalar(select(keys.c.name).limit(1)) is None:
                return Key(ANONYMOUS, admin=True)
            return None


@contextmanager
def managing_keys(url: str) -> Iterator[Keys]:
    """The keys in a database. When the block ends, its changes hold on every running server."""
    with closing(Database(url, timeout=Settings.database_timeout)) as database:
        migrate(database)
        yield Keys(database)
    time.sleep(LEASE_SECONDS)


def _named(connection: Connection, name: str) -> Key | None:
    row = connection.execute(_KEYS.where(keys.c.name == name)).first()
    return None if row is None else Key(*row)


def _require(connection: Connection, name: str) -> None:
    check_name(name)
    if _named(connection, name) is None:
        raise InputError("unknown-key", f"there is no key named {quoted(name)}")


def _set_budget(connection: Connection, name: str, budget: int | None) -> None:
    connection.execute(accounts.update().where(accounts.c.name == name).values(budget=budget))
