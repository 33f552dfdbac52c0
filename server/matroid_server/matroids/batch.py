"""Queries as arrays: groups that share a base, laid end to end."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from matroid_server.errors import InputError
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine

_EMPTY: Ints = np.empty(0, np.int32)
_ZERO: Ints = np.zeros(1, np.int32)
_ONE: Ints = np.ones(1, np.int32)


@dataclass(frozen=True, slots=True)
class Batch:
    """Each query is its group's base, or a prefix of it, plus its own extras.

    All the arrays are contiguous.
    """

    base_sizes: Ints  # for each group
    counts: Ints  # for each group, its number of queries
    lengths: Ints  # for each query, its number of extras
    bases: Ints
    extras: Ints
    prefixes: Ints | None = None
    """For each query, how many of its base's first elements it holds. None means all of them.

    Within a group they never shrink, so a kernel answers every query in one pass over the base.
    """

    @classmethod
    def single(cls, elements: ArrayLike) -> Self:
        """One query."""
        try:
            base = np.ascontiguousarray(elements, np.int32)
        except OverflowError:
            element = max(np.asarray(elements, object), key=abs)
            raise InputError("element-out-of-range", f"element {element} is out of range") from None
        return cls(np.array((len(base),), np.int32), _ONE, _ZERO, base, _EMPTY)

    @classmethod
    def sharing(cls, base: Ints, queries: Sequence[Ints]) -> Self:
        """One group."""
        return cls(
            np.array((len(base),), np.int32),
            np.array((len(queries),), np.int32),
            np.fromiter(map(len, queries), np.int32, len(queries)),
            base,
            np.concatenate((_EMPTY, *queries)),
        )

    def __len__(self) -> int:
        """The number of queries."""
        return len(self.lengths)

    @property
    def sections(self) -> tuple[Ints, Ints, Ints, Ints, Ints]:
        return self.base_sizes, self.counts, self.lengths, self.bases, self.extras

    def base_shares(self) -> Ints:
        """For each query, how many of its elements come from its base."""
        return self.base_sizes.repeat(self.counts) if self.prefixes is None else self.prefixes

    def sizes(self) -> Ints:
        """|Q| for each query."""
        return self.base_shares() + self.lengths

    def groups(self) -> Iterator[tuple[Ints, list[Ints]]]:
        """The base and each query's extras, for every group that has a query. No prefixes."""
        queries = _pieces(self.extras, self.lengths)
        bases = _pieces(self.bases, self.base_sizes)
        for base, count in zip(bases, self.counts.tolist(), strict=True):
            if count:
                yield base, [next(queries) for _ in range(count)]

    def each_group(self) -> Iterator["Batch"]:
        """Every group that has a query, as a batch of its own."""
        query = extra = 0
        for group, base in enumerate(_pieces(self.bases, self.base_sizes)):
            own = slice(query, query + int(self.counts[group]))
            extras = self.extras[extra : extra + self.lengths[own].sum()]
            if own.stop > query:
                sizes = self.base_sizes[group : group + 1], self.counts[group : group + 1]
                prefixes = None if self.prefixes is None else self.prefixes[own]
                yield Batch(*sizes, self.lengths[own], base, extras, prefixes)
            query, extra = own.stop, extra + len(extras)

    def with_base_after(self, front: Ints) -> "Batch":
        """A batch of one group, with `front` added to every query at the start of the base."""
        base = np.concatenate((front, self.bases))
        prefixes = None if self.prefixes is None else self.prefixes + len(front)
        base_sizes = self.base_sizes + len(front)
        return Batch(base_sizes, self.counts, self.lengths, base, self.extras, prefixes)

    def renamed(self, name: Ints) -> "Batch":
        """The same queries with element e called `name[e]`."""
        bases, extras = name.take(self.bases), name.take(self.extras)
        return Batch(self.base_sizes, self.counts, self.lengths, bases, extras, self.prefixes)

    def sorted_by(self, position: Ints) -> "Batch":
        """The same queries with element e renamed `position[e]`, each base and extras ascending.

        The batch must have no prefixes.
        """
        bases = _sort_pieces(position.take(self.bases), self.base_sizes)
        extras = _sort_pieces(position.take(self.extras), self.lengths)
        return Batch(self.base_sizes, self.counts, self.lengths, bases, extras)

    def check(self, size: int) -> None:
        """Refuse an element that is outside a ground set of `size`, or twice in a query or base.

        Also refuse a prefix that is longer than its base, or shorter than the one before it.
        """
        if self.prefixes is not None:
            self._check_prefixes(self.prefixes)
        found, element = first_fault()(*self.sections, self.base_shares(), size, scratch(size))
        if not found:
            return
        if 0 <= element < size:
            raise InputError("repeated-element", f"element {element} is repeated within a query")
        valid = f"the elements are 0 to {size - 1}" if size else "the matroid has no elements"
        raise InputError("element-out-of-range", f"element {element} is out of range: {valid}")

    def _check_prefixes(self, prefixes: Ints) -> None:
        groups = np.arange(len(self.counts)).repeat(self.counts)
        most = self.base_sizes[groups]
        least = np.zeros_like(prefixes)
        least[1:] = np.where(groups[1:] == groups[:-1], prefixes[:-1], 0)
        if not (wrong := (prefixes < least) | (prefixes > most)).any():
            return
        query = int(wrong.argmax())
        prefix = int(prefixes[query])
        if 0 <= prefix <= most[query]:
            fault = f"follows one of {least[query]:,}, but a group's prefixes must never shrink"
        else:
            fault = f"is out of range: its base has {most[query]:,} elements"
        raise InputError("invalid-request", f"the prefix {prefix:,} of query {query:,} {fault}")


