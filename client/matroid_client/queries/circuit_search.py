"""Finding many fundamental circuits side by side.

An independent set plus one element holds at most one circuit. So the set stays dependent without a
chunk just when the chunk has no member of that circuit, and any number of chunks can be tested at
once. A search keeps chunks that each hold a member, splits them, and drops the pieces that hold
none, so its queries shrink as it goes. A circuit with k members among m candidates costs about
3 k m, in at most 2 log2(m) + 1 rounds.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from matroid_client.oracle.batch import EMPTY, Answers, Group, Ints
from matroid_client.queries.asking import Asking
from matroid_client.queries.group_testing import Indices, ranges

# The most elements that searches hold at once, and that one request spells out: 16 MiB of them.
MOST_CELLS = 1 << 22


class Search(NamedTuple):
    """`members` and `candidates` together are independent, and with `element` they are dependent.

    `members` are already known to be in the circuit. Candidates that are likely to be in it
    together should stand next to each other.
    """

    element: int
    candidates: Ints
    members: Ints = EMPTY


def find_circuits(
    searches: Sequence[Search], on_found: Callable[[int, Ints], None] | None = None
) -> Asking[list[Ints]]:
    """For each search, its circuit without its element: the members, then candidates in order.

    `on_found` is given a search's index and that circuit as soon as it is known, so a run that is
    stopped keeps what it has finished. It ends whatever the oracle answers.
    """
    circuits = [EMPTY] * len(searches)
    sizes = np.array([1 + len(s.members) + len(s.candidates) for s in searches], np.intp)
    for start, stop in _stretches(sizes):
        chunks = _Chunks(searches[start:stop])
        yield from chunks.drop_unneeded(np.flatnonzero(~chunks.needed))
        while len(chunks.lengths):
            for index, circuit in chunks.take_finished():
                circuits[start + index] = circuit
                if on_found:
                    on_found(start + index, circuit)
            yield from chunks.halve()
    return circuits


def _stretches(sizes: Indices) -> list[tuple[int, int]]:
    """Consecutive stretches of `sizes` that each add up to about `MOST_CELLS` at most."""
    starts = np.flatnonzero(np.diff((sizes.cumsum() - sizes) // MOST_CELLS, prepend=-1)).tolist()
    return list(zip(starts, [*starts[1:], len(sizes)], strict=False))


class _Chunks:
    """What is left of each search's set, laid end to end in `cells` and cut into chunks."""

    def __init__(self, searches: Sequence[Search]) -> None:
        pieces = [piece for s in searches for piece in ([s.element], s.members, s.candidates)]
        self.cells: Ints = np.concatenate(pieces, dtype=np.int32, casting="unsafe")
        known = np.array([1 + len(s.members) for s in searches], np.intp)
        unknown = np.array([len(s.candidates) for s in searches], np.intp)
        counts = known + (unknown > 0)
        self.owners: Indices = np.arange(len(searches)).repeat(counts)
        """By chunk: its search."""
        self.lengths: Indices = np.ones(len(self.owners), np.intp)
        self.needed: Answers = np.ones(len(self.owners), np.bool_)
        """By chunk: known to hold a member of the circuit."""
        last = (counts.cumsum() - 1)[unknown > 0]
        self.lengths[last], self.needed[last] = unknown[unknown > 0], False

    def halve(self) -> Asking[None]:
        """Split every chunk that is longer than 1, and keep the halves that hold a member."""
        split = self.lengths > 1
        seconds = (1 + split).cumsum()[split] - 1
        self.owners, self.lengths = self.owners.repeat(1 + split), self.lengths.repeat(1 + split)
        self.lengths[seconds] //= 2
        self.lengths[seconds - 1] -= self.lengths[seconds]
        self.needed = np.ones(len(self.lengths), np.bool_)
        # If the second half can go, the first needs no test.
        self.needed[seconds - 1] = ~(yield from self._are_needed(seconds))
        self._keep(np.delete(np.arange(len(self.lengths)), seconds[self.needed[seconds - 1]]))
        yield from self.drop_unneeded(np.flatnonzero(~self.needed))

    def drop_unneeded(self, tested: Indices) -> Asking[None]:
        self.needed[tested] = yield from self._are_needed(tested)
        self._keep(np.flatnonzero(self.needed))

    def take_finished(self) -> list[tuple[int, Ints]]:
        """Remove the searches whose chunks are all single, and return their circuits."""
        going = np.isin(self.owners, self.owners[self.lengths > 1])
        if going.all():
            return []
        owners, starts = np.unique(self.owners[~going], return_index=True)
        circuits = np.split(self.cells[(~going).repeat(self.lengths)], starts[1:])
        self._keep(np.flatnonzero(going))
        return [(owner, own[1:]) for owner, own in zip(owners.tolist(), circuits, strict=True)]

    def _are_needed(self, tested: Indices) -> Asking[Answers]:
        """For each of these chunks, whether its search's set is independent without it."""
        bounds = np.concatenate(([0], self.lengths.cumsum()))
        first = bounds[self.owners.searchsorted(self.owners[tested], side="left")]
        end = bounds[self.owners.searchsorted(self.owners[tested], side="right")]
        # A query is the cells before its chunk and the cells after it.
        starts = np.column_stack((first, bounds[tested + 1]))
        stops = np.column_stack((bounds[tested], end))
        sizes = end - first - self.lengths[tested]
        answers = np.empty(len(tested), np.bool_)
        for low, high in _stretches(sizes):
            extras = self.cells[ranges(starts[low:high].ravel(), stops[low:high].ravel())]
            answers[low:high] = yield [Group(EMPTY, extras, sizes[low:high].astype(np.int32))]
        return answers

    def _keep(self, chunks: Indices) -> None:
        kept = np.zeros(len(self.lengths), np.bool_)
        kept[chunks] = True
        self.cells = self.cells[kept.repeat(self.lengths)]
        self.owners, self.lengths = self.owners[chunks], self.lengths[chunks]
        self.needed = self.needed[chunks]
