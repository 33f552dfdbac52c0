"""A request's way through the server: check, price, answer and charge."""

import hashlib
from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from matroid_server.api.placing import (
    Answers,
    Place,
    answer_in_child,
    is_quick_to_price,
    place_for,
    price_in_child,
)
from matroid_server.billing.group_commit import GroupCommitter
from matroid_server.billing.keys import Key
from matroid_server.billing.ledger import Charge, Line
from matroid_server.catalog.cache import Cache
from matroid_server.catalog.definitions import Entry
from matroid_server.catalog.hosting import Hosting
from matroid_server.errors import check_limit
from matroid_server.jobs.offload import Lane, Offload, Requester, SharedWork, unless_gone
from matroid_server.jobs.pool import Job
from matroid_server.limits import MIB
from matroid_server.matroids import Batch, CostFunction, Matroid
from matroid_server.matroids.compiled import Ints

Work = Callable[[], Awaitable[Answers]]

# Checking and pricing this many numbers takes about a millisecond, and is done on the event loop.
_LOOP_NUMBERS = 50_000
# A retry comes within seconds, and this holds the answers to some thousands of requests.
_REMEMBERED_BYTES = 32 * MIB


class Question(NamedTuple):
    """A decoded request. `attempt` is the same for every try of it, and None without a key."""

    entry: Entry
    batch: Batch
    attempt: bytes | None


class Answer(NamedTuple):
    independent: Answers
    cost: int


class Oracle:
    def __init__(self, hosting: Hosting, committer: GroupCommitter, offload: Offload) -> None:
        self._hosting = hosting
        self._committer = committer
        self._offload = offload
        self._shared = offload.use_processes
        self._computing: SharedWork[Answers] = SharedWork()
        self._remembered: Cache[Answers] = Cache(_REMEMBERED_BYTES)

    async def ask(self, question: Question, key: Key, line: Line, requester: Requester) -> Answer:
        """Answer a question. When this returns it has been paid for; when it refuses, not."""
        entry, batch, attempt = question
        matroid: Matroid | None = None
        work: Work
        if entry.is_check:
            check = await self._hosting.check(entry, requester)
            check_limit("the number of queries in the batch", len(batch), check.batch_queries)
            cost_function = CostFunction.parse(entry.cost_function)
            work = partial(check.answer, batch, key.name)
        else:
            cost_function, packed, matroid = await self._hosting.built(entry, requester)
            job = Job(answer_in_child, (batch,), packed)
            work = partial(self._offload.in_child, key.name, job, Lane.ANSWERING)

        appraise = partial(self._appraise, entry, cost_function, matroid, batch)
        numbers = len(batch.counts) + len(batch) + len(batch.bases) + len(batch.extras)
        if numbers <= _LOOP_NUMBERS or not self._shared:
            place, sizes, cost = appraise()
        else:
            place, sizes, cost = await self._offload.in_thread(key.name, appraise)
        if cost is None:
            pricing = Job(price_in_child, (cost_function.spec, sizes))
            cost = await unless_gone(
                requester, self._offload.in_child(key.name, pricing, Lane.ANSWERING)
            )
        charge = Charge(line, cost, sizes, attempt and _fingerprint(attempt, key, entry.id))

        if matroid is not None and place is Place.LOOP:
            # This takes no longer than refusing would, so it need not be permitted or remembered.
            independent = matroid.answer(batch)
        else:
            if matroid is not None and place is Place.THREAD:
                work = partial(self._offload.in_thread, key.name, matroid.answer, batch)
            independent = await self._once(work, charge, key, requester)
        await self._committer.charge(charge)
        return Answer(independent, cost)

    def _appraise(
        self, entry: Entry, cost_function: CostFunction, matroid: Matroid | None, batch: Batch
    ) -> tuple[Place, Ints, int | None]:
        """Check a batch. Returns where to answer it, its sizes, and its cost if that is quick."""
        batch.check(entry.size)
        place = Place.CHILD if matroid is None else place_for(matroid, batch, shared=self._shared)
        sizes = batch.sizes()
        if self._shared and not is_quick_to_price(cost_function, sizes):
            return place, sizes, None
        return place, sizes, cost_function.total(sizes)

    async def _once(self, work: Work, charge: Charge, key: Key, requester: Requester) -> Answers:
        """Do the work, unless an earlier try of this request has done it or is doing it."""
        compute = partial(self._compute, work, charge, key)
        if charge.fingerprint is None:
            return await unless_gone(requester, compute())
        if (remembered := self._remembered.get(charge.fingerprint)) is not None:
            return remembered
        return await self._computing.result(charge.fingerprint, requester, compute)

    async def _compute(self, work: Work, charge: Charge, key: Key) -> Answers:
        # No work is done that cannot be paid for, or that was paid for once and is done too often.
        if key.budget is not None or charge.fingerprint:
            await self._committer.charge(replace(charge, before_work=True))
        independent = await work()
        if charge.fingerprint:
            self._remembered.put(charge.fingerprint, independent, independent.nbytes)
        return independent


def _fingerprint(attempt: bytes, key: Key, id: str) -> bytes:
    """A receipt covers one key's question to one matroid, whatever a name comes to mean."""
    return hashlib.sha256(attempt + f"{id} {key.name}".encode()).digest()[:16]
