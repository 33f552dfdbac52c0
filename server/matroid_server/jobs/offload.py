"""Running work where it cannot hold up other callers.

A thread gets only work that releases the GIL and is known to end soon, since a thread cannot be
stopped. All else goes to a child process, which is killed if the job is cancelled.

No estimate decides how long a job in a child may run. It starts in a slot for quick jobs. If it
outlasts `_QUICK_SECONDS`, it moves to a slot for long ones, or is stopped and queues for one. So
long jobs wait only for each other, and quick ones never wait for them.
"""

import asyncio
import os
from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Coroutine, Hashable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic, NamedTuple, TypeVar

from matroid_server.errors import CallerGone
from matroid_server.jobs.pool import Job, Pool

T = TypeVar("T")

# Far more than there are cores, so that a quick job shares a core with others and does not queue.
_THREADS, _THREADS_PER_KEY = 64, 8
_QUICK_JOBS, _QUICK_JOBS_PER_KEY = 16, 4
# Too short for another caller to mind the wait, and short enough to throw away.
_QUICK_SECONDS = 0.2
# One key may use every core of a small machine, and other keys then share the cores with it.
_LONG_QUERIES_PER_KEY = min(max(os.cpu_count() or 1, 2), 8)
_LONG_QUERIES = 3 * _LONG_QUERIES_PER_KEY
# In each of the other lanes. A job may take several times the size of its input in memory.
_LONG_READINGS, _LONG_READINGS_PER_KEY = 3, 2
# A client whose connection broke is back well within this time.
_WAIT_FOR_RETRY_SECONDS = 1.0


class Lane(Enum):
    """Long jobs of one kind never wait for those of another."""

    ANSWERING = auto()
    DECODING = auto()
    """Parsing a JSON body of queries."""
    LOADING = auto()
    """Parsing a stored definition, for a query or for the list of elements."""
    UPLOADING = auto()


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


class Offload:
    """Without a pool every job runs in a thread, which suits a server with one caller."""

    def __init__(self, pool: Pool | None) -> None:
        self.use_processes = pool is not None
        self._pool = pool
        self._threads = ThreadPoolExecutor(_THREADS, "work")
        self._thread_slots = Slots(total=_THREADS, per_key=_THREADS_PER_KEY)
        self._quick_slots = Slots(total=_QUICK_JOBS, per_key=_QUICK_JOBS_PER_KEY)
        self._long_slots = {
            lane: Slots(total=_LONG_QUERIES, per_key=_LONG_QUERIES_PER_KEY)
            if lane is Lane.ANSWERING
            else Slots(total=_LONG_READINGS, per_key=_LONG_READINGS_PER_KEY)
            for lane in Lane
        }

    async def in_thread(self, key: str, function: Callable[..., T], *arguments: object) -> T:
        """Call a function on behalf of the key of this name."""
        async with self._thread_slots.held(key):
            call = asyncio.get_running_loop().run_in_executor(self._threads, function, *arguments)
            try:
                return await asyncio.shield(call)
            except asyncio.CancelledError:
                await asyncio.wait([call])  # The thread runs on, so it keeps its slot.
                raise

    async def in_child(self, key: str, job: Job[T], lane: Lane) -> T:
        """Do a job on behalf of the key of this name."""
        if self._pool is None:
            subject = () if job.subject is None else (job.subject.unpack(),)
            return await self.in_thread(key, job.function, *subject, *job.arguments)
        if done := await self._try_quickly(self._pool, key, job, lane):
            return done.result()
        async with self._long_slots[lane].held(key):
            return await self._pool.do(await self._pool.take(job.subject), job)

    def close(self) -> None:
        if self._pool is not None:
            self._pool.close()

    async def _try_quickly(
        self, pool: Pool, key: str, job: Job[T], lane: Lane
    ) -> asyncio.Task[T] | None:
        """The finished job, or None if it proved long and was stopped for want of a long slot."""
        running = None
        try:
            async with self._quick_slots.held(key):
                running = asyncio.create_task(pool.do(await pool.take(job.subject), job))
                await asyncio.wait([running], timeout=_QUICK_SECONDS)
            if not running.done() and self._long_slots[lane].free_for(key):
                async with self._long_slots[lane].held(key):
                    await asyncio.wait([running])
            return running if running.done() else None
        finally:
            if running is not None:
                running.cancel()


class Requester(NamedTuple):
    """Whose work it is."""

    key: str
    gone: Callable[[], Coroutine[Any, Any, None]]
    """Returns when the caller has closed its connection."""


async def unless_gone(requester: Requester, work: Coroutine[Any, Any, T]) -> T:
    """The result of `work`. If the caller leaves first, cancel it and raise `CallerGone`."""
    task = asyncio.create_task(work)
    try:
        return await _wait(requester, task)
    finally:
        task.cancel()


async def _wait(requester: Requester, task: asyncio.Task[T]) -> T:
    gone = asyncio.create_task(requester.gone())
    try:
        await asyncio.wait((task, gone), return_when=asyncio.FIRST_COMPLETED)
    finally:
        gone.cancel()
    if not task.done():
        raise CallerGone
    return task.result()


@dataclass
class _Shared(Generic[T]):
    task: asyncio.Task[T]
    waiting: int = 0
    stop: asyncio.TimerHandle | None = None


class SharedWork(Generic[T]):
    """Does each piece of work once for all who want it at the same time, retries included."""

    def __init__(self) -> None:
        self._running: dict[Hashable, _Shared[T]] = {}

    async def result(
        self, name: Hashable, requester: Requester, start: Callable[[], Coroutine[Any, Any, T]]
    ) -> T:
        """Join the work of this name, or start it. It is cancelled soon after the last leaves."""
        shared = self._running.get(name)
        if shared is None:
            shared = self._running[name] = _Shared(asyncio.create_task(start()))
            shared.task.add_done_callback(lambda task: self._end(name, task))
        if shared.stop is not None:
            shared.stop.cancel()
        shared.waiting += 1
        try:
            return await _wait(requester, shared.task)
        finally:
            shared.waiting -= 1
            if not (shared.waiting or shared.task.done()):
                loop = asyncio.get_running_loop()
                shared.stop = loop.call_later(_WAIT_FOR_RETRY_SECONDS, self._end, name, shared.task)

    def _end(self, name: Hashable, task: asyncio.Task[T]) -> None:
        if name in self._running and self._running[name].task is task:
            del self._running[name]
        if not (task.cancel() or task.cancelled()):
            task.exception()  # Otherwise asyncio logs a refusal that nobody stayed to hear.
