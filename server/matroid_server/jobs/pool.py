"""The server's child processes: starting them, reusing them and killing them."""

import asyncio
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import weakref
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Any, Generic, NamedTuple, Self, TypeVar

from matroid_server.errors import LimitExceeded
from matroid_server.jobs import child, messages
from matroid_server.jobs.messages import LargeBytes, Packed

T = TypeVar("T")

# Each idle child keeps the matroid that it was asked about last, so they are few and short-lived.
_MAX_IDLE = 8
_IDLE_SECONDS = 60.0
# Python's objects for this much input take some tens of megabytes.
_BLOATING_BYTES = 1 << 20
# On Windows, every signal but Ctrl-C and Ctrl-Break ends a process at once.
_KILL = getattr(signal, "SIGKILL", signal.SIGTERM)


class Job(NamedTuple, Generic[T]):
    """A call to make. The function, its arguments and its result must pickle."""

    function: Callable[..., T]
    arguments: tuple[object, ...]
    subject: Packed[Any] | None = None
    """Unpacked, the function's first argument. It is not sent again to a child that has it."""


class Child:
    """The server's end of one child process."""

    def __init__(self, connection: socket.socket, pid: int) -> None:
        self._connection, self._pid = connection, pid
        self._subject: weakref.ref[Packed[Any]] | None = None
        self.bloated = False
        """Whether it has parsed so much that it holds memory which it would never give back."""

    @classmethod
    async def started_by(cls, start: Callable[[socket.socket], Awaitable[None]]) -> Self:
        ours, theirs = socket.socketpair()
        ours.setblocking(False)
        try:
            with theirs:
                await start(theirs)
            return cls(ours, await messages.receive_async(ours))
        except BaseException:
            ours.close()
            raise

    @property
    def alive(self) -> bool:
        try:
            return bool(self._connection.recv(1, socket.MSG_PEEK))
        except OSError as error:
            return isinstance(error, BlockingIOError)

    def has(self, subject: Packed[Any] | None) -> bool:
        return subject is None or (self._subject is not None and self._subject() is subject)

    async def do(self, job: Job[T]) -> T | Exception:
        """The job's result, or what it raised."""
        arguments = tuple(LargeBytes(a) if isinstance(a, bytes) else a for a in job.arguments)
        if any(isinstance(a, bytes) and len(a) > _BLOATING_BYTES for a in job.arguments):
            self.bloated = True
        new_subject = None if self.has(job.subject) else job.subject
        if new_subject is not None:
            self._subject = weakref.ref(new_subject)
        order = child.Order(job.function, arguments, job.subject is not None, new_subject)
        try:
            await messages.send_async(self._connection, order)
            outcome: T | Exception = await messages.receive_async(self._connection)
        except (EOFError, ConnectionError):
            raise RuntimeError("a child process died, perhaps for lack of memory") from None
        return outcome

    def kill(self) -> None:
        if self.alive:  # The id of a process that has ended may be another's by now.
            with suppress(OSError):
                os.kill(self._pid, _KILL)
        self._connection.close()


class Pool:
    """Hands out children. It does not limit their number: `Slots` do.

    `preload` is called once before any child is forked, to load what they would all need. A job
    that runs for more than `seconds` is stopped and refused.
    """

    def __init__(
        self, preload: Callable[[], object], seconds: float, *, fork: bool = hasattr(os, "fork")
    ) -> None:
        self._seconds = seconds
        self._fork_server = _ForkServer(preload) if fork else None
        self._idle: dict[Child, asyncio.TimerHandle] = {}
        """The longest idle first, each with the timer that ends it."""

    async def take(self, subject: Packed[Any] | None) -> Child:
        """An idle child that has this subject, or else any idle one, or else a new one."""
        while self._idle:
            suited = (idle for idle in reversed(self._idle) if idle.has(subject))
            chosen = next(suited, next(iter(self._idle)))
            self._idle.pop(chosen).cancel()
            if chosen.alive:
                return chosen
            chosen.kill()
        return await Child.started_by(self._fork_server.fork if self._fork_server else _spawn)

    async def do(self, taken: Child, job: Job[T]) -> T:
        """Have a taken child do a job, and take it back. If this is cancelled, it is killed."""
        try:
            async with asyncio.timeout(self._seconds):
                outcome = await taken.do(job)
        except TimeoutError:
            taken.kill()
            message = f"the work on this request was stopped after {self._seconds:g} s, the limit"
            raise LimitExceeded("limit-exceeded", message) from None
        except BaseException:
            taken.kill()
            raise
        if len(self._idle) < _MAX_IDLE and not taken.bloated:
            loop = asyncio.get_running_loop()
            self._idle[taken] = loop.call_later(_IDLE_SECONDS, self._retire, taken)
        else:
            taken.kill()
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def close(self) -> None:
        for idle in list(self._idle):
            self._retire(idle)
        if self._fork_server:
            self._fork_server.close()

    def _retire(self, idle: Child) -> None:
        self._idle.pop(idle).cancel()
        idle.kill()


class _ForkServer:
    """The server's end of the process that forks the children. It leads their process group."""

    def __init__(self, preload: Callable[[], object]) -> None:
        self._preload = f"{preload.__module__}:{preload.__name__}"
        self._turn = asyncio.Lock()
        self._start()

    async def fork(self, connection: socket.socket) -> None:
        # An acknowledgement must be read even if its job is cancelled, or the next would take it.
        await asyncio.shield(self._hand_over(connection.dup()))

    def close(self) -> None:
        with suppress(OSError):
            os.killpg(self._process.pid, _KILL)
        self._process.wait()
        self._control.close()

    async def _hand_over(self, connection: socket.socket) -> None:
        """Keep a socket open until it has arrived: macOS can lose one that is closed on the way."""
        with connection:
            async with self._turn:
                if not await self._delivered(connection):  # Something has killed the fork server.
                    self.close()
                    self._start()
                    await self._delivered(connection)

    async def _delivered(self, connection: socket.socket) -> bool:
        try:
            socket.send_fds(self._control, [b"+"], [connection.fileno()])
            return bool(await asyncio.get_running_loop().sock_recv(self._control, 1))
        except ConnectionError:
            return False

    def _start(self) -> None:
        self._control, theirs = socket.socketpair()
        self._control.setblocking(False)
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", child.__name__, self._preload],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                start_new_session=True,
                # A process that forks must have no other threads, and NumPy would start some.
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            )


async def _spawn(connection: socket.socket) -> None:
    """The child is a daemon, which a server that exits will end rather than wait for."""
    context = multiprocessing.get_context("spawn")
    context.Process(target=child.do_jobs_unforked, args=(connection,), daemon=True).start()
