"""Compiling with numba, whose cache on disk saves seconds and must never cost a run."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., object])


def jit(function: _Function) -> _Function:
    """numba's dispatcher for `function`, which compiles on first use and releases the GIL.

    Compiled functions may call each other only within a file, since the cache watches no other.
    """
    import numba  # It is slow to import, and a client may not have it.

    dispatcher: Any = numba.njit(nogil=True)(function)
    with suppress(RuntimeError, OSError):  # No folder is writable, so every start compiles.
        dispatcher.enable_caching()
        dispatcher._cache = _ForgivingCache(dispatcher._cache)
    return cast(_Function, dispatcher)


class _ForgivingCache:
    """One of numba's caches, for which a damaged file is a miss and a full disk is no error."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *key: object) -> object:
        try:
            return self._cache.load_overload(*key)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self._cache.flush()  # This writes an empty index, so that saving mends the cache.
            return None

    def save_overload(self, *entry: object) -> None:
        with suppress(Exception):
            self._cache.save_overload(*entry)