def _pieces(values: Ints, lengths: Ints) -> Iterator[Ints]:
    start = 0
    for length in lengths.tolist():
        yield values[start : start + length]
        start += length


def _sort_pieces(values: Ints, lengths: Ints) -> Ints:
    if len(lengths) <= 1:
        values.sort()
        return values
    keys = (np.arange(len(lengths), dtype=np.int64) << 32).repeat(lengths) | values
    keys.sort()
    return keys.astype(np.int32)


@subroutine
def _mark(seen: WritableInts, elements: Ints, start: int, stop: int, size: int) -> int:
    """Set the bits of these elements, up to the first that is at fault. Returns where it ended."""
    for i in range(start, stop):
        element = elements[np.uint64(i)]
        if element < 0 or element >= size:
            return i
        word, bit = np.uint32(element >> 5), np.int32(1 << (element & 31))
        if seen[word] & bit:
            return i
        seen[word] |= bit
    return stop


@subroutine
def _unmark(seen: WritableInts, elements: Ints, start: int, stop: int) -> None:
    for i in range(start, stop):
        element = elements[np.uint64(i)]
        seen[np.uint32(element >> 5)] ^= np.int32(1 << (element & 31))


@kernel
def first_fault(
    base_sizes: Ints,
    counts: Ints,
    lengths: Ints,
    bases: Ints,
    extras: Ints,
    prefixes: Ints,
    size: int,
    seen: WritableInts,
) -> tuple[bool, int]:
    """Whether some element is out of range or repeated, and the first that is.

    `seen` has a bit for each element of the query in hand, so that it stays in a near cache.
    """
    base = query = extra = 0
    for group in range(len(counts)):
        marked, found, element = base, False, 0
        for _ in range(counts[group]):
            marked = _mark(seen, bases, marked, base + prefixes[query], size)
            if marked < base + prefixes[query]:
                break
            end = _mark(seen, extras, extra, extra + lengths[query], size)
            _unmark(seen, extras, extra, end)
            if end < extra + lengths[query]:
                found, element = True, extras[end]
                break
            query, extra = query + 1, end
        if not found:
            marked = _mark(seen, bases, marked, base + base_sizes[group], size)
            if marked < base + base_sizes[group]:
                found, element = True, bases[marked]
        if 32 * (marked - base) >= size:
            for word in range((size + 31) >> 5):
                seen[word] = 0
        else:
            _unmark(seen, bases, base, marked)
        if found:
            return True, element
        base = marked
    return False, 0
