"""What a server says about its matroids and its accounts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Self

from matroid_client.errors import BadReply, InvalidInput
from matroid_client.formats.fields import ANYTHING, COUNT, NUMBER, TEXT, Fields, Kind, Malformed
from matroid_client.http.session import Session
from matroid_client.oracle.costs import LINEAR, CostFunction

# Elements travel as 32-bit integers.
_SIZE: Kind[int] = Kind("a whole number below 2^31", lambda v: type(v) is int and 0 <= v < 2**31)
_LABEL: Kind[str | float] = Kind("text or a number", lambda v: TEXT.holds(v) or NUMBER.holds(v))


@contextmanager
def understanding(session: Session) -> Iterator[None]:
    """Blame the server for what is malformed."""
    try:
        yield
    except Malformed as error:
        cause = session.quoted(str(error))
        raise BadReply(f"the reply from {session.address} makes no sense: {cause}") from None


@dataclass(frozen=True, kw_only=True)
class Description:
    """A hosted matroid. `batch_queries` and `batch_bytes` are the limits on one request."""

    name: str
    id: str
    size: int
    cost_function: CostFunction
    features: tuple[str, ...]
    batch_queries: int | None
    batch_bytes: int | None
    notes: tuple[str, ...]

    @classmethod
    def read(cls, fields: Fields, name: str) -> Self:
        """Only `size` is required. `name` is the one that was asked for."""
        limits = fields.inner("limits") if "limits" in fields else Fields({})
        spec = fields.optional("cost_function", ANYTHING)
        try:
            cost_function = LINEAR if spec is None else CostFunction.parse(spec)
        except InvalidInput as error:
            raise Malformed(str(error)) from None
        return cls(
            name=fields.optional("name", TEXT) or name,
            id=fields.optional("id", TEXT) or name,
            size=fields.get("size", _SIZE),
            cost_function=cost_function,
            features=fields.each("features", TEXT) if "features" in fields else (),
            batch_queries=limits.optional("batch_queries", COUNT),
            batch_bytes=limits.optional("batch_bytes", COUNT),
            notes=fields.each("notes", TEXT) if "notes" in fields else (),
        )


class Elements(NamedTuple):
    labels: tuple[str, ...] | None
    weights: tuple[float, ...] | None

    @classmethod
    def read(cls, fields: Fields, size: int) -> Self:
        labels = tuple(map(str, fields.each("labels", _LABEL))) if "labels" in fields else None
        weights = fields.each("weights", NUMBER) if "weights" in fields else None
        for name, values in ("labels", labels), ("weights", weights):
            if values is not None and len(values) != size:
                raise Malformed(f"it has {len(values):,} {name} for {size:,} elements")
        return cls(labels, weights)


@dataclass(frozen=True)
class Spending:
    """The ledger's totals for one key, matroid and algorithm."""

    key: str
    matroid: str
    algorithm: str
    cost: int
    queries: int
    elements: int
    requests: int


@dataclass(frozen=True)
class KeyBudget:
    """What a key may spend. `budget` and `remaining` are None if it has no limit."""

    key: str
    budget: int | None
    spent: int
    remaining: int | None


@dataclass(frozen=True)
class Usage:
    """The part of a server's ledger that the caller's key may see."""

    usage: tuple[Spending, ...]
    budgets: tuple[KeyBudget, ...]

    @classmethod
    def read(cls, fields: Fields) -> Self:
        usage = tuple(
            Spending(
                row.get("key", TEXT),
                row.get("matroid", TEXT),
                row.optional("algorithm", TEXT) or "",
                row.get("cost", COUNT),
                row.get("queries", COUNT),
                row.get("elements", COUNT),
                row.get("requests", COUNT),
            )
            for row in fields.rows("usage")
        )
        budgets = tuple(
            KeyBudget(
                row.get("key", TEXT),
                row.optional("budget", COUNT),
                row.get("spent", COUNT),
                row.optional("remaining", COUNT),
            )
            for row in fields.rows("budgets")
        )
        return cls(usage, budgets)
