"""The matroids that a worker hosts: the catalog, behind leases and a cache of built matroids."""

import asyncio
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from matroid_server.catalog import loading
from matroid_server.catalog.cache import Cache
from matroid_server.catalog.definitions import Catalog, Entry, unknown_matroid
from matroid_server.checks.check import Check
from matroid_server.errors import CheckUnavailable
from matroid_server.jobs.messages import Buffer, Packed
from matroid_server.jobs.offload import Lane, Offload, Requester, SharedWork, unless_gone
from matroid_server.jobs.pool import Job
from matroid_server.matroids import CostFunction, Matroid
from matroid_server.matroids.batch import first_fault, open_groups
from matroid_server.names import is_id, is_name
from matroid_server.readers import ReadOptions
from matroid_server.storage.database import Database
from matroid_server.storage.leases import LEASE_SECONDS, Leases

# The slowest that a definition is expected to move to or from the database.
_BYTES_PER_SECOND = 2 << 20
# Lists of elements get one part in this many of the cache, and built matroids the rest.
_CACHE_PARTS = 4


class Found(NamedTuple):
    entry: Entry
    names: frozenset[str]
    """The names that the caller may have meant: the one that it gave, or all those of an id."""


class Built(NamedTuple):
    """What it takes to answer and to price a query."""

    cost_function: CostFunction
    packed: Packed[Matroid]
    """The matroid, for child processes."""
    matroid: Matroid | None
    """The same, unless only child processes may touch it. The two share their large arrays."""


class Hosting:
    def __init__(
        self, database: Database, offload: Offload, cache_bytes: int, checks: Mapping[str, Check]
    ) -> None:
        self.checks = checks
        """Those that this server was started with, by id."""
        self._database = database
        self._offload = offload
        self._catalog = Catalog(database)
        self._leases = Leases(database, self._look_up)
        self._built: Cache[Built] = Cache(cache_bytes - cache_bytes // _CACHE_PARTS)
        self._building: SharedWork[Built] = SharedWork()
        self._listed: Cache[Buffer] = Cache(cache_bytes // _CACHE_PARTS)
        self._listing: SharedWork[Buffer] = SharedWork()
        self._kernels_loaded = False

    async def find(self, reference: str) -> Entry:
        return (await self.find_with_names(reference)).entry

    async def find_with_names(self, reference: str) -> Found:
        found = None
        if is_id(reference) or is_name(reference):
            found = await self._leases.get(reference)
        if found is None:
            raise unknown_matroid(reference)
        return found

    async def all(self) -> list[Entry]:
        return await self._database.run(self._catalog.all)

    async def put(
        self,
        name: str,
        content: bytes,
        options: ReadOptions,
        hide_labels: bool | None,
        requester: Requester,
    ) -> tuple[Entry, list[str]]:
        """Host a file or a definition. Returns its entry, and notes on how it was read."""
        job = Job(loading.prepare_upload, (content, options))
        reading = self._offload.in_child(requester.key, job, Lane.UPLOADING)
        record, prepared, listed, notes = await unless_gone(requester, reading)
        built = await self._ready(requester.key, prepared, record.cost_function)
        entry, changed = await self._database.run(
            self._catalog.put,
            name,
            record,
            hide_labels,
            timeout=self._time_to_move(len(record.canonical)),
        )
        self._built.put(entry.id, built, built.packed.nbytes)
        if listed is not None:
            self._listed.put((entry.id, True), listed, listed.nbytes)
        if changed:
            await asyncio.sleep(LEASE_SECONDS)
        return entry, notes

    async def delete(self, reference: str) -> None:
        await self._database.run(self._catalog.delete, reference)
        await asyncio.sleep(LEASE_SECONDS)

    async def built(self, entry: Entry, requester: Requester) -> Built:
        """The entry's matroid. However many requests miss the cache at once, it is built once."""
        if (built := self._built.get(entry.id)) is not None:
            return built
        build = partial(self._build, entry, requester.key)
        return await self._building.result(entry.id, requester, build)

    async def check(self, entry: Entry, requester: Requester) -> Check:
        """The check that an entry stands for, ready for its first batch."""
        if entry.id not in self.checks:
            raise CheckUnavailable(
                f"this server was not started with the check {entry.name!r} in the version "
                f"{entry.id}; its operator must give that file to 'matroid-server serve'"
            )
        if not self._kernels_loaded:
            await self._offload.in_thread(requester.key, _load, None)
            self._kernels_loaded = True
        return self.checks[entry.id]

    async def elements_json(
        self, entry: Entry, requester: Requester, *, with_labels: bool
    ) -> memoryview:
        listed = self._listed.get((entry.id, with_labels))
        if listed is None:
            make = partial(self._list, entry, with_labels, requester)
            listed = await self._listing.result((entry.id, with_labels), requester, make)
        return listed.data

    async def canonical(self, entry: Entry) -> bytes:
        timeout = self._time_to_move(entry.stored_bytes)
        return await self._database.run(self._catalog.canonical, entry.id, timeout=timeout)

    def _look_up(self, reference: str) -> Found | None:
        if (entry := self._catalog.find(reference)) is None:
            return None
        names = self._catalog.names_of(entry.id) if is_id(reference) else frozenset([reference])
        return Found(entry, names)

    async def _build(self, entry: Entry, key: str) -> Built:
        job = Job(loading.prepare_stored, (await self.canonical(entry),))
        prepared = await self._offload.in_child(key, job, Lane.LOADING)
        built = await self._ready(key, prepared, entry.cost_function)
        self._built.put(entry.id, built, built.packed.nbytes)
        return built

    async def _list(self, entry: Entry, with_labels: bool, requester: Requester) -> Buffer:
        if entry.is_check:
            canonical = (await self.check(entry, requester)).declared.elements
        else:
            canonical = await self.canonical(entry)
        job = Job(loading.list_stored_elements, (canonical, entry.size, with_labels))
        listed = await self._offload.in_child(requester.key, job, Lane.LOADING)
        self._listed.put((entry.id, with_labels), listed, listed.nbytes)
        return listed

    async def _ready(self, key: str, prepared: loading.Prepared, cost_function: object) -> Built:
        here = prepared.is_light or not self._offload.use_processes
        matroid = await self._offload.in_thread(key, _load, prepared.matroid if here else None)
        return Built(CostFunction.parse(cost_function), prepared.matroid, matroid)

    def _time_to_move(self, size: int) -> float:
        return self._database.timeout + size / _BYTES_PER_SECOND


def _load(packed: Packed[Matroid] | None) -> Matroid | None:
    """Load the kernels that would otherwise load on the event loop. Unpacking loads its own."""
    first_fault()
    open_groups()
    return None if packed is None else packed.unpack()
