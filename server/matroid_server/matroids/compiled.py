"""Kernels: functions that numba compiles on demand, and the scratch memory that they work in."""

import inspect
import threading
from collections.abc import Callable
from functools import cache, wraps
from typing import Annotated, Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from matroid_common.batch import Ints as Ints
from matroid_common.compiling import jit

Longs = NDArray[np.int64]
WritableInts = Annotated[Ints, "writable"]
WritableLongs = Annotated[Longs, "writable"]

_Function = TypeVar("_Function", bound=Callable[..., object])

# Inputs are declared read-only, so that one compilation also serves views of a request's bytes.
_NUMBA_TYPES: dict[object, Any] = {
    int: numba.int64,
    Ints: numba.types.Array(numba.int32, 1, "C", readonly=True),
    Longs: numba.types.Array(numba.int64, 1, "C", readonly=True),
    WritableInts: numba.types.Array(numba.int32, 1, "C"),
    WritableLongs: numba.types.Array(numba.int64, 1, "C"),
}


def kernel(function: _Function) -> Callable[[], _Function]:
    """Turn `function` into a loader, which compiles it for its annotations or reads it from disk.

    Kernels release the GIL and allocate nothing, which also keeps them quick to compile.
    """

    @cache
    @wraps(function)  # Under its own name, it is pickled by reference and not as machine code.
    def load() -> _Function:
        parameters = inspect.signature(function).parameters.values()
        signature = tuple(_NUMBA_TYPES[parameter.annotation] for parameter in parameters)
        compiled: Any = jit(function)
        compiled.compile(signature)
        compiled.disable_compile()
        return cast(_Function, compiled)

    return load


def subroutine(function: _Function) -> _Function:
    """Let kernels call `function`. Keep it in their file: numba's cache watches no other."""
    register_jitable(function)
    return function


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
