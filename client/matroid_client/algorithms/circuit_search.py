"""Finding many circuits side by side, by narrowing sets of candidates down.

An independent set plus one element holds at most one circuit. So the set stays dependent without a
chunk just when the chunk has no member of that circuit, and any number of chunks can be tested at
once. A search drops the chunks that hold no member and halves the others, so its queries shrink as
it goes. It ends when every chunk is a single member, which it does whatever the oracle answers.

A circuit with k members among m candidates costs about 3 k m, in at most 2 log2(m) + 1 rounds.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from matroid_client.algorithms.arrays import Indices, ranges
from matroid_client.algorithms.asking import Asking
from matroid_client.oracle.batch import EMPTY, Answers, Batch, Ints

# The most elements that one request spells out: 16 MiB of them.
MOST_CELLS = 1 << 22
# Copying a slice takes about as long as picking this many elements one by one.
LONG_SLICE = 48
# With this `haste` a search pays some 5% more than by one query at a time, in far fewer requests.
THRIFTY = 0.15

OnFound = Callable[[Indices, Ints], None]
"""Is given the places of some elements, and the members that make a circuit with each of them."""


class Search(NamedTuple):
    """`members` and `candidates` together are independent, and with `element` they are dependent.

    `members` are already known to be in the circuit. Candidates that are likely to be in it
    together should stand next to each other. If nearly all are `likely` to be, each is tested at
    once, which takes one round and costs their number squared.
    """

    element: int
    candidates: Ints
    members: Ints = EMPTY
    likely: bool = False


def find_circuits(
    searches: Sequence[Search],
    on_found: Callable[[int, Ints], None] | None = None,
    *,
    haste: float = math.inf,
) -> Asking[list[Ints]]:
    """For each search, its circuit without its element: the members, then candidates in order.

    `on_found` is given a search's index and that circuit as soon as it is known, so a run that is
    stopped keeps what it has finished. A lower `haste`, as in `Narrowing`, lowers the bill and
    takes more rounds. It ends whatever the oracle answers.
    """
    circuits = [EMPTY] * len(searches)

    def keep(first: int, places: Indices, rest: Ints) -> None:
        index = first + int(places[0])
        circuits[index] = rest
        if on_found:
            on_found(index, rest)

    sizes = np.array([1 + len(s.members) + len(s.candidates) for s in searches], np.intp)
    for part in _stretches(sizes):
        yield from _narrowing(searches[part], haste).run(partial(keep, part.start))
    return circuits


class Chunks(NamedTuple):
    """Stretches of an array of candidates. `owners` number their sets, and never fall."""

    owners: Indices
    starts: Indices
    stops: Indices
    needed: Answers
    """Known to hold a member of the circuit."""

    @classmethod
    def between(cls, cuts: Sequence[Indices]) -> "Chunks":
        """One set for each array of ascending cuts, with an untested chunk between every two."""
        starts = np.concatenate([own[:-1] for own in cuts])
        stops = np.concatenate([own[1:] for own in cuts])
        owners = np.arange(len(cuts)).repeat([len(own) - 1 for own in cuts])
        return cls(owners, starts, stops, np.zeros(len(starts), np.bool_)).take(starts < stops)

    @property
    def lengths(self) -> Indices:
        return self.stops - self.starts

    @property
    def unsettled(self) -> Answers:
        return ~self.needed | (self.lengths > 1)

    @property
    def cuts(self) -> Indices:
        """A chunk's test leaves it out from here on: all of it, or half if it is `needed`."""
        return np.where(self.needed, self.stops - self.lengths // 2, self.starts)

    def take(self, chosen: Indices | Answers) -> "Chunks":
        owners, starts, stops, needed = self
        return Chunks(owners[chosen], starts[chosen], stops[chosen], needed[chosen])

    def after(self, tested: Answers, hit: Answers) -> "Chunks":
        """What is left of them, given whether each test `hit` a member in what it left out."""
        cuts = np.where(tested, self.cuts, self.stops)
        # The part before a cut is still known as needed only if the part after it is not.
        fronts = self.owners, self.starts, cuts, self.needed & ~hit
        backs = self.owners, cuts, self.stops, hit
        owners, starts, stops, needed = map(_interleaved, fronts, backs)
        return Chunks(owners, starts, stops, needed).take(_interleaved(self.starts < cuts, hit))


class Narrowing:
    """Searches for the circuits of `elements`, each in the independent set that `homes` names.

    Each set spans its elements, and is made of `chunks` of `cells`. `homes` never fall. Elements
    with one home share the bases of their queries until their answers differ.

    A search tests its largest chunks first. Its next request may cost the share `haste` of what it
    has spent, so a low value lets each query gain from the last, and a high one saves requests.
    """

    def __init__(
        self, cells: Ints, chunks: Chunks, elements: Ints, homes: Indices, *, haste: float
    ) -> None:
        self._cells, self._chunks, self._haste = cells, chunks, haste
        self._elements, self._homes = elements, homes
        self._going = np.arange(len(elements))
        """The places of the elements whose searches go on. `_homes` is in step with it."""
        self._spent = np.ones(1 + max(homes.max(initial=-1), chunks.owners.max(initial=-1)))
        """By set: the sizes of the queries that led to it."""

    def run(self, on_found: OnFound) -> Asking[None]:
        self._report_finished(on_found)
        while len(self._going):
            tested = self._worth_testing()
            self._learn(tested, (yield from self._ask(tested)))
            self._report_finished(on_found)

    def _per_set(self, owners: Indices, values: Indices | Answers | None = None) -> Indices:
        """For each set, how many of `owners` name it, or the sum of their `values`."""
        return np.bincount(owners, values, len(self._spent)).astype(np.intp)

    def _bounds(self, owners: Indices) -> Indices:
        """Where each set's stretch of `owners` starts, and then where the last one ends."""
        return _offsets(self._per_set(owners))

    def _report_finished(self, on_found: OnFound) -> None:
        chunks, homes = self._chunks, self._homes
        occupied = self._per_set(homes) > 0
        is_open = occupied & (self._per_set(chunks.owners, chunks.unsettled) > 0)
        if is_open.all():
            return
        own_elements, own_chunks = self._bounds(homes), self._bounds(chunks.owners)
        for done in np.flatnonzero(occupied & ~is_open).tolist():
            members = self._cells[chunks.starts[own_chunks[done] : own_chunks[done + 1]]]
            on_found(self._going[own_elements[done] : own_elements[done + 1]], members)
        renumbered, chunks = is_open.cumsum() - 1, chunks.take(is_open[chunks.owners])
        self._going, self._homes = self._going[is_open[homes]], renumbered[homes[is_open[homes]]]
        self._chunks = chunks._replace(owners=renumbered[chunks.owners])
        self._spent = self._spent[is_open]

    def _worth_testing(self) -> Indices:
        """Each set's chunks whose tests could drop the most: one, or as many as it can afford."""
        chunks = self._chunks
        unsettled = np.flatnonzero(chunks.unsettled)
        owners, at_stake = chunks.owners[unsettled], (chunks.stops - chunks.cuts)[unsettled]
        ranked = unsettled[np.lexsort((-unsettled, -at_stake, owners))]
        place_in_set = np.arange(len(owners)) - owners.searchsorted(owners)
        affordable = self._haste * self._spent / (1 + self._per_set(chunks.owners, chunks.lengths))
        return np.sort(ranked[place_in_set + 1 <= np.maximum(affordable[owners], 1)])

    def _ask(self, tested: Indices) -> Asking[Answers]:
        """For each test in turn, whether its base is independent with each element of its set."""
        chunks = self._chunks
        own_elements, own_chunks = self._bounds(self._homes), self._bounds(chunks.owners)
        sets, left_out = chunks.owners[tested], (chunks.stops - chunks.cuts)[tested]
        # With all chunks laid end to end, a base is its set's stretch with one gap in it.
        offsets = _offsets(chunks.lengths)
        starts, stops = offsets[own_chunks[sets]], offsets[own_chunks[sets + 1]]
        gap_ends = offsets[tested + 1]
        sizes, counts = stops - starts - left_out, np.diff(own_elements)[sets]
        self._spent += self._per_set(sets, sizes + 1)
        answers = []
        for part in _stretches(sizes + counts):
            first, end = own_chunks[sets[part][0]], own_chunks[sets[part][-1] + 1]
            laid_out = _joined(self._cells, chunks.starts[first:end], chunks.stops[first:end])
            bases = _joined(
                laid_out,
                _interleaved(starts[part], gap_ends[part]) - offsets[first],
                _interleaved(gap_ends[part] - left_out[part], stops[part]) - offsets[first],
            )
            asking = self._going[ranges(own_elements[sets[part]], own_elements[sets[part] + 1])]
            extras = self._elements[asking]
            shape = sizes[part].astype(np.int32), counts[part].astype(np.int32)
            answers.append((yield [Batch(*shape, np.ones_like(extras), bases, extras)]))
        return np.concatenate(answers)

    def _learn(self, tested: Indices, answers: Answers) -> None:
        """Give each pattern of answers a copy of its set, and drop or split the tested chunks."""
        chunks, homes = self._chunks, self._homes
        own_tests, own_chunks = self._bounds(chunks.owners[tested]), self._bounds(chunks.owners)
        # The answer for a chunk and an element is at the chunk's row plus the element's column.
        rows = np.full(len(chunks.owners), -1)
        rows[tested] = _offsets(self._per_set(homes)[chunks.owners[tested]])[:-1]
        columns = np.arange(len(homes)) - self._bounds(homes)[homes]

        counts = np.diff(own_tests)[homes]
        tests = tested[ranges(own_tests[homes], own_tests[homes + 1])]
        new_homes = _alike(homes, answers[rows[tests] + columns.repeat(counts)], counts)
        examples = np.unique(new_homes, return_index=True)[1]
        parents, by_home = homes[examples], np.argsort(new_homes, kind="stable")
        self._going, self._homes = self._going[by_home], new_homes[by_home]
        self._spent = self._spent[parents]

        copied = ranges(own_chunks[parents], own_chunks[parents + 1])
        owners = np.arange(len(parents)).repeat(np.diff(own_chunks)[parents])
        hit = np.zeros(len(copied), np.bool_)
        was_tested = rows[copied] >= 0
        hit[was_tested] = answers[(rows[copied] + columns[examples][owners])[was_tested]]
        self._chunks = chunks.take(copied)._replace(owners=owners).after(was_tested, hit)


def _narrowing(searches: Sequence[Search], haste: float) -> Narrowing:
    """Each known member and each likely candidate is a chunk, and other candidates make one."""
    pieces = [piece for search in searches for piece in (search.members, search.candidates)]
    sizes = np.fromiter(map(len, pieces), np.intp, len(pieces))
    one_by_one = np.array([flag for search in searches for flag in (True, search.likely)])
    counts = np.where(one_by_one, sizes, sizes > 0)
    lengths = np.where(one_by_one, 1, sizes).repeat(counts)
    piece_of, stops = np.arange(len(pieces)).repeat(counts), lengths.cumsum()
    return Narrowing(
        np.concatenate(pieces, dtype=np.int32, casting="unsafe"),
        Chunks(piece_of // 2, stops - lengths, stops, needed=piece_of % 2 == 0),
        np.array([search.element for search in searches], np.int32),
        np.arange(len(searches)),
        haste=haste,
    )


def _stretches(sizes: Indices) -> list[slice]:
    """Consecutive stretches of `sizes` that each add up to about `MOST_CELLS` at most."""
    starts = np.flatnonzero(np.diff((sizes.cumsum() - sizes) // MOST_CELLS, prepend=-1)).tolist()
    return list(map(slice, starts, [*starts[1:], len(sizes)]))


def _offsets(lengths: Indices) -> Indices:
    """Where each of some pieces starts when they are laid end to end, and where the last ends."""
    return np.concatenate(([0], lengths.cumsum()))


def _interleaved(first: NDArray[Any], second: NDArray[Any]) -> NDArray[Any]:
    return np.column_stack((first, second)).ravel()


def _joined(cells: Ints, starts: Indices, stops: Indices) -> Ints:
    """The stretches of `cells` from each start up to its stop, laid end to end."""
    if (stops - starts).sum() <= LONG_SLICE * len(starts):
        return cells[ranges(starts, stops)]
    return np.concatenate([cells[own] for own in map(slice, starts.tolist(), stops.tolist())])


def _alike(homes: Indices, answers: Answers, counts: Indices) -> Indices:
    """A number for each element, the same for those with the same home and the same answers."""
    data, bounds = answers.tobytes(), pairwise(_offsets(counts).tolist())
    numbers: dict[tuple[int, bytes], int] = {}
    return np.array(
        [
            numbers.setdefault((home, data[start:stop]), len(numbers))
            for home, (start, stop) in zip(homes.tolist(), bounds, strict=True)
        ]
    )
