"""Loops that numba compiles on first use. Without numba they run as they are, only more slowly."""

import logging
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from typing import TypeVar

from matroid_common.compiling import jit

log = logging.getLogger("matroid_client")

_Function = TypeVar("_Function", bound=Callable[..., object])


def compiled(function: _Function) -> _Function:
    """Compiled functions may call each other within a file: numba's cache watches no other."""
    return jit(function) if _has_numba() else function


@cache
def _has_numba() -> bool:
    if not (found := find_spec("numba") is not None):
        log.warning("a large hint is far quicker to work out after 'pip install numba'")
    return found
