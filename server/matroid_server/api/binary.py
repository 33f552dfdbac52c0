"""The packed body of a batch. docs/http-api.md has its layout."""

import struct

import numpy as np

from matroid_server.errors import InputError, check_limit
from matroid_server.limits import MAX_BATCH_QUERIES
from matroid_server.matroids import Batch

BATCH_TYPE = "application/vnd.matroid.batch"
ANSWERS_TYPE = "application/vnd.matroid.answers"
MAGIC = b"MOB1"
PREFIX_MAGIC = b"MOB2"
"""Starts a body that has one more section, the prefixes, between the lengths and the bases."""

_HEADER = struct.Struct("<4sIII")
_WORD = 4


def decode(body: bytes) -> tuple[str, Batch]:
    """The name or id of the matroid, and the batch."""
    if len(body) < _HEADER.size:
        raise _wrong_length(body, f"at least {_HEADER.size}")
    magic, name_bytes, groups, queries = _HEADER.unpack_from(body)
    if magic not in (MAGIC, PREFIX_MAGIC):
        raise _malformed(f"starts with {magic!r}, not {MAGIC!r} or {PREFIX_MAGIC!r}")
    name_end = _HEADER.size + name_bytes
    start = name_end + -name_bytes % _WORD
    sizes_end = 2 * groups + queries
    prefixes_end = sizes_end + (queries if magic == PREFIX_MAGIC else 0)
    if len(body) < start + _WORD * prefixes_end:
        raise _wrong_length(body, f"at least {start + _WORD * prefixes_end:,}")
    check_limit("the number of queries in the batch", queries, MAX_BATCH_QUERIES)

    # Read as unsigned, a negative size is one that no body is long enough for.
    sizes = np.frombuffer(body, "<u4", sizes_end, start)
    of_groups = sizes[: 2 * groups].reshape(2, groups)
    in_bases, counted = np.add.reduce(of_groups, axis=1, dtype=np.int64).tolist()
    in_extras = int(np.add.reduce(sizes[2 * groups :], dtype=np.int64))
    if counted != queries:
        raise _malformed(f"declares {queries:,} queries, but its groups count {counted:,}")
    bases_end = prefixes_end + in_bases
    if len(body) != start + _WORD * (bases_end + in_extras):
        raise _wrong_length(body, f"{start + _WORD * (bases_end + in_extras):,}")
    if any(body[name_end:start]):
        raise _malformed("pads the matroid's name with bytes that are not zero")
    try:
        matroid = body[_HEADER.size : name_end].decode()
    except UnicodeDecodeError:
        raise _malformed("has a matroid name that is not UTF-8") from None

    words = np.frombuffer(body, "<i4", offset=start).astype(np.int32, copy=False)
    return matroid, Batch(
        base_sizes=words[:groups],
        counts=words[groups : 2 * groups],
        lengths=words[2 * groups : sizes_end],
        bases=words[prefixes_end:bases_end],
        extras=words[bases_end:],
        prefixes=words[sizes_end:prefixes_end] if magic == PREFIX_MAGIC else None,
    )


def _malformed(fault: str) -> InputError:
    return InputError("malformed-body", f"the binary body {fault}")


def _wrong_length(body: bytes, expected: str) -> InputError:
    return _malformed(f"has {len(body):,} bytes, but its layout calls for {expected}")
