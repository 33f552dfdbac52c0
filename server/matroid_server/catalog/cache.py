"""Values that are kept in a bounded amount of memory."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Generic, TypeVar

V = TypeVar("V")

# Stands for the Python objects around a value's bytes, so that tiny values count too.
_OVERHEAD_BYTES = 1024


class Cache(Generic[V]):
    """Drops the least recently used first. The newest stays even if it alone is too big."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._bytes = 0
        self._entries: OrderedDict[Hashable, tuple[V, int]] = OrderedDict()

    def get(self, key: Hashable) -> V | None:
        if key not in self._entries:
            return None
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def put(self, key: Hashable, value: V, nbytes: int = 0) -> None:
        if key in self._entries:
            self._bytes -= self._entries.pop(key)[1]
        self._entries[key] = value, nbytes + _OVERHEAD_BYTES
        self._bytes += nbytes + _OVERHEAD_BYTES
        while self._bytes > self._max_bytes and len(self._entries) > 1:
            _, (_, dropped) = self._entries.popitem(last=False)
            self._bytes -= dropped
