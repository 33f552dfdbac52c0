"""Running long work where it cannot hold up the event loop.

Kernels release the GIL, so a thread is enough for them. Parsing and exact linear algebra do not:
one call can keep it for seconds, so a long one gets a process of its own.
"""

import asyncio
import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from matroid_server.errors import InputError

T = TypeVar("T")

# Far more than there are cores, so that a quick query shares a core with slow ones and does not
# queue behind them.
_THREADS = 64
# Each may take several times the size of its input in memory.
_PROCESSES = 2


class Offload:
    def __init__(self, *, use_processes: bool) -> None:
        self._threads = ThreadPoolExecutor(_THREADS, "work")
        self._processes = asyncio.Semaphore(_PROCESSES) if use_processes else None

    async def in_thread(self, function: Callable[..., T], *arguments: object) -> T:
        return await asyncio.get_running_loop().run_in_executor(self._threads, function, *arguments)

    async def holding_gil(self, function: Callable[..., T], *arguments: object, long: bool) -> T:
        """If the work is `long`, the function, its arguments and its result must pickle."""
        if not long or self._processes is None:
            return await self.in_thread(function, *arguments)
        async with self._processes:
            result: T = await self.in_thread(_call_in_child, function, arguments)
        return result


def _call_in_child(function: Callable[..., Any], arguments: tuple[object, ...]) -> Any:
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        input=pickle.dumps((function, arguments)),
        capture_output=True,
        start_new_session=True,  # Ctrl-C lets requests in flight finish, so it must not get here.
    )
    if child.returncode:
        errors = child.stderr.decode(errors="replace")
        raise RuntimeError(f"a child process ended with status {child.returncode}\n{errors}")
    result = pickle.loads(child.stdout)
    if isinstance(result, InputError):
        raise result
    return result


def _be_child() -> None:
    gc.disable()  # Parsing makes millions of objects and no garbage.
    results, sys.stdout = sys.stdout.buffer, sys.stderr
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = function(*arguments)
    except InputError as refusal:
        result = refusal
    pickle.dump(result, results)
    results.flush()
    os._exit(0)  # Freeing millions of objects one by one would only keep the caller waiting.


if __name__ == "__main__":
    _be_child()
