"""The ledger: exact totals by key, matroid and algorithm, budgets, and receipts for retries.

Every charge is made while its account's row is locked. So whichever replica makes it, a budget is
checked against all that was spent before, and a retry finds the receipt of its original.
"""

import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matroid_server.errors import BudgetExceeded, InputError
from matroid_server.limits import MAX_ALGORITHMS_PER_KEY, MAX_RECOMPUTATIONS
from matroid_server.names import OTHER
from matroid_server.storage.database import Database, DirectConnection

# Few enough that a charge waits only milliseconds behind their removal.
_RECEIPTS_PER_SWEEP = 500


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
    budget: int | None
    spent: int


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
            paid = self._paid([c.fingerprint for c in charges if c.fingerprint])
            for charge in charges:
                account = accounts[charge.line.key]
                if charge.fingerprint in paid and charge.before_work:
                    outcomes.append(self._count_recomputation(charge.fingerprint))
                elif charge.fingerprint in paid:
                    outcomes.append(Outcome.ALREADY_PAID)
                elif account.budget is not None and account.spent + charge.cost > account.budget:
                    remaining = max(account.budget - account.spent, 0)
                    outcomes.append(BudgetExceeded(charge.cost, remaining))
                elif charge.before_work:
                    outcomes.append(Outcome.MAY_COMPUTE)
                else:
                    outcomes.append(Outcome.CHARGED)
                    account.spent += charge.cost
                    accepted[charge.line].append(charge)
                    if charge.fingerprint:
                        paid.add(charge.fingerprint)
                        receipts.append(charge.fingerprint)
            postings = [self._add(line, group) for line, group in accepted.items()]
            for key in {line.key for line in accepted}:
                self._sql.execute(
                    "UPDATE accounts SET spent = ? WHERE name = ?", (str(accounts[key].spent), key)
                )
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
        [(budget, spent)] = self._sql.rows(
            "SELECT budget, spent FROM accounts WHERE name = ?" + self._sql.for_update, (key,)
        )
        return _Account(None if budget is None else int(budget), int(spent))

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

    def _add(self, line: Line, charges: list[Charge]) -> Posting:
        line, number, old_cost, old_elements = self._open(line)
        sizes = np.concatenate([charge.sizes for charge in charges], dtype=np.int64)
        cost, elements = sum(charge.cost for charge in charges), int(sizes.sum())
        new_cost, new_elements = int(old_cost) + cost, int(old_elements) + elements
        self._sql.execute(
            "UPDATE totals SET cost = ?, elements = ?, queries = queries + ?,"
            " requests = requests + ? WHERE number = ?",
            (str(new_cost), str(new_elements), len(sizes), len(charges), number),
        )
        return Posting(line, cost, sizes, elements)

    def _open(self, line: Line) -> tuple[Line, int, str, str]:
        """Find or start a line: under `other`, if its key has named too many algorithms."""
        rows = self._sql.rows(
            "SELECT number, cost, elements FROM totals"
            " WHERE account = ? AND matroid = ? AND algorithm = ?",
            line,
        )
        if rows:
            number, cost, elements = rows[0]
            return line, number, cost, elements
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
