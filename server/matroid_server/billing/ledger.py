"""The ledger: exact totals by key, matroid and algorithm, budgets, and receipts for retries.

Every charge is made while its account's row is locked. So whichever replica makes it, a budget is
checked against all that was spent before, and a retry finds the receipt of its original.

Dates are kept as on an electricity meter. The first charge of each hour saves a reading of its
line's totals, in the same transaction, and what a period cost is the difference of two readings. So
periods always add up to the totals, and the other charges of the hour write nothing more.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matroid_server.billing.periods import Period, longest_begun, month_of, this_hour
from matroid_server.errors import BudgetExceeded, InputError
from matroid_server.limits import MAX_ALGORITHMS_PER_KEY, MAX_RECOMPUTATIONS
from matroid_server.names import OTHER
from matroid_server.storage.database import Database, DirectConnection

# Few enough that a charge waits only milliseconds behind their removal.
_RECEIPTS_PER_SWEEP = 500

_AMOUNTS = "cost, queries, elements, requests"
_SET_AMOUNTS = "SET cost = ?, queries = ?, elements = ?, requests = ?"
# A line's cost at the start of an hour: its next reading, or else its total now.
_COST_AT = (
    "coalesce((SELECT cost FROM readings WHERE line = number AND hour >= ? ORDER BY hour LIMIT 1),"
    " totals.cost)"
)


class Line(NamedTuple):
    """Where in the ledger a charge goes."""

    key: str
    matroid: str
    algorithm: str


@dataclass(slots=True, eq=False)
class Charge:
    """The bill for one request. Charges with the same `fingerprint` are tries of one request."""

    line: Line
    cost: int
    sizes: NDArray[np.integer]
    fingerprint: bytes | None = None
    before_work: bool = False
    """Charge nothing yet: only ask whether the request's answers may be computed."""


class Outcome(Enum):
    CHARGED = "charged"
    ALREADY_PAID = "already paid"
    MAY_COMPUTE = "may compute"


class Posting(NamedTuple):
    """What one transaction added to one line."""

    line: Line
    cost: int
    sizes: NDArray[np.integer]
    elements: int


@dataclass(slots=True)
class _Account:
    """A row of the table `accounts`."""

    budget: int | None
    spent: int
    monthly: bool
    month: int
    spent_before: int

    def refusal(self, cost: int) -> BudgetExceeded | None:
        if self.budget is None:
            return None
        remaining = self.budget - self.spent + (self.spent_before if self.monthly else 0)
        if cost <= remaining:
            return None
        refusal = BudgetExceeded(cost, max(remaining, 0))
        if self.monthly:
            refusal.message += (
                f" until it renews on {Period.DAY.name_of(month_of(self.month).stop)}"
            )
        return refusal


class _Amounts(NamedTuple):
    cost: int
    queries: int
    elements: int
    requests: int

    def added_to(self, stored: Sequence[int | str]) -> tuple[str, int, str, int]:
        """The sum with a row's four columns, of which the database keeps two as text."""
        cost, queries, elements, requests = map(add, self, map(int, stored))
        return str(cost), queries, str(elements), requests


