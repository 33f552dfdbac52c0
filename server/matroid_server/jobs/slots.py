"""A limit on how many jobs run at once, of which no key can take all."""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager


class Slots:
    """A key's jobs queue among themselves first, so a long queue of one key delays no other."""

    def __init__(self, *, total: int, per_key: int) -> None:
        self._all = asyncio.Semaphore(total)
        self._own: dict[str, asyncio.Semaphore] = defaultdict(lambda: asyncio.Semaphore(per_key))

    def free_for(self, key: str) -> bool:
        """Whether `held` would begin without waiting."""
        return not (self._own[key].locked() or self._all.locked())

    @asynccontextmanager
    async def held(self, key: str) -> AsyncIterator[None]:
        async with self._own[key], self._all:
            yield
