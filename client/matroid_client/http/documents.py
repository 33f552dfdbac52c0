"""What a server says about its matroids and its accounts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import Field

from matroid_client.documents import Count, Malformed, Number, parse, validated
from matroid_client.errors import BadReply, InvalidInput
from matroid_client.http.session import Session
from matroid_client.oracle.costs import CostFunction
from matroid_client.oracle.protocol import MOST_ELEMENTS, is_digest


@contextmanager
def understanding(session: Session) -> Iterator[None]:
    """Blame the server for what is malformed."""
    try:
        yield
    except Malformed as error:
        cause = session.quoted(str(error))
        raise BadReply(f"the reply from {session.address} makes no sense: {cause}") from None


@dataclass(frozen=True)
class _Limits:
    batch_queries: Count | None = None
    batch_bytes: Count | None = None


@dataclass(frozen=True)
class _Described:
    """A description as it is sent, in which only the size is required."""

    size: Annotated[Count, Field(le=MOST_ELEMENTS)]
    name: str = ""
    id: str = ""
    cost_function: object = "linear"
    features: tuple[str, ...] = ()
    limits: _Limits = _Limits()
    notes: tuple[str, ...] = ()
    axioms: object = "assumed"


@dataclass(frozen=True)
class _Listing:
    matroids: tuple[dict[str, object], ...]


@dataclass(frozen=True)
class _Named:
    name: str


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
    has_id: bool = field(default=True, repr=False)
    """If the server gave none, `id` is only the name."""
    axioms: Literal["proven", "assumed"] = "assumed"
    """Whether it is a matroid by proof, as the built-in families are."""

    @classmethod
    def read(cls, fields: object, name: str) -> Self:
        """From a parsed reply. `name` is the one that was asked for."""
        sent = validated(_Described, fields)
        try:
            cost_function = CostFunction.parse(sent.cost_function)
        except InvalidInput as error:
            raise Malformed(str(error)) from None
        return cls(
            name=sent.name or name,
            id=sent.id or name,
            size=sent.size,
            cost_function=cost_function,
            features=sent.features,
            batch_queries=sent.limits.batch_queries,
            batch_bytes=sent.limits.batch_bytes,
            notes=sent.notes,
            # An id that merely repeats the name tells matroids apart no better than the name does.
            has_id=sent.id not in ("", name) or is_digest(sent.id),
            axioms="proven" if sent.axioms == "proven" else "assumed",
        )

    @classmethod
    def read_all(cls, body: bytes) -> tuple[Self, ...]:
        rows = parse(_Listing, body).matroids
        return tuple(cls.read(row, validated(_Named, row).name) for row in rows)


@dataclass(frozen=True)
class Elements:
    # Another server may send numbers as labels.
    labels: tuple[Annotated[str, Field(coerce_numbers_to_str=True)], ...] | None = None
    weights: tuple[Number, ...] | None = None

    @classmethod
    def read(cls, body: bytes, size: int) -> Self:
        elements = parse(cls, body)
        for name, values in vars(elements).items():
            if values is not None and len(values) != size:
                raise Malformed(f"it has {len(values):,} {name} for {size:,} elements")
        return elements


@dataclass(frozen=True)
class Spending:
    """The ledger's totals for one key, matroid and algorithm.

    If they were split into periods, `period` is one such as "2026-03-01", or "undated".
    """

    key: str
    matroid: str
    algorithm: Annotated[str, Field(default="")]
    cost: Count
    queries: Count
    elements: Count
    requests: Count
    period: str | None = None


@dataclass(frozen=True)
class KeyBudget:
    """What a key may spend. `budget` and `remaining` are None if it has no limit.

    If `renew` is "monthly", `spent` is this month's, and goes back to 0 on the date `renews_on`.
    """

    key: str
    budget: Annotated[Count | None, Field(default=None)]
    spent: Count
    remaining: Count | None = None
    renew: str | None = None
    renews_on: str | None = None


@dataclass(frozen=True)
class Usage:
    """The part of a server's ledger that the caller's key may see.

    `filters` are those that the server applied, with dates in UTC. `undated` is what a range of
    dates leaves out of `usage` because it was spent before the ledger kept dates.
    """

    usage: tuple[Spending, ...]
    budgets: tuple[KeyBudget, ...]
    filters: dict[str, str] | None = field(default=None, hash=False)
    undated: tuple[Spending, ...] = ()
