"""Kernels: functions that numba compiles on demand, and the scratch memory that they work in."""

import inspect
import threading
import time
from collections.abc import Callable
from functools import cache, wraps
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from matroid_common.batch import Ints as Ints
from matroid_common.compiling import jit

Longs = NDArray[np.int64]
WritableInts = Annotated[Ints, "writable"]
WritableLongs = Annotated[Longs, "writable"]

_Function = TypeVar("_Function", bound=Callable[..., object])

# Loading numba takes over half a second, and compiling for the first time several. A small job
# needs a few milliseconds of plain Python, so that is tried for this long, on so many numbers.
_INTERPRETED_SECONDS, _INTERPRETED_NUMBERS = 0.1, 4000

_seconds_to_interpret = 0.0
_unregistered: list[Callable[..., object]] = []
_compiling = threading.Lock()


def interpret_at_first() -> None:
    """Run kernels as plain Python until the work proves large. The query that does then waits."""
    global _seconds_to_interpret
    _seconds_to_interpret = _INTERPRETED_SECONDS


def kernel(function: _Function) -> Callable[[], _Function]:
    """Turn `function` into a loader, which compiles it for its annotations or reads it from disk.

    Kernels release the GIL and allocate nothing, which also keeps them quick to compile. They must
    give the same results as plain Python, in which arithmetic on 32-bit items stays in 32 bits.
    """

    def interpreted(*arguments: Any) -> object:
        global _seconds_to_interpret
        if sum(map(np.size, arguments)) > _INTERPRETED_NUMBERS:
            _seconds_to_interpret = 0.0
            return _compiled(function)(*arguments)
        started = time.thread_time()
        result = function(*arguments)
        _seconds_to_interpret -= time.thread_time() - started
        return result

    @wraps(function)  # Under its own name, it is pickled by reference and not as machine code.
    def load() -> _Function:
        return cast(_Function, interpreted if _seconds_to_interpret > 0 else _compiled(function))

    return load


def subroutine(function: _Function) -> _Function:
    """Let kernels call `function`. Keep it in their file: numba's cache watches no other."""
    _unregistered.append(function)
    return function


@cache
def _compiled(function: Callable[..., object]) -> Any:
    with _compiling:
        from numba import extending, types

        while _unregistered:
            extending.register_jitable(_unregistered.pop())
    # Inputs are declared read-only, so that one compilation also serves views of a request's bytes.
    numba_types: dict[object, object] = {
        int: types.int64,
        Ints: types.Array(types.int32, 1, "C", readonly=True),
        Longs: types.Array(types.int64, 1, "C", readonly=True),
        WritableInts: types.Array(types.int32, 1, "C"),
        WritableLongs: types.Array(types.int64, 1, "C"),
    }
    parameters = inspect.signature(function).parameters.values()
    compiled: Any = jit(function)
    compiled.compile(tuple(numba_types[parameter.annotation] for parameter in parameters))
    compiled.disable_compile()
    return compiled


class _Scratch(threading.local):
    zeros: Ints = np.zeros(0, np.int32)


_scratch = _Scratch()


def scratch(length: int) -> WritableInts:
    """This thread's array of at least `length` zeros, which a kernel must leave all zero again.

    Undoing its own writes, rather than clearing an array over all vertices or groups, is what makes
    a kernel's time independent of the ground set.
    """
    if len(_scratch.zeros) < length:
        _scratch.zeros = np.zeros(length, np.int32)
    return _scratch.zeros
