"""Built matroids, kept in a bounded amount of memory."""

from collections import OrderedDict
from typing import NamedTuple

from matroid_server.matroids import CostFunction, Matroid

# Stands for the Python objects around a matroid's arrays, so that tiny matroids count too.
_OVERHEAD_BYTES = 4096


class Built(NamedTuple):
    """What it takes to answer and to price a query."""

    matroid: Matroid
    cost_function: CostFunction


class MatroidCache:
    """Drops the least recently used first. The newest stays even if it alone is too big."""

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._bytes = 0
        self._entries: OrderedDict[str, tuple[Built, int]] = OrderedDict()

    def get(self, id: str) -> Built | None:
        if id not in self._entries:
            return None
        self._entries.move_to_end(id)
        return self._entries[id][0]

    def put(self, id: str, built: Built) -> None:
        if self.get(id) is not None:
            return
        size = built.matroid.nbytes + _OVERHEAD_BYTES
        self._entries[id] = built, size
        self._bytes += size
        while self._bytes > self._max_bytes and len(self._entries) > 1:
            _, (_, dropped) = self._entries.popitem(last=False)
            self._bytes -= dropped
