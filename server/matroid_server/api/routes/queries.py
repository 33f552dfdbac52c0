"""The billed routes. The gateway calls these handlers directly."""

import hashlib
from collections.abc import Callable
from urllib.parse import unquote

from fastapi import APIRouter, Response
from pydantic_core import to_json

from matroid_common.batch import ANSWERS_TYPE, BATCH_TYPE
from matroid_server.api import bodies, openapi
from matroid_server.api.access import authenticate
from matroid_server.api.answering import Answer, Question
from matroid_server.api.exchange import Current, Exchange
from matroid_server.api.models import BatchAnswer, SingleAnswer
from matroid_server.billing.keys import Key
from matroid_server.billing.ledger import Line
from matroid_server.catalog.hosting import Found
from matroid_server.errors import InputError
from matroid_server.jobs.offload import Lane, Offload, Requester, unless_gone
from matroid_server.jobs.pool import Job
from matroid_server.limits import MAX_ALGORITHM_LENGTH, MAX_IDEMPOTENCY_KEY_LENGTH, MIB
from matroid_server.matroids import Batch
from matroid_server.names import OTHER

Decoder = Callable[[bytes], tuple[str, Batch]]

# About a millisecond of decoding JSON, which is done on the event loop.
_LOOP_BYTES = 128 << 10

router = APIRouter(tags=["queries"])


@router.post("/independent", response_model=SingleAnswer, **openapi.SINGLE_QUERY)
async def ask_one(exchange: Current) -> Response:
    """Say whether a set of elements is independent, and bill f(|Q|) for it."""
    key = await authenticate(exchange)
    answer = await _ask(exchange, key, bodies.decode_single)
    return _json(answer.independent.item(), answer.cost)


@router.post("/independent/batch", response_model=BatchAnswer, **openapi.BATCH_QUERY)
async def ask_many(exchange: Current) -> Response:
    """Answer many queries at once. Each is billed in full, its group's base included."""
    key = await authenticate(exchange)
    media_type = exchange.headers.get(b"content-type", b"").partition(b";")[0].strip().lower()
    if media_type != BATCH_TYPE.encode():
        answer = await _ask(exchange, key, bodies.decode_batch)
        return _json(answer.independent.tolist(), answer.cost)
    answer = await _ask(exchange, key, bodies.decode_binary)
    headers = {"Matroid-Cost": str(answer.cost)}
    return Response(answer.independent.tobytes(), 200, headers, ANSWERS_TYPE)


SHORTCUTS = {"/independent": ask_one, "/independent/batch": ask_many}


async def _ask(exchange: Exchange, key: Key, decode: Decoder) -> Answer:
    service = exchange.service
    retry_key = _idempotency_key(exchange)
    body = await exchange.body(key, service.settings.max_query_mib * MIB)
    requester = exchange.requester(key)
    if len(body) <= _LOOP_BYTES or service.settings.private:
        matroid, batch, attempt = _read(decode, body, retry_key)
    else:
        matroid, batch, attempt = await _read_large(
            service.offload, requester, decode, body, retry_key
        )
    found = await service.hosting.find_with_names(matroid)
    line = Line(key.name, _name_used(exchange, key, found), _algorithm(exchange))
    answer = await service.oracle.ask(Question(found.entry, batch, attempt), key, line, requester)
    exchange.logged.update(
        matroid=line.matroid, algorithm=line.algorithm, queries=len(batch), cost=answer.cost
    )
    return answer


def _read(decode: Decoder, body: bytes, retry_key: bytes) -> tuple[str, Batch, bytes | None]:
    return *decode(body), _attempt(retry_key, body)


async def _read_large(
    offload: Offload, requester: Requester, decode: Decoder, body: bytes, retry_key: bytes
) -> tuple[str, Batch, bytes | None]:
    if decode is bodies.decode_binary:
        return await offload.in_thread(requester.key, _read, decode, body, retry_key)
    # Decoding JSON holds the GIL.
    decoding = offload.in_child(requester.key, Job(decode, (body,)), Lane.DECODING)
    matroid, batch = await unless_gone(requester, decoding)
    return matroid, batch, await offload.in_thread(requester.key, _attempt, retry_key, body)


def _attempt(retry_key: bytes, body: bytes) -> bytes | None:
    if not retry_key:
        return None
    attempt = hashlib.sha256(retry_key + b"\n")
    attempt.update(body)
    return attempt.digest()


def _idempotency_key(exchange: Exchange) -> bytes:
    retry_key = exchange.headers.get(b"idempotency-key", b"")
    if len(retry_key) > MAX_IDEMPOTENCY_KEY_LENGTH:
        raise InputError(
            "invalid-header",
            f"the Idempotency-Key has {len(retry_key):,} bytes; "
            f"the limit is {MAX_IDEMPOTENCY_KEY_LENGTH}",
        )
    return retry_key


def _name_used(exchange: Exchange, key: Key, found: Found) -> str:
    if len(found.names) <= 1:
        return found.entry.name
    stated = unquote(exchange.headers.get(b"matroid-name", b""))
    return exchange.service.attribution.name_used(key.name, exchange.peer, found, stated)


def _algorithm(exchange: Exchange) -> str:
    name = unquote(exchange.headers.get(b"matroid-algorithm") or "unknown")
    return name if len(name) <= MAX_ALGORITHM_LENGTH and name.isprintable() else OTHER


def _json(independent: bool | list[bool], cost: int) -> Response:
    body = to_json({"independent": independent, "cost": cost})
    return Response(body, media_type="application/json")
