"""The layout of a batch of queries, as arrays and as the body that docs/http-api.md describes."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int32]

EMPTY: Ints = np.empty(0, np.int32)

BATCH_TYPE = "application/vnd.matroid.batch"
ANSWERS_TYPE = "application/vnd.matroid.answers"

_MAGIC = b"MOB1"
# Starts a body that has one more section, the prefixes, between the lengths and the bases.
_PREFIX_MAGIC = b"MOB2"
_HEADER = struct.Struct("<4sIII")
_WORD = 4


class MalformedBatch(ValueError):
    """Bytes that are no batch. The message completes "the binary body ..."."""


@dataclass(frozen=True, slots=True)
class BatchLayout:
    """Groups of queries, laid end to end in contiguous arrays.

    Each query is its group's base, or a prefix of it, plus its own extras.
    """

    base_sizes: Ints  # for each group
    counts: Ints  # for each group, its number of queries
    lengths: Ints  # for each query, its number of extras
    bases: Ints
    extras: Ints
    prefixes: Ints | None = None
    """For each query, how many of its base's first elements it holds. None means all of them.

    Within a group they never shrink, so a server answers every query in one pass over the base.
    """

    def __len__(self) -> int:
        """The number of queries."""
        return len(self.lengths)

    @property
    def sections(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        """The five arrays that every batch has."""
        return self.base_sizes, self.counts, self.lengths, self.bases, self.extras

    def base_shares(self) -> Ints:
        """For each query, how many of its elements come from its base."""
        return self.base_sizes.repeat(self.counts) if self.prefixes is None else self.prefixes

    def sizes(self) -> Ints:
        """|Q| for each query."""
        return self.base_shares() + self.lengths

    def queries(self) -> Iterator[Ints]:
        """Each query written out in full."""
        extras, shares = pieces(self.extras, self.lengths), pieces(self.base_shares(), self.counts)
        for base, prefixes in zip(pieces(self.bases, self.base_sizes), shares, strict=True):
            for prefix in prefixes.tolist():
                yield np.concatenate((base[:prefix], next(extras)))

    def encode(self, matroid: str) -> bytes:
        """The binary body that asks these queries of the matroid with this name or id."""
        name = matroid.encode()
        magic, arrays = _MAGIC, list(self.sections)
        if self.prefixes is not None:
            magic, arrays = _PREFIX_MAGIC, [*arrays[:3], self.prefixes, *arrays[3:]]
        head = _HEADER.pack(magic, len(name), len(self.counts), len(self))
        sections = [np.ascontiguousarray(array, "<i4").data for array in arrays]
        return b"".join([head, name, bytes(-len(name) % _WORD), *sections])

    @classmethod
    def decode(cls, body: bytes) -> tuple[str, Self]:
        """The name or id in a binary body, and the batch, which shares the body's memory."""
        if len(body) < _HEADER.size:
            raise _wrong_length(body, f"at least {_HEADER.size}")
        magic, name_bytes, groups, queries = _HEADER.unpack_from(body)
        if magic not in (_MAGIC, _PREFIX_MAGIC):
            raise MalformedBatch(f"starts with {magic!r}, not {_MAGIC!r} or {_PREFIX_MAGIC!r}")
        name_end = _HEADER.size + name_bytes
        start = name_end + -name_bytes % _WORD
        sizes_end = 2 * groups + queries
        prefixes_end = sizes_end + (queries if magic == _PREFIX_MAGIC else 0)
        if len(body) < start + _WORD * prefixes_end:
            raise _wrong_length(body, f"at least {start + _WORD * prefixes_end:,}")

        # Read as unsigned, a negative size is one that no body is long enough for.
        sizes = np.frombuffer(body, "<u4", sizes_end, start)
        of_groups = sizes[: 2 * groups].reshape(2, groups)
        in_bases, counted = np.add.reduce(of_groups, axis=1, dtype=np.int64).tolist()
        in_extras = int(np.add.reduce(sizes[2 * groups :], dtype=np.int64))
        if counted != queries:
            raise MalformedBatch(f"declares {queries:,} queries, but its groups count {counted:,}")
        bases_end = prefixes_end + in_bases
        if len(body) != start + _WORD * (bases_end + in_extras):
            raise _wrong_length(body, f"{start + _WORD * (bases_end + in_extras):,}")
        if any(body[name_end:start]):
            raise MalformedBatch("pads the matroid's name with bytes that are not zero")
        try:
            matroid = body[_HEADER.size : name_end].decode()
        except UnicodeDecodeError:
            raise MalformedBatch("has a matroid name that is not UTF-8") from None

        words = np.frombuffer(body, "<i4", offset=start).astype(np.int32, copy=False)
        return matroid, cls(
            base_sizes=words[:groups],
            counts=words[groups : 2 * groups],
            lengths=words[2 * groups : sizes_end],
            bases=words[prefixes_end:bases_end],
            extras=words[bases_end:],
            prefixes=words[sizes_end:prefixes_end] if magic == _PREFIX_MAGIC else None,
        )


def pieces(values: Ints, lengths: Ints) -> Iterator[Ints]:
    """`values` in consecutive pieces of these lengths."""
    start = 0
    for length in lengths.tolist():
        yield values[start : start + length]
        start += length


def _wrong_length(body: bytes, expected: str) -> MalformedBatch:
    return MalformedBatch(f"has {len(body):,} bytes, but its layout calls for {expected}")
