"""Prefix batches rewritten as plain ones, for the matroids whose kernels take no prefixes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel

# A plain batch ends once it holds this many elements, which is 4 MiB. One group may hold more.
_PIECE_ELEMENTS = 1 << 20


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
    """The same queries, in order, as plain batches of a bounded size."""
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
