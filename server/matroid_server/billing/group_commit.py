"""Group commit: the charges that arrive together go into the ledger in one transaction."""

import asyncio
import time
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from functools import partial
from typing import TypeVar

from matroid_server.billing.ledger import Charge, Ledger, Outcome
from matroid_server.billing.metrics import Metrics
from matroid_server.errors import DatabaseUnavailable, InputError
from matroid_server.storage.database import Database, Locked

T = TypeVar("T")

# Keeps a statement under the 999 values that an old SQLite allows.
_MAX_GROUP = 500
# The event loop's shortest timer. Another worker's commit is over well within it.
_LOCK_POLL_SECONDS = 0.001
# Receipts outstay their limits by about this long.
_SWEEP_SECONDS = 2.0


class GroupCommitter:
    def __init__(self, database: Database, metrics: Metrics) -> None:
        self._database = database
        self._metrics = metrics
        self._ledger = Ledger(database)
        self._thread = ThreadPoolExecutor(1, "ledger")
        self._queue: list[tuple[Charge, asyncio.Future[Outcome]]] = []
        self._arrival = asyncio.Event()

    async def charge(self, charge: Charge) -> Outcome:
        """Return once the charge is committed. Raises a refusal or `DatabaseUnavailable`."""
        committed: asyncio.Future[Outcome] = asyncio.get_running_loop().create_future()
        self._queue.append((charge, committed))
        self._arrival.set()
        return await committed

    @asynccontextmanager
    async def working(self, *, retry_window: float, max_receipts: int) -> AsyncIterator[None]:
        async with asyncio.TaskGroup() as group:
            committing = group.create_task(self._commit_forever())
            sweeping = group.create_task(self._sweep_forever(retry_window, max_receipts))
            yield
            committing.cancel()
            sweeping.cancel()
        self._thread.submit(self._ledger.close)
        self._thread.shutdown(wait=False)

    async def _commit_forever(self) -> None:
        while True:
            await self._arrival.wait()
            self._arrival.clear()
            while self._queue:
                await self._commit_group()

    async def _commit_group(self) -> None:
        group, self._queue = self._queue[:_MAX_GROUP], self._queue[_MAX_GROUP:]
        outcomes: list[Outcome | Exception] = []
        try:
            outcomes += await self._transact(partial(self._post, [charge for charge, _ in group]))
        except Exception as error:
            # Those in the queue have waited too, and would meet the same failure.
            group, self._queue = group + self._queue, []
            outcomes = [error] * len(group)
        for (_, committed), outcome in zip(group, outcomes, strict=True):
            if committed.cancelled():
                continue
            if isinstance(outcome, Exception):
                committed.set_exception(outcome)
            else:
                committed.set_result(outcome)

    def _post(self, charges: list[Charge]) -> list[Outcome | InputError]:
        outcomes, postings = self._ledger.post(charges)
        self._metrics.count_billed(postings, replays=outcomes.count(Outcome.ALREADY_PAID))
        return outcomes

    async def _sweep_forever(self, max_age: float, max_count: int) -> None:
        while True:
            await asyncio.sleep(_SWEEP_SECONDS)
            with suppress(DatabaseUnavailable):
                while await self._transact(partial(self._ledger.sweep, max_age, max_count)):
                    await asyncio.sleep(_LOCK_POLL_SECONDS)

    async def _transact(self, transaction: Callable[[], T]) -> T:
        deadline = time.monotonic() + self._database.timeout
        while True:
            try:
                if self._database.commits_wait:
                    return await self._database.run(transaction, threads=self._thread)
                # This commit is a write to the page cache: quicker than a trip to a thread.
                return transaction()
            except Locked:
                if time.monotonic() > deadline:
                    raise
                await asyncio.sleep(_LOCK_POLL_SECONDS)
