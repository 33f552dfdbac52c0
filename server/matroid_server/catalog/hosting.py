"""The matroids that a worker hosts: the catalog, behind leases and a cache of built matroids."""

import asyncio

from matroid_server.catalog import loading
from matroid_server.catalog.cache import Built, MatroidCache
from matroid_server.catalog.definitions import Catalog, Entry, unknown_matroid
from matroid_server.catalog.names import is_id, is_name
from matroid_server.matroids import Batch, CostFunction, Matroid
from matroid_server.readers import ReadOptions
from matroid_server.runtime.offload import Offload
from matroid_server.storage.database import Database
from matroid_server.storage.leases import LEASE_SECONDS, Leases

# Below these, parsing is over sooner than a process could start.
_LONG_BYTES = 512 << 10
_LONG_ELEMENTS = 200_000
# gzip and xlsx, and how many times their size they are taken to hold.
_PACKED = (b"\x1f\x8b", b"PK")
_PACKING_RATIO = 32
# The slowest that a definition is expected to move to or from the database.
_BYTES_PER_SECOND = 2 << 20


class Hosting:
    def __init__(self, database: Database, offload: Offload, cache_bytes: int) -> None:
        self._database = database
        self._offload = offload
        self._catalog = Catalog(database)
        self._leases = Leases(database, self._catalog.find)
        self._cache = MatroidCache(cache_bytes)
        self._building: dict[str, asyncio.Task[Built]] = {}

    async def find(self, reference: str) -> Entry:
        entry = None
        if is_id(reference) or is_name(reference):
            entry = await self._leases.get(reference)
        if entry is None:
            raise unknown_matroid(reference)
        return entry

    async def all(self) -> list[Entry]:
        return await self._database.run(self._catalog.all)

    async def put(
        self, name: str, content: bytes, options: ReadOptions, hide_labels: bool | None
    ) -> tuple[Entry, list[str]]:
        """Host a file or a definition. Returns its entry, and notes on how it was read."""
        unpacked = len(content) * (_PACKING_RATIO if content.startswith(_PACKED) else 1)
        record, matroid, notes = await self._offload.holding_gil(
            loading.read_upload, content, options, long=unpacked > _LONG_BYTES
        )
        built = await self._offload.in_thread(_make_ready, matroid, record.cost_function)
        entry, changed = await self._database.run(
            self._catalog.put,
            name,
            record,
            hide_labels,
            timeout=self._time_to_move(len(record.canonical)),
        )
        self._cache.put(entry.id, built)
        if changed:
            await asyncio.sleep(LEASE_SECONDS)
        return entry, notes

    async def delete(self, reference: str) -> None:
        await self._database.run(self._catalog.delete, reference)
        await asyncio.sleep(LEASE_SECONDS)

    async def built(self, entry: Entry) -> Built:
        """The entry's matroid. However many requests miss the cache at once, it is built once."""
        if (built := self._cache.get(entry.id)) is not None:
            return built
        if entry.id not in self._building:
            self._building[entry.id] = asyncio.create_task(self._build(entry))
        return await self._building[entry.id]

    async def elements_json(self, entry: Entry, *, with_labels: bool) -> bytes:
        long = entry.stored_bytes > _LONG_BYTES or entry.size > _LONG_ELEMENTS
        canonical = await self.canonical(entry)
        return await self._offload.holding_gil(
            loading.elements_json, canonical, with_labels, long=long
        )

    async def _build(self, entry: Entry) -> Built:
        try:
            matroid = await self._offload.holding_gil(
                loading.build, await self.canonical(entry), long=entry.stored_bytes > _LONG_BYTES
            )
            built = await self._offload.in_thread(_make_ready, matroid, entry.cost_function)
            self._cache.put(entry.id, built)
            return built
        finally:
            del self._building[entry.id]

    async def canonical(self, entry: Entry) -> bytes:
        timeout = self._time_to_move(entry.stored_bytes)
        return await self._database.run(self._catalog.canonical, entry.id, timeout=timeout)

    def _time_to_move(self, size: int) -> float:
        return self._database.timeout + size / _BYTES_PER_SECOND


def _make_ready(matroid: Matroid, cost_function: object) -> Built:
    """Ask once, since a matroid from another process would load its kernels on the event loop."""
    batch = Batch.single([0] if matroid.size else [])
    batch.check(matroid.size)
    matroid.answer(batch)
    return Built(matroid, CostFunction.parse(cost_function))
