"""The three forms in which queries travel. A form changes the time taken and never the bill."""

import json
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from matroid_client.documents import Count, Flag, Malformed, parse
from matroid_client.http.transport import Response
from matroid_client.oracle.batch import Answers, Batch
from matroid_common.batch import ANSWERS_TYPE, BATCH_TYPE
from matroid_common.text import counted

Decoded = tuple[Answers, int | None]
"""The answers, and their cost if the reply states it."""


def _whole(cost: object) -> object:
    """Another server may write a whole cost as 3.0."""
    return int(cost) if isinstance(cost, float) and cost.is_integer() else cost


_Cost = Annotated[Count, BeforeValidator(_whole)]


@dataclass(frozen=True)
class _SingleReply:
    independent: Flag
    cost: _Cost | None = None


@dataclass(frozen=True)
class _GroupsReply:
    independent: tuple[Flag, ...]
    cost: _Cost | None = None


@dataclass(frozen=True)
class Wire:
    path: str
    content_type: str
    encode: Callable[[str, Batch], bytes]
    decode: Callable[[Response], Decoded]

    def read(self, response: Response, asked: int) -> Decoded:
        answers, cost = self.decode(response)
        if len(answers) != asked:
            raise Malformed(
                f"it has {counted(len(answers), 'answer')} for {counted(asked, 'query', 'queries')}"
            )
        return answers, cost


def _encode_single(matroid: str, batch: Batch) -> bytes:
    [query] = batch.queries()
    return _json({"matroid": matroid, "elements": query.tolist()})


def _decode_single(response: Response) -> Decoded:
    reply = parse(_SingleReply, response.body)
    return np.array([reply.independent]), reply.cost


def _encode_groups(matroid: str, batch: Batch) -> bytes:
    groups = []
    for base, extras, lengths, prefixes in batch.prefix_groups():
        own, ends = extras.tolist(), accumulate(lengths.tolist(), initial=0)
        if queries := [own[start:stop] for start, stop in pairwise(ends)]:
            group = {"base": base.tolist(), "queries": queries}
            if prefixes[0] < len(base):
                group["prefixes"] = prefixes.tolist()
            groups.append(group)
    return _json({"matroid": matroid, "groups": groups})


def _decode_groups(response: Response) -> Decoded:
    reply = parse(_GroupsReply, response.body)
    return np.array(reply.independent, np.bool_), reply.cost


def _encode_binary(matroid: str, batch: Batch) -> bytes:
    return batch.encode(matroid)


def _decode_binary(response: Response) -> Decoded:
    if not response.headers.get("content-type", "").startswith(ANSWERS_TYPE):
        raise Malformed(f"its Content-Type is not {ANSWERS_TYPE}")
    if response.body.translate(None, b"\0\1"):
        raise Malformed("an answer is neither 0 nor 1")
    answers = np.frombuffer(bytearray(response.body), np.bool_)
    if (cost := response.headers.get("matroid-cost")) is None:
        return answers, None
    # int() refuses some thousands of digits, and no real cost comes near.
    if not (cost.isascii() and cost.isdigit() and len(cost) < 1000):
        raise Malformed(f"Matroid-Cost is {cost!r}, but must be a whole number, 0 or more")
    return answers, int(cost)


def _json(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


SINGLE = Wire("/independent", "application/json", _encode_single, _decode_single)
GROUPS = Wire("/independent/batch", "application/json", _encode_groups, _decode_groups)
BINARY = Wire("/independent/batch", BATCH_TYPE, _encode_binary, _decode_binary)


def best_wire(features: Collection[str]) -> Wire:
    if "binary" in features:
        return BINARY
    return GROUPS if "batch" in features else SINGLE
