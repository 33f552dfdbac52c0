"""Today's tables. A change here needs a new migration, and `REVISION` set to it."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Dialect,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    UniqueConstraint,
    false,
)

REVISION = "0002"


class Amount(TypeDecorator[int]):
    """A cost as decimal text: under a power cost function it can outgrow every SQL integer."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: int | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> int | None:
        return None if value is None else int(value)


# SQLite numbers rows by itself only in a column whose type is spelled INTEGER.
_Serial = BigInteger().with_variant(Integer, "sqlite")

metadata = MetaData()

secrets = Table(
    "secrets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", LargeBinary, nullable=False),
)

definitions = Table(
    "definitions",
    metadata,
    Column("id", Text, primary_key=True),
    Column("size", BigInteger, nullable=False),
    Column("cost_function", Text, nullable=False),
    Column("canonical", LargeBinary, nullable=False),
)

# Every id that a name has pointed at. A definition lives for as long as a row here has its id.
names = Table(
    "names",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("name", Text, nullable=False),
    Column("id", Text, ForeignKey("definitions.id"), nullable=False, index=True),
    Column("replaced", Boolean, nullable=False),
    Column("hide_labels", Boolean, nullable=False),
    UniqueConstraint("name", "id"),
)

# One for each key, and one for anonymous callers. Its row is the lock on its charges.
accounts = Table(
    "accounts",
    metadata,
    Column("name", Text, primary_key=True),
    Column("budget", Amount),
    Column("spent", Amount, nullable=False),
    Column("monthly", Boolean, nullable=False, server_default=false()),
    # The first hour of the latest charge's month, and the part of `spent` that is not that month's.
    Column("month", BigInteger, nullable=False, server_default="0"),
    Column("spent_before", Amount, nullable=False, server_default="0"),
)

keys = Table(
    "keys",
    metadata,
    Column("name", Text, ForeignKey("accounts.name"), primary_key=True),
    Column("digest", LargeBinary, nullable=False, unique=True),
    Column("admin", Boolean, nullable=False),
    Column("revoked", Boolean, nullable=False),
)

totals = Table(
    "totals",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("account", Text, ForeignKey("accounts.name"), nullable=False),
    Column("matroid", Text, nullable=False),
    Column("algorithm", Text, nullable=False),
    Column("cost", Amount, nullable=False),
    Column("queries", BigInteger, nullable=False),
    Column("elements", Amount, nullable=False),
    Column("requests", BigInteger, nullable=False),
    UniqueConstraint("account", "algorithm", "matroid"),
)

# A line of `totals` as it stood at the start of each hour in which it was charged. The hours count
# from 1970 in UTC. `level` is 2 for a line's first reading of a month, 1 of a day, and otherwise 0.
readings = Table(
    "readings",
    metadata,
    Column("line", BigInteger, ForeignKey("totals.number"), primary_key=True),
    Column("hour", BigInteger, primary_key=True),
    Column("level", Integer, nullable=False),
    Column("cost", Amount, nullable=False),
    Column("queries", BigInteger, nullable=False),
    Column("elements", Amount, nullable=False),
    Column("requests", BigInteger, nullable=False),
    Index("ix_readings_level", "line", "level", "hour"),
    sqlite_with_rowid=False,  # keeps a line's readings together on disk
)

# The requests with an Idempotency-Key that were charged lately. `issued` is in Unix seconds.
receipts = Table(
    "receipts",
    metadata,
    Column("number", _Serial, primary_key=True),
    Column("fingerprint", LargeBinary, nullable=False, unique=True),
    Column("issued", BigInteger, nullable=False),
)
