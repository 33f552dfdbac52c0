"""Batches of queries: checking them, and rewriting them for the kernels."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from matroid_common.batch import EMPTY, BatchLayout, pieces
from matroid_server.errors import InputError
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine

_ZERO: Ints = np.zeros(1, np.int32)
_ONE: Ints = np.ones(1, np.int32)
# A plain batch ends once it holds this many elements, which is 4 MiB. One group may hold more.
_PIECE_ELEMENTS = 1 << 20


class Batch(BatchLayout):
    """A batch, with the checks and the rewritings that the server's matroids need."""

    __slots__ = ()

    @classmethod
    def single(cls, elements: ArrayLike) -> Self:
        """One query."""
        try:
            base = np.ascontiguousarray(elements, np.int32)
        except OverflowError:
            element = max(np.asarray(elements, object), key=abs)
            raise InputError("element-out-of-range", f"element {element} is out of range") from None
        return cls(np.array((len(base),), np.int32), _ONE, _ZERO, base, EMPTY)

    @classmethod
    def sharing(cls, base: Ints, queries: Sequence[Ints]) -> Self:
        """One group."""
        return cls(
            np.array((len(base),), np.int32),
            np.array((len(queries),), np.int32),
            np.fromiter(map(len, queries), np.int32, len(queries)),
            base,
            np.concatenate((EMPTY, *queries)),
        )

    def groups(self) -> Iterator[tuple[Ints, list[Ints]]]:
        """The base and each query's extras, for every group that has a query. No prefixes."""
        queries = pieces(self.extras, self.lengths)
        bases = pieces(self.bases, self.base_sizes)
        for base, count in zip(bases, self.counts.tolist(), strict=True):
            if count:
                yield base, [next(queries) for _ in range(count)]

    def each_group(self) -> Iterator["Batch"]:
        """Every group that has a query, as a batch of its own."""
        query = extra = 0
        for group, base in enumerate(pieces(self.bases, self.base_sizes)):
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


class Regrouping(NamedTuple):
    """The sizes in a plain batch that asks the same queries as a batch with prefixes.

    Consecutive queries share the shortest of their prefixes, and have the rest among their extras.
    """

    base_sizes: Ints
    counts: Ints
    lengths: Ints

    @classmethod
    def of(cls, batch: Batch) -> "Regrouping":
        """Takes time and memory for each query, but none for each element."""
        prefixes = batch.base_shares()
        opens_group = np.zeros(len(batch), np.int32)
        open_groups()(batch.counts, prefixes, opens_group)
        firsts = np.flatnonzero(opens_group)
        base_sizes = prefixes[firsts]
        counts = np.diff(firsts, append=len(batch)).astype(np.int32)
        return cls(base_sizes, counts, batch.sizes() - base_sizes.repeat(counts))


def spelled_out(batch: Batch) -> Iterator[Batch]:
    """The same queries, in order, as batches of a bounded size that have no prefixes."""
    regrouped = Regrouping.of(batch)
    rests = _rests(batch, regrouped)
    bases: list[Ints] = []
    extras: list[Ints] = []
    first_group = first_query = query = held = 0
    for group, count in enumerate(regrouped.counts.tolist()):
        for _ in range(count):
            shared, unshared, own = next(rests)
            extras += unshared, own
            held += len(unshared) + len(own) + 1
        bases.append(shared)
        query, held = query + count, held + len(shared)
        if held >= _PIECE_ELEMENTS or query == len(batch):
            groups = slice(first_group, group + 1)
            yield Batch(
                regrouped.base_sizes[groups],
                regrouped.counts[groups],
                regrouped.lengths[first_query:query],
                np.concatenate(bases),
                np.concatenate(extras),
            )
            bases, extras, first_group, first_query, held = [], [], group + 1, query, 0


def _rests(batch: Batch, regrouped: Regrouping) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Each query in three parts: what its new group shares, the rest of its prefix, its extras."""
    starts = (batch.base_sizes.cumsum() - batch.base_sizes).repeat(batch.counts)
    middles = starts + regrouped.base_sizes.repeat(regrouped.counts)
    ends = starts + batch.base_shares()
    extra = 0
    for start, middle, end, length in zip(starts, middles, ends, batch.lengths, strict=True):
        own = batch.extras[extra : extra + length]
        yield batch.bases[start:middle], batch.bases[middle:end], own
        extra += length


@kernel
def open_groups(counts: Ints, prefixes: Ints, opens_group: WritableInts) -> None:
    """Open a new group once repeating elements among the extras would take more than a new base."""
    query = 0
    for count in counts:
        shared = repeated = 0
        for i in range(query, query + count):
            repeated += prefixes[i] - shared
            if i == query or repeated > prefixes[i]:
                opens_group[i], shared, repeated = 1, prefixes[i], 0
        query += count
