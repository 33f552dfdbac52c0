"""A request's way through the server: find the matroid, check, price, answer and charge."""

import hashlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from matroid_server.billing.group_commit import GroupCommitter
from matroid_server.billing.keys import Key
from matroid_server.billing.ledger import Charge, Line
from matroid_server.catalog.cache import Built
from matroid_server.catalog.hosting import Hosting
from matroid_server.errors import check_limit
from matroid_server.limits import MAX_REQUEST_WORK
from matroid_server.matroids import Batch
from matroid_server.runtime.offload import Offload

# Work of about a millisecond or less is done on the event loop, since a trip to a thread and back
# would be a large part of it.
_INLINE_NUMBERS = 50_000
_INLINE_WORK = 100_000
# A query that keeps the GIL for about a second is worth a process of its own.
_LONG_QUERY_WORK = 2e9


class Question(NamedTuple):
    """A decoded request. `attempt` is the same for every try of it, and None without a key."""

    matroid: str
    batch: Batch
    attempt: bytes | None


class Answer(NamedTuple):
    independent: NDArray[np.bool_]
    cost: int
    matroid: str


class Oracle:
    def __init__(self, hosting: Hosting, committer: GroupCommitter, offload: Offload) -> None:
        self._hosting = hosting
        self._committer = committer
        self._offload = offload

    async def ask(self, question: Question, key: Key, algorithm: str) -> Answer:
        """Answer a question. When this returns it has been paid for; when it refuses, not."""
        batch = question.batch
        entry = await self._hosting.find(question.matroid)
        built = await self._hosting.built(entry)
        if len(batch.counts) + len(batch) + len(batch.bases) + len(batch.extras) <= _INLINE_NUMBERS:
            work, sizes, cost = _appraise(built, batch)
        else:
            work, sizes, cost = await self._offload.in_thread(_appraise, built, batch)
        fingerprint = question.attempt and _fingerprint(question.attempt, key, entry.id)
        charge = Charge(Line(key.name, entry.name, algorithm), cost, sizes, fingerprint)

        # A key that seems unable to pay goes to the committer first, so that it gets no free work.
        pay_first = key.budget is not None and key.spent + cost > key.budget
        if pay_first:
            await self._committer.charge(charge)
        if work <= _INLINE_WORK:
            independent = built.matroid.answer(batch)
        else:
            long = built.matroid.holds_gil and _longest_query(built, sizes) > _LONG_QUERY_WORK
            independent = await self._offload.holding_gil(built.matroid.answer, batch, long=long)
        if not pay_first:
            await self._committer.charge(charge)
        return Answer(independent, cost, entry.name)


def _appraise(built: Built, batch: Batch) -> tuple[int, NDArray[np.integer], int]:
    """Check a batch, and return its work, the sizes of its queries and its cost."""
    batch.check(built.matroid.size)
    work = built.matroid.work(batch)
    check_limit("the work in this request, in steps,", work, MAX_REQUEST_WORK)
    sizes = batch.sizes()
    return work, sizes, built.cost_function.total(sizes)


def _longest_query(built: Built, sizes: NDArray[np.integer]) -> float:
    return float(built.matroid.steps(np.array([sizes.max(initial=0)], np.float64))[0])


def _fingerprint(attempt: bytes, key: Key, id: str) -> bytes:
    """A receipt covers one key's question to one matroid, whatever a name comes to mean."""
    return hashlib.sha256(attempt + f"{id} {key.name}".encode()).digest()[:16]
