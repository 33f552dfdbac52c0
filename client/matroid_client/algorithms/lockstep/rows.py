"""Independent sets in a fixed order, so that many searches can ask about their prefixes at once."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple, Protocol

import numpy as np

from matroid_client.algorithms.arrays import Indices, ranges
from matroid_client.algorithms.asking import Asking
from matroid_client.oracle.batch import Answers, Batch, Ints

NO_INDICES: Indices = np.empty(0, np.intp)


class Probes(NamedTuple):
    """Query i is the first `prefixes[i]` of row `rows[i]`, and the next `lengths[i]` `extras`."""

    rows: Indices
    prefixes: Indices
    extras: Indices
    lengths: Indices

    @classmethod
    def singly(cls, rows: Indices, prefixes: Indices, elements: Indices) -> "Probes":
        """One element for each query."""
        return cls(rows, prefixes, elements, np.ones(len(rows), np.intp))


class Search(Protocol):
    """Something that has queries for the next request, perhaps none, and learns their answers."""

    def probes(self) -> Probes: ...
    def learn(self, independent: Answers) -> None: ...


class Rows:
    """Rows of these `sizes`, laid end to end in `cells`. The oracle calls element e `names[e]`."""

    def __init__(self, cells: Indices, sizes: Indices, names: Ints) -> None:
        self.cells, self.sizes = cells, sizes
        self.starts = sizes.cumsum() - sizes
        self.names, self._named_cells = names, names.take(cells)

    def row(self, index: int) -> Ints:
        """In the oracle's numbers."""
        return self._named_cells[self.starts[index] :][: self.sizes[index]]

    def ask(self, *searches: Search, tails: "Rows | None" = None) -> Asking[None]:
        """Put the next queries of all these searches in one request, which sends each row once.

        A prefix that is longer than its row goes on into the same row of `tails`.
        """
        each = [search.probes() for search in searches]
        probes = Probes(*map(np.concatenate, zip(*each, strict=True)))
        answers = np.empty(len(probes.rows), np.bool_)
        if len(answers):
            room = self.sizes + 1 if tails is None else self.sizes + tails.sizes + 1
            order = stable_order((room.cumsum() - room).take(probes.rows) + probes.prefixes)
            answers[order] = yield [self._batch(probes, order, tails)]
        stops = np.cumsum([len(own.rows) for own in each])
        for search, own in zip(searches, np.split(answers, stops[:-1]), strict=True):
            search.learn(own)

    def _batch(self, probes: Probes, order: Indices, tails: "Rows | None") -> Batch:
        """One group for each row, given the `order` of the probes by row and then by prefix."""
        rows, prefixes, lengths = probes.rows[order], probes.prefixes[order], probes.lengths[order]
        lasts = np.flatnonzero(np.diff(rows, append=-1))
        asked, sizes = rows[lasts], prefixes[lasts]
        own = np.minimum(sizes, self.sizes[asked])
        pieces = self._fronts(asked, own)
        if tails is not None:
            pairs = zip(pieces, tails._fronts(asked, sizes - own), strict=True)
            pieces = list(chain.from_iterable(pairs))
        stops = probes.lengths.cumsum()[order]
        return Batch(
            base_sizes=sizes.astype(np.int32),
            counts=np.diff(lasts, prepend=-1).astype(np.int32),
            lengths=lengths.astype(np.int32),
            bases=np.concatenate(pieces),
            extras=self.names.take(probes.extras.take(ranges(stops - lengths, stops))),
            prefixes=prefixes.astype(np.int32),
        )

    def _fronts(self, rows: Indices, sizes: Indices) -> list[Ints]:
        starts = self.starts[rows]
        bounds = zip(starts.tolist(), (starts + sizes).tolist(), strict=True)
        return [self._named_cells[start:stop] for start, stop in bounds]


def joined(pieces: Sequence[Indices]) -> Indices:
    return np.concatenate((NO_INDICES, *pieces))


def counting(counts: Indices) -> Indices:
    """0, 1, 2 and so on, from the start again for each of `counts`."""
    return ranges(np.zeros_like(counts), counts)


def leading(flags: Answers, counts: Indices) -> Indices:
    """For consecutive runs of these `counts` of flags, how many come before the first false one."""
    starts = counts.cumsum() - counts
    false = np.append(np.flatnonzero(~flags), len(flags))
    false_before = np.append(0, (~flags).cumsum())
    passed: Indices = np.minimum(false.take(false_before.take(starts)) - starts, counts)
    return passed


def stable_order(keys: Indices) -> Indices:
    """The order that sorts keys from 0 to 2**32, with ties as given.

    NumPy's own is several times slower, except on keys of 16 bits.
    """
    largest = int(keys.max(initial=0))
    if largest < 1 << 16:
        return keys.astype(np.min_scalar_type(largest), copy=False).argsort(stable=True)
    with_positions = keys.astype(np.intp)
    with_positions <<= 31
    with_positions |= np.arange(len(keys))
    with_positions.sort()
    with_positions &= (1 << 31) - 1
    return with_positions
