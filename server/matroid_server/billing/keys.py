"""API keys and their budgets. Only a digest of each key is stored."""

import hashlib
import secrets
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass

from sqlalchemy import Connection, select

from matroid_common.text import quoted
from matroid_server.billing.periods import month_of, this_hour
from matroid_server.errors import InputError
from matroid_server.names import ANONYMOUS, OTHER, check_name
from matroid_server.settings import Settings
from matroid_server.storage.database import Database
from matroid_server.storage.leases import LEASE_SECONDS
from matroid_server.storage.migrate import migrate
from matroid_server.storage.schema import accounts, keys

_KEYS = select(
    *keys.c["name", "admin", "revoked"],
    *accounts.c["budget", "spent", "monthly", "month", "spent_before"],
).join_from(keys, accounts)


@dataclass(frozen=True, slots=True)
class Key:
    name: str
    admin: bool
    revoked: bool = False
    budget: int | None = None
    spent: int = 0
    monthly: bool = False
    """Whether the budget limits each calendar month of UTC, and not all time."""
    month: int = 0
    spent_before: int = 0

    @property
    def spent_this_month(self) -> int:
        return self.spent - self.spent_before if self.month == month_of(this_hour()).start else 0


def new_token() -> str:
    """256 random bits, behind a prefix that lets a secret scanner know them."""
    return "mo_" + secrets.token_urlsafe(32)


def digest(token: str) -> bytes:
    """A fast hash is enough: a token is random, so there is no dictionary to try."""
    return hashlib.sha256(token.encode()).digest()


class Keys:
    def __init__(self, database: Database, *, created: bool = False) -> None:
        self._database = database
        self.created = created
        """Whether the database was made just now, so that no server can have been using it."""

    def add(
        self,
        name: str,
        token: str,
        *,
        admin: bool = False,
        budget: int | None = None,
        monthly: bool | None = None,
    ) -> None:
        """Issue a key. A revoked key's name may be used again, and keeps what it has spent."""
        check_name(name)
        if name in (ANONYMOUS, OTHER):
            raise InputError("invalid-name", f"the name {name!r} is reserved")
        with self._database.writing() as connection:
            old = _named(connection, name)
            if old is None:
                connection.execute(accounts.insert().values(name=name, spent=0))
            elif old.revoked:
                connection.execute(keys.delete().where(keys.c.name == name))
            else:
                raise InputError("key-exists", f"there is already a key named {name!r}")
            if budget is not None:
                _set_budget(connection, name, budget, monthly)
            connection.execute(
                keys.insert().values(name=name, digest=digest(token), admin=admin, revoked=False)
            )

    def revoke(self, name: str) -> None:
        with self._database.writing() as connection:
            _require(connection, name)
            connection.execute(keys.update().where(keys.c.name == name).values(revoked=True))

    def set_budget(self, name: str, budget: int | None, *, monthly: bool | None = None) -> None:
        """Without `monthly`, the budget renews if the one that it replaces did."""
        with self._database.writing() as connection:
            _require(connection, name)
            _set_budget(connection, name, budget, monthly)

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
        yield Keys(database, created=migrate(database))
    time.sleep(LEASE_SECONDS)


def live_keys(connection: Connection, name: str | None = None) -> list[Key]:
    """The keys that are not revoked: all of them, or the one of this name."""
    query = _KEYS.where(~keys.c.revoked).order_by(keys.c.name)
    if name is not None:
        query = query.where(keys.c.name == name)
    return [Key(*row) for row in connection.execute(query)]


def _named(connection: Connection, name: str) -> Key | None:
    row = connection.execute(_KEYS.where(keys.c.name == name)).first()
    return None if row is None else Key(*row)


def _require(connection: Connection, name: str) -> None:
    check_name(name)
    if _named(connection, name) is None:
        raise InputError("unknown-key", f"there is no key named {quoted(name)}")


def _set_budget(
    connection: Connection, name: str, budget: int | None, monthly: bool | None
) -> None:
    change = accounts.update().where(accounts.c.name == name).values(budget=budget)
    if budget is None or monthly is not None:
        change = change.values(monthly=bool(monthly))
    connection.execute(change)
