"""Reading the ledger: totals, budgets, and statements for a range of dates."""

import csv
import io
import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from operator import attrgetter
from typing import Any, Literal, Self

from sqlalchemy import ColumnElement, Connection, func, select, true

from matroid_common.text import quoted
from matroid_server.billing.keys import Key, live_keys
from matroid_server.billing.periods import Period, month_of, parse_hour, this_hour
from matroid_server.errors import InputError, LimitExceeded
from matroid_server.limits import MAX_STATEMENT_ROWS
from matroid_server.storage.database import Database
from matroid_server.storage.schema import accounts, names, readings, totals

UNDATED = "undated"
"""The period of what was spent before the database kept dates."""

_AMOUNTS = ("cost", "queries", "elements", "requests")
_COLUMNS = ("period", "key", "matroid", "algorithm", *_AMOUNTS)
# Beyond every hour of the years 1 to 9999.
_FOREVER = 10**9
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")

# Rows are fetched this many at a time, so that the garbage collector never has to visit them all.
_ROWS_AT_ONCE = 200

Reading = tuple[int, ...]
"""An hour, and a line's four amounts at its start."""
_BEGINNING: Reading = (-_FOREVER, 0, 0, 0, 0)


@dataclass(frozen=True)
class Filters:
    """What a statement covers. `since` is included and `until` is not."""

    since: str | None = None
    until: str | None = None
    by: Period | None = None
    key: str | None = None
    matroid: str | None = None
    algorithm: str | None = None

    @classmethod
    def parse(cls, given: dict[str, str]) -> Self:
        """From the texts that a caller gave. The dates come out as hours of UTC."""
        fields: dict[str, Any] = dict(given)
        for name in given.keys() & {"since", "until"}:
            fields[name] = Period.HOUR.name_of(parse_hour(name, given[name]))
        for name, text in given.items():
            if not (text and text.isprintable()):
                raise InputError("invalid-filter", f"{name} cannot be {quoted(text)}")
        if "by" in given:
            if given["by"] not in list(Period):
                raise InputError(
                    "invalid-filter", f"by is {quoted(given['by'])}, but must be hour, day or month"
                )
            fields["by"] = Period(given["by"])
        filters = cls(**fields)
        if filters.hours.start > filters.hours.stop:
            raise InputError(
                "invalid-filter", f"since ({filters.since}) is after until ({filters.until})"
            )
        return filters

    @property
    def has_dates(self) -> bool:
        return bool(self.since or self.until)

    @property
    def hours(self) -> range:
        return range(
            parse_hour("since", self.since) if self.since else -_FOREVER,
            parse_hour("until", self.until) if self.until else _FOREVER,
        )


@dataclass(slots=True)
class Total:
    key: str
    matroid: str
    algorithm: str
    cost: int
    queries: int
    elements: int
    requests: int
    period: str | None = None


@dataclass(frozen=True)
class Budget:
    """For a budget that renews, `spent` is this month's, and `renews_on` the next first day."""

    key: str
    budget: int
    spent: int
    remaining: int
    renew: Literal["monthly"] | None = None
    renews_on: str | None = None


@dataclass(frozen=True)
class Usage:
    """The ledger's lines, oldest first, and the budget of each live key that has one.

    `filters` repeats those that were applied. With `since` or `until`, `undated` lists what was
    spent before the database kept dates, which is left out of `usage`.
    """

    usage: list[Total]
    budgets: list[Budget]
    filters: Filters | None = None
    undated: list[Total] | None = None


def read_usage(
    database: Database, reader: str | None = None, filters: Filters | None = None
) -> Usage:
    """What the key named `reader` may see of the ledger, or without one all of it."""
    asked = filters or Filters()
    key = reader or asked.key
    wanted = {"account": key, "matroid": asked.matroid, "algorithm": asked.algorithm}
    chosen: ColumnElement[bool] = true()
    for column, value in wanted.items():
        if value is not None:
            chosen &= totals.c[column] == value
    with database.reading() as connection:
        budgets = [_budget(live) for live in live_keys(connection, key) if live.budget is not None]
        query = select(totals).where(chosen).order_by(totals.c.number)
        lines = {number: Total(*line) for number, *line in connection.execute(query)}
        if not lines:
            _refuse_unknown_names(connection, reader, asked)
        if not (asked.has_dates or asked.by):
            return Usage(list(lines.values()), budgets, filters)
        meters = _Meters(connection, lines, chosen)
        undated, dated = meters.undated(), meters.dated(asked.hours, asked.by)
    if asked.has_dates:
        return Usage(dated, budgets, filters, undated)
    return Usage(undated + dated, budgets, filters)


def to_csv(usage: Usage) -> bytes:
    """A statement whose columns add up to its total. Only undated spending has a `note`."""
    filters = usage.filters or Filters()
    whole = f"{filters.since or '..'}/{filters.until or '..'}" if filters.has_dates else "all"
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow((*_COLUMNS, "note"))
    amounts, inert = attrgetter(*_AMOUNTS), cache(_inert)
    for line in usage.usage:
        note = "spent before the ledger kept dates" if line.period == UNDATED else ""
        writer.writerow(
            (
                line.period or whole,
                line.key,
                line.matroid,
                inert(line.algorithm),
                *amounts(line),
                note,
            )
        )
    for line in usage.undated or ():
        note = f"left out: a cost of {line.cost} from before the ledger kept dates"
        writer.writerow((UNDATED, line.key, line.matroid, inert(line.algorithm), 0, 0, 0, 0, note))
    # Without the mark, Excel takes UTF-8 for the local code page.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _inert(algorithm: str) -> str:
    """Callers name their algorithms freely, and a spreadsheet must not run one as a formula."""
    return f"'{algorithm}" if _FORMULA.match(algorithm) else algorithm


