"""Any Python function as an oracle."""

import os
import threading
from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from matroid_client.arguments import Weights, checked_weights, whole_number
from matroid_client.errors import BadReply, InvalidInput
from matroid_client.oracle.batch import Batch, Ints
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.costs import CostFunction
from matroid_client.oracle.one_by_one import ask_one_by_one, checked_concurrency
from matroid_client.oracle.protocol import MOST_ELEMENTS, BeforeRequest, Identity, OnReply, Oracle
from matroid_common.text import printable

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop

_STARTING_LOOP = threading.Lock()


class FunctionOracle(Oracle):
    """A feasibility check written in Python, billed as a server would bill it.

    It is only assumed to be a matroid, and results on it say so. `audit` tests that assumption.

    Args:
        size: The number of elements. They are numbered from 0.
        check: Takes a list of element numbers, and returns True if they are independent and False
            if not. Any other value is an error. An exception reaches the caller as it is. It may be
            an `async def`, which runs on an event loop in a thread of its own.
        weights: One number for each element, in order or by label, for the tasks that use them.
        labels: One name for each element, for results.
        cost_function: The price of a check by its size: "linear", "constant", "nlogn",
            {"power": p} or {"fixed": a, "per_element": b}.
        id: A name for this very matroid, which a resume file needs. Change it whenever the
            check's answers change.
        concurrency: How many checks may run at once, each in a thread. It changes the time and
            never the queries or the bill.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(4, lambda chosen: len(chosen) <= 2, weights=[5, 1, 7, 3])
        >>> mc.max_weight_basis(oracle).elements
        (0, 2)
    """

    def __init__(
        self,
        size: int,
        check: Callable[[list[int]], bool | np.bool_ | Awaitable[bool | np.bool_]],
        weights: Weights | None = None,
        labels: Iterable[object] | None = None,
        cost_function: object = "linear",
        id: str | None = None,
        concurrency: int = 1,
    ) -> None:
        size = whole_number("size", size, 0)
        if size > MOST_ELEMENTS:
            raise InvalidInput(f"the size is {size:,}, and the limit is {MOST_ELEMENTS:,}")
        if not callable(check):
            raise InvalidInput(f"the check must be a function of a list of elements, not {check!r}")
        if not (id is None or (isinstance(id, str) and id)):
            raise InvalidInput(f"the id must be text that is not empty, not {id!r}")
        if not isinstance(cost_function, CostFunction):
            cost_function = CostFunction.parse(cost_function)
        super().__init__(size, id=id or "function", cost_function=cost_function)
        self.concurrency = checked_concurrency(concurrency)
        self._check, self._given_id = check, id
        self._labels = None if labels is None else _checked_labels(labels, size)
        # Two columns of one table already correspond row by row, whatever its index holds.
        names = None if _share_an_index(weights, labels) else self._labels
        self._weights = None if weights is None else checked_weights(weights, size, names)

    @property
    def weights(self) -> Sequence[float] | None:
        return self._weights

    @property
    def labels(self) -> Sequence[str]:
        return self._labels or super().labels

    @property
    def identity(self) -> Identity:
        return Identity(self._given_id)

    def send(self, batch: Batch) -> Reply:
        return self._ask(next(batch.queries()))

    def make_requests(self, batch: Batch, on_reply: OnReply, before_request: BeforeRequest) -> None:
        in_flight = min(self.concurrency, len(batch))
        ask_one_by_one(batch.queries(), self._ask, in_flight, on_reply, before_request)

    def __repr__(self) -> str:
        return f"<FunctionOracle {self.id!r} of {self.size} elements>"

    def _ask(self, query: Ints) -> Reply:
        answer: object = self._check(query.tolist())
        if isinstance(answer, Awaitable):
            answer = _awaited(answer)
        if not isinstance(answer, bool | np.bool_):
            raise BadReply(
                f"the check returned {printable(repr(answer), 80)}, of type "
                f"{type(answer).__name__}, but must return True or False"
            )
        return Reply(np.array([answer]), self.cost_function(len(query)))


def _awaited(answer: Awaitable[object]) -> object:
    """Wait for an async check. The caller's own loop, as in a notebook, is busy with this call."""
    import asyncio

    async def outcome() -> tuple[object, BaseException | None]:
        try:
            return await answer, None
        except BaseException as failure:  # SystemExit and its like would end the shared loop.
            return None, failure

    with _STARTING_LOOP:
        loop, thread = _background_loop(os.getpid())
    if thread is threading.current_thread():
        raise InvalidInput("an async check cannot wait for another; use asyncio.to_thread in it")
    future = asyncio.run_coroutine_threadsafe(outcome(), loop)
    try:
        value, failure = future.result()
    finally:
        future.cancel()
    if failure is not None:
        raise failure
    return value


@cache
def _background_loop(process: int) -> tuple["AbstractEventLoop", threading.Thread]:
    """One loop for all checks, so that their connections last. A forked process needs its own."""
    import asyncio

    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="async checks", daemon=True)
    thread.start()
    return loop, thread


def _checked_labels(labels: Iterable[object], size: int) -> tuple[str, ...]:
    if isinstance(labels, str | bytes | set | frozenset) or not isinstance(labels, Iterable):
        raise InvalidInput("labels must be a sequence of names in element order")
    names = tuple(map(str, labels))
    if len(names) != size:
        raise InvalidInput(f"there are {len(names):,} labels for {size:,} elements")
    return names


def _share_an_index(one: Any, other: Any) -> bool:
    return hasattr(one, "iloc") and hasattr(other, "iloc") and bool(one.index.equals(other.index))
