"""Running work where it cannot hold up other callers.

A thread gets only work that releases the GIL and is known to end soon, since a thread cannot be
stopped. All else goes to a child process, which is killed if the job is cancelled.

No estimate decides how long a job in a child may run. It starts in a slot for quick jobs. If it
outlasts `_QUICK_SECONDS`, it moves to a slot for long ones, or is stopped and queues for one. So
long jobs wait only for each other, and quick ones never wait for them.
"""

import asyncio
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from enum import Enum, auto
from typing import TypeVar

from matroid_server.jobs.pool import Job, Pool
from matroid_server.jobs.slots import Slots

T = TypeVar("T")

# Far more than there are cores, so that a quick job shares a core with others and does not queue.
_THREADS, _THREADS_PER_KEY = 64, 8
_QUICK_JOBS, _QUICK_JOBS_PER_KEY = 16, 4
# Too short for another caller to mind the wait, and short enough to throw away.
_QUICK_SECONDS = 0.2
# One key may use every core of a small machine, and other keys then share the cores with it.
_LONG_QUERIES_PER_KEY = min(max(os.cpu_count() or 1, 2), 8)
_LONG_QUERIES = 3 * _LONG_QUERIES_PER_KEY
# Each may take several times the size of its input in memory.
_LONG_READINGS, _LONG_READINGS_PER_KEY = 3, 2


class Lane(Enum):
    """Long jobs of one kind never wait for those of the other."""

    ANSWERING = auto()
    READING = auto()
    """Parsing a file, a stored definition or a JSON body."""


class Offload:
    """Without `use_processes` every job runs in a thread, which suits a server with one caller."""

    def __init__(self, *, use_processes: bool) -> None:
        self.use_processes = use_processes
        self._pool = Pool() if use_processes else None
        self._threads = ThreadPoolExecutor(_THREADS, "work")
        self._thread_slots = Slots(total=_THREADS, per_key=_THREADS_PER_KEY)
        self._quick_slots = Slots(total=_QUICK_JOBS, per_key=_QUICK_JOBS_PER_KEY)
        self._long_slots = {
            Lane.ANSWERING: Slots(total=_LONG_QUERIES, per_key=_LONG_QUERIES_PER_KEY),
            Lane.READING: Slots(total=_LONG_READINGS, per_key=_LONG_READINGS_PER_KEY),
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
