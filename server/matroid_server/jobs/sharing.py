"""Work that goes on only for as long as some caller waits for it."""

import asyncio
from collections.abc import Callable, Coroutine, Hashable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from matroid_server.errors import CallerGone

T = TypeVar("T")

# A client whose connection broke is back well within this time.
_WAIT_FOR_RETRY_SECONDS = 1.0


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
