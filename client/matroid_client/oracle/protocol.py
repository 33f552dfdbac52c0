"""What the client knows of a matroid: its size, its prices, and billed yes-or-no answers."""

import operator
import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matroid_client.arguments import are_numbers
from matroid_client.errors import BadReply, InvalidInput
from matroid_client.oracle.batch import EMPTY, Answers, Batch, Cutter, Group, Ints
from matroid_client.oracle.bill import Bill, Reply
from matroid_client.oracle.costs import LINEAR, CostFunction

_ONE_EMPTY_QUERY: Ints = np.zeros(1, np.int32)
# Prefixes are spelled out this many elements at a time, which is 64 MiB.
_MOST_SPELLED_OUT = 1 << 24


# Elements travel as 32-bit integers.
MOST_ELEMENTS = 2**31 - 1

OnReply = Callable[[int, Reply], None]
"""Is given each reply, after the position in the batch of the first query that it answers."""

BeforeRequest = Callable[[], None]
"""Is called before each request, and may raise to stop there."""


class Identity(NamedTuple):
    """How a resume file knows an oracle again: by its id or, if it gives none, by its address."""

    id: str | None
    address: str | None = None


def is_digest(id: str) -> bool:
    """Whether an id is one of our server's, which is a digest of the matroid's definition."""
    return re.fullmatch(r"id:[0-9a-f]{32}", id) is not None


class Oracle(ABC):
    """A matroid on the elements 0 to `size` - 1.

    For a plain check, use `FunctionOracle`. A subclass suits a backend that answers many queries
    at once. It implements `send`, and may override `weights` and `labels`.

    Args:
        size: The number of elements.
        id: A name for this very matroid, which results and resume files record.
        cost_function: The price of a query by its size, which algorithms and budgets rely on.

    Example:
        >>> import numpy as np
        >>> import matroid_client as mc
        >>> class AtMostTwo(mc.Oracle):
        ...     def send(self, batch: mc.Batch) -> mc.Reply:
        ...         answers = np.array([len(query) <= 2 for query in batch.queries()])
        ...         return mc.Reply(answers, self.cost_function.total(batch.sizes()))
        >>> mc.rank(AtMostTwo(5, id="two of five")).rank
        2
    """

    axioms: Literal["proven", "assumed"] = "assumed"
    """Whether it is a matroid by proof, as the built-in families are, or only by assumption."""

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

    @property
    def identity(self) -> Identity:
        return Identity(self.id)

    def is_independent(self, elements: Iterable[int]) -> bool:
        """Whether `elements`, distinct numbers from 0, are independent. It is one billed query."""
        return self.are_independent([elements])[0]

    def are_independent(self, queries: Iterable[Iterable[int]]) -> list[bool]:
        """Answer `queries` in as few requests as the oracle allows. Each is billed in full."""
        checked = [self._checked(query) for query in queries]
        if not checked:
            return []
        # A server answers a base sooner than extras, which it must be able to take back.
        batch = Batch.of([Group(query, EMPTY, _ONE_EMPTY_QUERY) for query in checked])
        return [bool(answer) for answer in self.answer(batch)]

    def answer(
        self,
        batch: Batch,
        on_reply: OnReply | None = None,
        before_request: BeforeRequest = lambda: None,
    ) -> Answers:
        """Answer a batch of valid queries, adding each request to the bill as its reply arrives."""
        answers = np.empty(len(batch), np.bool_)

        def receive(start: int, reply: Reply) -> None:
            answers[start : start + len(reply.independent)] = reply.independent
            self.bill += reply.bill
            if on_reply:
                on_reply(start, reply)

        if len(batch):
            self.make_requests(batch, receive, before_request)
        return answers

    def make_requests(self, batch: Batch, on_reply: OnReply, before_request: BeforeRequest) -> None:
        """Get a reply to every query. An oracle that overlaps requests may do so in any order."""
        done, cutter = 0, Cutter(batch)
        while done < len(batch):
            before_request()
            reply = self._request(cutter.cut(done, len(batch)))
            on_reply(done, reply)
            done += len(reply.independent)

    def replies(self, batch: Batch) -> Iterator[Reply]:
        """Answer a batch one request at a time, each only when its reply is asked for."""
        while len(batch):
            reply = self._request(batch)
            self.bill += reply.bill
            yield reply
            answered = len(reply.independent)
            batch = batch.cut(answered, len(batch)) if answered < len(batch) else Batch.of([])

    def _request(self, batch: Batch) -> Reply:
        if not self.takes_prefixes:
            batch = _spelled_out_start(batch)
        answers, cost = self.send(batch)
        answers = np.asarray(answers)
        if answers.dtype != np.bool_ or answers.ndim != 1 or not 0 < len(answers) <= len(batch):
            raise BadReply(
                f"send must give from 1 to {len(batch):,} answers of type bool, "
                f"and it gave {answers.size:,} of type {answers.dtype}"
            )
        return Reply(answers, cost)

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


def checked_oracle(oracle: object, name: str = "the matroid") -> Oracle:
    if not isinstance(oracle, Oracle):
        raise InvalidInput(
            f"{name} must be an oracle, as from host, connect or FunctionOracle, "
            f"not {type(oracle).__name__}"
        )
    return oracle


def labels_of(oracles: Sequence[Oracle]) -> Sequence[str]:
    """The labels of the first of some oracles on one ground set that has any of its own."""
    own = (oracle.labels for oracle in oracles)
    return next((labels for labels in own if not are_numbers(labels)), oracles[0].labels)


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
