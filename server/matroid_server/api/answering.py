"""A request's way through the server: check, price, answer and charge."""

import hashlib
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
from matroid_server.catalog.hosting import Built, Hosting
from matroid_server.jobs.offload import Lane, Offload, Requester, SharedWork, unless_gone
from matroid_server.jobs.pool import Job
from matroid_server.limits import MIB
from matroid_server.matroids import Batch
from matroid_server.matroids.compiled import Ints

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
        built = await self._hosting.built(entry, requester)
        appraise = partial(self._appraise, entry, built, batch)
        numbers = len(batch.counts) + len(batch) + len(batch.bases) + len(batch.extras)
        if numbers <= _LOOP_NUMBERS or not self._shared:
            place, sizes, cost = appraise()
        else:
            place, sizes, cost = await self._offload.in_thread(key.name, appraise)
        if cost is None:
            job = Job(price_in_child, (built.cost_function.spec, sizes))
            pricing = self._offload.in_child(key.name, job, Lane.ANSWERING)
            cost = await unless_gone(requester, pricing)
        fingerprint = attempt and _fingerprint(attempt, key, entry.id)
        charge = Charge(line, cost, sizes, fingerprint)

        if built.matroid is not None and place is Place.LOOP:
            # This takes no longer than refusing would, so it need not be permitted or remembered.
            independent = built.matroid.answer(batch)
        elif built.matroid is not None and not self._shared:
            independent = await self._offload.in_thread(key.name, built.matroid.answer, batch)
        else:
            compute = partial(self._compute, built, batch, place, charge, key)
            if fingerprint is None:
                independent = await unless_gone(requester, compute())
            elif (remembered := self._remembered.get(fingerprint)) is not None:
                independent = remembered
            else:
                independent = await self._computing.result(fingerprint, requester, compute)
        await self._committer.charge(charge)
        return Answer(independent, cost)

    def _appraise(self, entry: Entry, built: Built, batch: Batch) -> tuple[Place, Ints, int | None]:
        """Check a batch. Returns where to answer it, its sizes, and its cost if that is quick."""
        batch.check(entry.size)
        place = Place.CHILD
        if built.matroid is not None:
            place = place_for(built.matroid, batch, shared=self._shared)
        sizes = batch.sizes()
        if self._shared and not is_quick_to_price(built.cost_function, sizes):
            return place, sizes, None
        return place, sizes, built.cost_function.total(sizes)

    async def _compute(
        self, built: Built, batch: Batch, place: Place, charge: Charge, key: Key
    ) -> Answers:
        # No work is done that cannot be paid for, or that was paid for once and is done too often.
        if key.budget is not None or charge.fingerprint:
            await self._committer.charge(replace(charge, before_work=True))
        if built.matroid is not None and place is Place.THREAD:
            independent = await self._offload.in_thread(key.name, built.matroid.answer, batch)
        else:
            job = Job(answer_in_child, (batch,), built.packed)
            independent = await self._offload.in_child(key.name, job, Lane.ANSWERING)
        if charge.fingerprint:
            self._remembered.put(charge.fingerprint, independent, independent.nbytes)
        return independent


def _fingerprint(attempt: bytes, key: Key, id: str) -> bytes:
    """A receipt covers one key's question to one matroid, whatever a name comes to mean."""
    return hashlib.sha256(attempt + f"{id} {key.name}".encode()).digest()[:16]
