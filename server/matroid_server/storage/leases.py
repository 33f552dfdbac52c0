"""Lookups that are remembered for a moment, so that a query need not read the database.

A worker trusts what it has read for `LEASE_SECONDS`. Whoever changes a key or a name waits that
long before reporting success, and by then the change holds on every worker of every replica.
"""

import asyncio
import time
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

from matroid_server.storage.database import Database

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

# Too short for a person to notice the wait, and long enough to span hundreds of queries.
LEASE_SECONDS = 0.25


class Leases(Generic[K, V]):
    """The results of `look_up`. That something is missing is never remembered."""

    def __init__(self, database: Database, look_up: Callable[[K], V | None]) -> None:
        self._database = database
        self._look_up = look_up
        self._lookups: dict[K, asyncio.Task[V | None]] = {}
        self._expiry = 0.0

    async def get(self, key: K) -> V | None:
        now = time.monotonic()
        if now >= self._expiry:
            self._lookups, self._expiry = {}, now + LEASE_SECONDS
        shared = self._lookups.get(key)
        if shared is not None and (value := await shared) is not None:
            return value
        own = self._lookups[key] = asyncio.create_task(self._database.run(self._look_up, key))
        return await own
