"""What the client knows of a matroid: its size, its prices, and billed yes-or-no answers."""

import operator
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matroid_client.errors import InvalidInput
from matroid_client.oracle.batch import EMPTY, Answers, Batch, Group, Ints
from matroid_client.oracle.costs import LINEAR, CostFunction

_ONE_EMPTY_QUERY: Ints = np.zeros(1, np.int32)
# Prefixes are spelled out this many elements at a time, which is 64 MiB.
_MOST_SPELLED_OUT = 1 << 24


@dataclass(frozen=True)
class Bill:
    """What was spent: the sum of f(|Q|), the number of queries, and the requests they rode in."""

    cost: int = 0
    queries: int = 0
    requests: int = 0

    def __add__(self, other: "Bill") -> "Bill":
        return Bill(
            self.cost + other.cost, self.queries + other.queries, self.requests + other.requests
        )

    def __sub__(self, other: "Bill") -> "Bill":
        return self + Bill(-other.cost, -other.queries, -other.requests)


class Reply(NamedTuple):
    """The answers that one request brought, and what it cost."""

    independent: Answers
    cost: int


class Oracle(ABC):
    """A matroid on the elements 0 to `size` - 1. A subclass implements `send`."""

    takes_prefixes = False
    """Whether `send` understands `Batch.prefixes`. If not, it is given them spelled out."""

    def __init__(self, size: int, *, id: str, cost_function: CostFunction = LINEAR) -> None:
        self.size = size
        self.id = id
        self.cost_function = cost_function
        self.bill = Bill()
        self.algorithm: str | None = None
        """What is asking, for the server's accounts."""

    @abstractmethod
    def send(self, batch: Batch) -> Reply:
        """Make one request, for as many of the batch's first queries as fit: at least one."""

    @property
    def weights(self) -> Sequence[float] | None:
        """One weight for each element, if the matroid has any."""
        return None

    @property
    def labels(self) -> Sequence[str]:
        """One label for each element. They are for results; no algorithm sees them."""
        return [str(element) for element in range(self.size)]

    def is_independent(self, elements: Iterable[int]) -> bool:
        return self.are_independent([elements])[0]

    def are_independent(self, queries: Iterable[Iterable[int]]) -> list[bool]:
        """Answer queries in as few requests as the oracle allows. Each is billed in full."""
        checked = [self._checked(query) for query in queries]
        if not checked:
            return []
        # A server answers a base sooner than extras, which it must be able to take back.
        batch = Batch.of([Group(query, EMPTY, _ONE_EMPTY_QUERY) for query in checked])
        return [bool(answer) for answer in self.answer(batch)]

    def answer(self, batch: Batch) -> Answers:
        """Answer a batch of valid queries."""
        answers = [reply.independent for reply in self.replies(batch)]
        return np.concatenate(answers) if answers else np.empty(0, np.bool_)

    def replies(self, batch: Batch) -> Iterator[Reply]:
        """Answer a batch one request at a time, adding each to the bill as it arrives."""
        done = 0
        while done < len(batch):
            rest = batch.cut(done, len(batch))
            reply = self.send(rest if self.takes_prefixes else _spelled_out_start(rest))
            done += len(reply.independent)
            self.bill += Bill(reply.cost, len(reply.independent), 1)
            yield reply

    def _checked(self, query: Iterable[int]) -> Ints:
        elements = _integers(query)
        ordered = np.sort(elements)
        for element in (*ordered[:1], *ordered[-1:]):
            if not 0 <= element < self.size:
                raise InvalidInput(
                    f"element {element} is out of range: the matroid has {self.size} elements, "
                    "numbered from 0"
                )
        if (repeated := ordered[1:] == ordered[:-1]).any():
            raise InvalidInput(f"element {ordered[repeated.argmax()]} is repeated within a query")
        return elements.astype(np.int32, copy=False)


def _spelled_out_start(batch: Batch) -> Batch:
    """The batch's first queries with no prefixes, as many as take a bounded amount of memory."""
    if batch.prefixes is None:
        return batch
    fitting = batch.sizes().cumsum(dtype=np.int64).searchsorted(_MOST_SPELLED_OUT, side="right")
    return batch.cut(0, max(1, int(fitting))).spelled_out()


def _integers(query: Iterable[int]) -> NDArray[Any]:
    if isinstance(query, np.ndarray) and query.ndim == 1 and query.dtype.kind in "iu":
        return query
    elements = list(query)
    try:
        packed = np.frombuffer(struct.pack(f"={len(elements)}i", *elements), np.int32)
    except (struct.error, TypeError):  # Some element is no integer, or too large for any matroid.
        return np.array(list(map(_integer, elements)), object)
    for index in np.flatnonzero(packed <= 1).tolist():  # True and False pack as 1 and 0.
        _integer(elements[index])
    return packed


def _integer(element: object) -> int:
    if isinstance(element, int | np.integer) and not isinstance(element, bool):
        return operator.index(element)
    raise InvalidInput(f"element {element!r} is not an integer")