class Ledger:
    def __init__(self, database: Database) -> None:
        self._sql = DirectConnection(database)

    def post(self, charges: Sequence[Charge]) -> tuple[list[Outcome | InputError], list[Posting]]:
        """Make the charges in one transaction, in order, each in whole or not at all."""
        outcomes: list[Outcome | InputError] = []
        accepted: dict[Line, list[Charge]] = defaultdict(list)
        receipts = []
        with self._sql.transaction():
            # Locking in one order everywhere rules out deadlocks.
            accounts = {key: self._lock(key) for key in sorted({c.line.key for c in charges})}
            hour = this_hour()
            for key, account in accounts.items():
                self._turn_month(key, account, month_of(hour))
            paid = self._paid([c.fingerprint for c in charges if c.fingerprint])
            for charge in charges:
                account = accounts[charge.line.key]
                if charge.fingerprint in paid and charge.before_work:
                    outcomes.append(self._count_recomputation(charge.fingerprint))
                elif charge.fingerprint in paid:
                    outcomes.append(Outcome.ALREADY_PAID)
                elif refusal := account.refusal(charge.cost):
                    outcomes.append(refusal)
                elif charge.before_work:
                    outcomes.append(Outcome.MAY_COMPUTE)
                else:
                    outcomes.append(Outcome.CHARGED)
                    account.spent += charge.cost
                    accepted[charge.line].append(charge)
                    if charge.fingerprint:
                        paid.add(charge.fingerprint)
                        receipts.append(charge.fingerprint)
            postings = [self._add(line, group, hour) for line, group in accepted.items()]
            for key in {line.key for line in accepted}:
                self._save(key, accounts[key])
            self._issue(receipts)
        return outcomes, postings

    def sweep(self, max_age: float, max_count: int) -> bool:
        """Drop some receipts that are too old or too many, and say whether there may be more."""
        with self._sql.transaction():
            [(first, last)] = self._sql.rows(
                "SELECT (SELECT min(number) FROM receipts), (SELECT max(number) FROM receipts)"
            )
            if first is None:
                return False
            dropped = self._sql.execute(
                "DELETE FROM receipts WHERE number < ? AND (number <= ? OR issued < ?)",
                (first + _RECEIPTS_PER_SWEEP, last - max_count, int(time.time() - max_age)),
            )
        return dropped > 0

    def close(self) -> None:
        self._sql.close()

    def _lock(self, key: str) -> _Account:
        [(budget, spent, monthly, month, spent_before)] = self._sql.rows(
            "SELECT budget, spent, monthly, month, spent_before FROM accounts WHERE name = ?"
            + self._sql.for_update,
            (key,),
        )
        limit = None if budget is None else int(budget)
        return _Account(limit, int(spent), monthly, month, int(spent_before))

    def _save(self, key: str, account: _Account) -> None:
        self._sql.execute(
            "UPDATE accounts SET spent = ?, month = ?, spent_before = ? WHERE name = ?",
            (str(account.spent), account.month, str(account.spent_before), key),
        )

    def _turn_month(self, key: str, account: _Account, month: range) -> None:
        """Make the account count this month's spending.

        That need not be 0: while two replicas' clocks disagree, the month turns back and forth.
        """
        if account.month != month.start:
            costs = self._sql.rows(
                f"SELECT {_COST_AT}, {_COST_AT} FROM totals WHERE account = ?",
                (month.start, month.stop, key),
            )
            account.month = month.start
            account.spent_before = account.spent - sum(int(to) - int(since) for since, to in costs)

    def _paid(self, fingerprints: list[bytes]) -> set[bytes]:
        if not fingerprints:
            return set()
        marks = ", ".join("?" * len(fingerprints))
        query = f"SELECT fingerprint FROM receipts WHERE fingerprint IN ({marks})"
        return {fingerprint for (fingerprint,) in self._sql.rows(query, fingerprints)}

    def _count_recomputation(self, fingerprint: bytes) -> Outcome | InputError:
        """Each time that paid work is done again, it gets a numbered receipt of its own."""
        numbered = [fingerprint + bytes([number]) for number in range(MAX_RECOMPUTATIONS)]
        if unused := set(numbered) - self._paid(numbered):
            self._issue([min(unused)])
            return Outcome.MAY_COMPUTE
        return InputError(
            "too-many-retries",
            f"this request was paid for once and has been computed again {MAX_RECOMPUTATIONS} "
            "times, which is the limit; with a new Idempotency-Key it is charged as a new request",
        )

    def _issue(self, fingerprints: list[bytes]) -> None:
        if fingerprints:
            rows = ", ".join([f"(?, {int(time.time())})"] * len(fingerprints))
            self._sql.execute(
                f"INSERT INTO receipts (fingerprint, issued) VALUES {rows}", fingerprints
            )

    def _add(self, line: Line, charges: list[Charge], hour: int) -> Posting:
        line, number, last_read, totals = self._open(line)
        sizes = np.concatenate([charge.sizes for charge in charges], dtype=np.int64)
        cost, elements = sum(charge.cost for charge in charges), int(sizes.sum())
        amounts = _Amounts(cost, len(sizes), elements, len(charges))
        if last_read != hour:
            self._date(number, hour, totals, amounts)
        self._sql.execute(
            f"UPDATE totals {_SET_AMOUNTS} WHERE number = ?", (*amounts.added_to(totals), number)
        )
        return Posting(line, cost, sizes, elements)

    def _date(self, number: int, hour: int, totals: Sequence[int | str], amounts: _Amounts) -> None:
        """Give a line a reading at this hour, so that the amounts about to be added fall in it.

        It has later readings only if another replica's clock is ahead, or this one was set back.
        They were taken without these amounts, and so are raised by them.
        """
        later = self._sql.rows(
            f"SELECT hour, {_AMOUNTS} FROM readings WHERE line = ? AND hour > ? ORDER BY hour",
            (number, hour),
        )
        [(previous,)] = self._sql.rows(
            "SELECT max(hour) FROM readings WHERE line = ? AND hour <= ?", (number, hour)
        )
        if previous != hour:
            level = longest_begun(previous, hour).level
            self._sql.execute(
                f"INSERT INTO readings (line, hour, level, {_AMOUNTS})"
                " VALUES (?, ?, ?, ?, ?, ?, ?)",
                (number, hour, level, *(later[0][1:] if later else totals)),
            )
        for its_hour, *reading in later:
            self._sql.execute(
                f"UPDATE readings {_SET_AMOUNTS} WHERE line = ? AND hour = ?",
                (*amounts.added_to(reading), number, its_hour),
            )

    def _open(self, line: Line) -> tuple[Line, int, int | None, Sequence[int | str]]:
        """Find or start a line: under `other`, if its key has named too many algorithms.

        Returns it with its number, the hour of its latest reading, and its totals.
        """
        rows = self._sql.rows(
            f"SELECT number, (SELECT max(hour) FROM readings WHERE line = number), {_AMOUNTS}"
            " FROM totals WHERE account = ? AND matroid = ? AND algorithm = ?",
            line,
        )
        if rows:
            number, last_read, *totals = rows[0]
            return line, number, last_read, totals
        used = self._sql.rows("SELECT DISTINCT algorithm FROM totals WHERE account = ?", line[:1])
        algorithms = {algorithm for (algorithm,) in used} | {line.algorithm}
        if line.algorithm != OTHER and len(algorithms - {OTHER}) > MAX_ALGORITHMS_PER_KEY:
            return self._open(line._replace(algorithm=OTHER))
        self._sql.execute(
            "INSERT INTO totals (account, matroid, algorithm, cost, queries, elements, requests)"
            " VALUES (?, ?, ?, '0', 0, '0', 0)",
            line,
        )
        return self._open(line)
