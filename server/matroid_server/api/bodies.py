"""The bodies of the query routes, in JSON and packed."""

import json
from collections.abc import Iterable
from itertools import chain
from typing import Annotated, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, ValidationError
from pydantic_core import ErrorDetails

from matroid_common.batch import MalformedBatch
from matroid_common.text import quoted
from matroid_server.errors import InputError, check_limit
from matroid_server.limits import MAX_BATCH_QUERIES, MAX_ELEMENTS
from matroid_server.matroids import Batch

Reference = Annotated[str, Field(description="A name or an id.")]
Elements = Annotated[list[Annotated[int, Field(ge=0, lt=MAX_ELEMENTS)]], Field(fail_fast=True)]
Prefixes = Annotated[list[Annotated[int, Field(ge=0, le=MAX_ELEMENTS)]], Field(fail_fast=True)]


class _Strict(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid")


class Query(_Strict):
    matroid: Reference
    elements: Elements


class Group(_Strict):
    """Each query is `base`, or a prefix of it, plus its own elements."""

    base: Elements = []
    queries: list[Elements] = Field(fail_fast=True)
    prefixes: Prefixes | None = Field(
        None,
        description="For each query, how many of the base's first elements it holds. "
        "They must never shrink. By default every query holds the whole base.",
    )


class Queries(_Strict):
    matroid: Reference
    groups: list[Group] = Field(fail_fast=True)


Body = TypeVar("Body", Query, Queries)


def decode_binary(body: bytes) -> tuple[str, Batch]:
    """The name or id of the matroid, and the batch."""
    try:
        matroid, batch = Batch.decode(body)
    except MalformedBatch as fault:
        raise InputError("malformed-body", f"the binary body {fault}") from None
    check_limit("the number of queries in the batch", len(batch), MAX_BATCH_QUERIES)
    return matroid, batch


def decode_single(body: bytes) -> tuple[str, Batch]:
    query = _validate(Query, body)
    return query.matroid, Batch.single(query.elements)


def decode_batch(body: bytes) -> tuple[str, Batch]:
    request = _validate(Queries, body)
    groups = request.groups
    queries = [query for group in groups for query in group.queries]
    check_limit("the number of queries in the batch", len(queries), MAX_BATCH_QUERIES)
    return request.matroid, Batch(
        base_sizes=_array(len(group.base) for group in groups),
        counts=_array(len(group.queries) for group in groups),
        lengths=_array(map(len, queries)),
        bases=_array(chain.from_iterable(group.base for group in groups)),
        extras=_array(chain.from_iterable(queries)),
        prefixes=_prefixes(groups),
    )


def _prefixes(groups: list[Group]) -> NDArray[np.int32] | None:
    if all(group.prefixes is None for group in groups):
        return None
    prefixes: list[int] = []
    for index, group in enumerate(groups):
        count = len(group.queries)
        if group.prefixes is not None and len(group.prefixes) != count:
            raise InputError(
                "invalid-request",
                f"groups[{index}] needs one prefix for each of its queries, "
                f"but has {len(group.prefixes):,} for {count:,}",
            )
        prefixes += group.prefixes or [len(group.base)] * count
    return _array(prefixes)


def _array(numbers: Iterable[int]) -> NDArray[np.int32]:
    return np.fromiter(numbers, np.int32)


def _validate(model: type[Body], body: bytes) -> Body:
    try:
        return model.model_validate_json(body)
    except ValidationError as invalid:
        raise _refusal(invalid.errors(include_url=False)[0]) from None


def _refusal(error: ErrorDetails) -> InputError:
    place = "".join(f"[{at}]" if isinstance(at, int) else f".{at}" for at in error["loc"])[1:]
    match error["type"]:
        case "json_invalid":
            return InputError("malformed-body", f"the body is not JSON: {error['ctx']['error']}")
        case "missing":
            return InputError("invalid-request", f"the field {quoted(place)} is missing")
        case "extra_forbidden":
            return InputError("invalid-request", f"the field {quoted(place)} is unknown")
        case _ if "prefixes" in error["loc"]:
            return InputError("invalid-request", f"{place}: {error['msg'].lower()}")
        case "int_type":
            fault, code = "is not an integer", "invalid-element"
        case "greater_than_equal":
            fault, code = "is out of range: elements are numbered from 0", "element-out-of-range"
        case "less_than":
            fault = f"is out of range: no matroid has more than {MAX_ELEMENTS:,} elements"
            code = "element-out-of-range"
        case _:
            return InputError("invalid-request", f"{place or 'the body'}: {error['msg'].lower()}")
    return InputError(code, f"element {json.dumps(error['input'])[:60]} at {place} {fault}")
