"""Loops that numba compiles on first use. It is slow to import, so only a hinted run does."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compiled functions may call each other within a file: numba's cache watches no other."""
    dispatcher = numba.njit(nogil=True)(function)
    with suppress(RuntimeError):  # No folder is writable, so every run compiles.
        dispatcher.enable_caching()
    return cast(_Function, dispatcher)