def _budget(key: Key) -> Budget:
    assert key.budget is not None
    spent = key.spent_this_month if key.monthly else key.spent
    standing = key.name, key.budget, spent, max(key.budget - spent, 0)
    if not key.monthly:
        return Budget(*standing)
    return Budget(*standing, "monthly", Period.DAY.name_of(month_of(this_hour()).stop))


def _refuse_unknown_names(connection: Connection, reader: str | None, asked: Filters) -> None:
    """A mistyped name must not pass for one that has spent nothing."""

    def exists(*conditions: ColumnElement[bool]) -> bool:
        return connection.scalar(select(1).where(*conditions).limit(1)) is not None

    if asked.key and not exists(accounts.c.name == asked.key):
        raise InputError("invalid-filter", f"there is no key named {quoted(asked.key)}")
    if (name := asked.matroid) and not exists(names.c.name == name):
        visible = true() if reader is None else totals.c.account == reader
        if not exists(totals.c.matroid == name, visible):
            raise InputError(
                "invalid-filter", f"no matroid named {quoted(name)} is hosted or in the ledger"
            )


class _Meters:
    """What some lines spent between two moments, as the difference of two of their readings.

    A line's totals at any moment are its next reading, or if it has none its totals now.
    """

    def __init__(
        self, connection: Connection, lines: dict[int, Total], chosen: ColumnElement[bool]
    ) -> None:
        self._connection = connection
        self._lines = lines
        self._chosen = chosen

    def undated(self) -> list[Total]:
        firsts = self._next_from(-_FOREVER).items()
        lines = (_between(self._lines[n], _BEGINNING, first, UNDATED) for n, first in firsts)
        return [line for line in lines if line.requests]

    def dated(self, hours: range, by: Period | None) -> list[Total]:
        """In the order of the periods, and within each the oldest line first."""
        closing = self._next_from(hours.stop)
        within = self._beginning_periods(hours, by) if by else {}
        period_of = cache(by.name_of) if by else lambda _: None
        found: dict[str | None, list[Total]] = defaultdict(list)
        for number, start in self._next_from(hours.start).items():
            if start[0] >= hours.stop:
                continue
            line, period = self._lines[number], period_of(start[0])
            for reading in sorted(within.get(number, ())):
                if (following := period_of(reading[0])) != period:
                    found[period].append(_between(line, start, reading, period))
                    start, period = reading, following
            found[period].append(_between(line, start, closing[number], period))
        return [total for period in sorted(found, key=str) for total in found[period]]

    def _next_from(self, hour: int) -> dict[int, Reading]:
        """Each line's first reading at this hour or later."""
        later = readings.alias()
        first = select(func.min(later.c.hour)).where(
            later.c.line == totals.c.number, later.c.hour >= hour
        )
        is_first = readings.c.hour == first.correlate(totals).scalar_subquery()
        # An outer join makes either database look the reading up, and not search for it.
        query = select(totals.c.number, readings.c.hour, *readings.c[_AMOUNTS]).outerjoin_from(
            totals, readings, (readings.c.line == totals.c.number) & is_first
        )
        rows = self._connection.execute(query.where(self._chosen).order_by(totals.c.number))
        now = attrgetter(*_AMOUNTS)
        return {
            number: (_FOREVER, *now(self._lines[number])) if at is None else (at, *amounts)
            for number, at, *amounts in rows
        }

    def _beginning_periods(self, hours: range, by: Period) -> dict[int, list[Reading]]:
        """Each line's readings that are its first of a period."""
        query = select(readings.c.line, readings.c.hour, *readings.c[_AMOUNTS]).where(
            readings.c.line.in_(select(totals.c.number).where(self._chosen)),
            readings.c.hour >= hours.start,
            readings.c.hour < hours.stop,
        )
        if by is not Period.HOUR:
            query = query.where(readings.c.level.in_(range(by.level, len(Period))))
        found: dict[int, list[Reading]] = defaultdict(list)
        result = self._connection.execute(query.limit(MAX_STATEMENT_ROWS + 1))
        for rows in result.partitions(_ROWS_AT_ONCE):
            for row in rows:
                found[row[0]].append(row[1:])
        if sum(map(len, found.values())) > MAX_STATEMENT_ROWS:
            raise LimitExceeded(
                "limit-exceeded",
                f"the statement has more than {MAX_STATEMENT_ROWS:,} rows, which is the limit; "
                "ask for a shorter range, longer periods or one key",
            )
        return found


def _between(line: Total, start: Reading, end: Reading, period: str | None) -> Total:
    cost, queries = end[1] - start[1], end[2] - start[2]
    elements, requests = end[3] - start[3], end[4] - start[4]
    return Total(line.key, line.matroid, line.algorithm, cost, queries, elements, requests, period)
