"""Rows of different lengths, laid end to end in flat arrays."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from matroid_client.oracle.batch import EMPTY, Answers, Group, Ints

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Hashes = NDArray[np.uint64]

NO_INDICES: Indices = np.empty(0, np.intp)


def ranges(starts: Indices, stops: Indices) -> Indices:
    """The integers from each start up to its stop, laid end to end."""
    lengths = stops - starts
    ends = lengths.cumsum()
    offsets: Indices = (stops - ends).repeat(lengths)
    return offsets + np.arange(len(offsets))


def lengths_of(rows: Sequence[Ints | Indices]) -> Indices:
    return np.fromiter(map(len, rows), np.intp, len(rows))


def starts_of(lengths: Indices) -> Indices:
    """Where each row begins, when rows of these lengths are laid end to end."""
    starts: Indices = lengths.cumsum() - lengths
    return starts


def joined(pieces: Sequence[Indices]) -> Indices:
    return np.concatenate((NO_INDICES, *pieces))


def counting(counts: Indices) -> Indices:
    """0, 1, 2 and so on, from the start again for each of `counts`."""
    return ranges(np.zeros_like(counts), counts)


def leading(flags: Answers, counts: Indices) -> Indices:
    """For consecutive runs of these `counts` of flags, how many come before the first false one."""
    starts = starts_of(counts)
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


def by_key(keys: Indices) -> list[tuple[int, Indices]]:
    """Each distinct key, with the positions that hold it."""
    order = keys.argsort(kind="stable")
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1)).tolist()
    bounds = zip(starts, [*starts[1:], len(keys)], strict=False)
    return [(int(keys[order[start]]), order[start:stop]) for start, stop in bounds]


def at_or_above(counts: Indices) -> Indices:
    """From the number of elements at each level, the number at that level or a higher one."""
    return counts[::-1].cumsum()[::-1]


@dataclass(frozen=True)
class Sets:
    """Set i is the next `lengths[i]` of `members`."""

    members: Ints
    lengths: Ints

    @classmethod
    def of(cls, sets: Sequence[Sequence[int] | Ints]) -> Self:
        lengths = np.fromiter(map(len, sets), np.int32, len(sets))
        if sets and isinstance(sets[0], np.ndarray):
            return cls(np.concatenate(sets, dtype=np.int32), lengths)
        return cls(np.fromiter(chain.from_iterable(sets), np.int32, int(lengths.sum())), lengths)

    @classmethod
    def joined(cls, parts: Sequence["Sets"]) -> Self:
        """The sets of each part in turn."""
        return cls(
            np.concatenate([EMPTY, *(part.members for part in parts)]),
            np.concatenate([EMPTY, *(part.lengths for part in parts)]),
        )

    @classmethod
    def grouped(cls, members: Ints, owners: Ints | Indices, count: int) -> Self:
        """`count` sets, where each of `members` goes to the set that `owners` names."""
        lengths = np.bincount(owners, minlength=count).astype(np.int32)
        return cls(members[np.argsort(owners, kind="stable")], lengths)

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, index: int) -> Ints:
        return self.members[self.bounds[index] : self.bounds[index + 1]]

    def __iter__(self) -> Iterator[Ints]:
        return (self.members[start:stop] for start, stop in pairwise(self.bounds.tolist()))

    @cached_property
    def bounds(self) -> Indices:
        """Where each set starts in `members`, and then where the last one ends."""
        return np.concatenate(([0], self.lengths.cumsum(dtype=np.intp)))

    @property
    def owners(self) -> Indices:
        """For each entry of `members`, the number of its set."""
        return np.arange(len(self)).repeat(self.lengths)

    @property
    def firsts(self) -> Ints:
        """The first member of each set. None may be empty."""
        return self.members[self.bounds[:-1]]

    @property
    def rests(self) -> "Sets":
        """Each set without its first member."""
        return Sets(np.delete(self.members, self.bounds[:-1]), self.lengths - 1)

    def led_by(self, elements: Ints) -> "Sets":
        """Each set with one of `elements` put in front."""
        return Sets(np.insert(self.members, self.bounds[:-1], elements), self.lengths + 1)

    def take(self, chosen: Indices | Ints | Answers) -> "Sets":
        """The sets that an array of numbers or of flags chooses."""
        starts, stops = self.bounds[:-1][chosen], self.bounds[1:][chosen]
        return Sets(self.members[ranges(starts, stops)], self.lengths[chosen])

    def renamed(self, name: Ints) -> "Sets":
        return Sets(name[self.members], self.lengths)

    def sums(self, values: NDArray[Any]) -> NDArray[Any]:
        """Given a whole number or a flag for each entry of `members`, each set's sum."""
        running = values.cumsum()
        return np.diff(np.concatenate((np.zeros(1, running.dtype), running))[self.bounds])

    def within(self, flagged: Answers) -> Answers:
        """For each set, whether all of its members are flagged."""
        inside: Answers = self.sums(~flagged[self.members]) == 0
        return inside

    def greatest(self, values: Ints) -> Ints:
        """Given a number for each entry of `members`, each set's greatest, or -1 if it is empty."""
        greatest = np.full(len(self), -1, np.int32)
        filled = self.lengths > 0
        greatest[filled] = np.maximum.reduceat(values, self.bounds[:-1][filled])
        return greatest

    def hashes(self) -> Hashes:
        """Sixty-four bits for each set, whatever the order of its members."""
        return self.sums(scrambled(self.members))

    def distinct(self) -> tuple["Sets", Indices]:
        """One of each kind of set, going by hashes, and the kind of each set."""
        hashes, kinds = np.unique(self.hashes(), return_inverse=True)
        examples = np.full(len(hashes), len(self))
        np.minimum.at(examples, kinds, np.arange(len(self)))  # Quicker than `return_index`.
        return self.take(examples), kinds

    def queries(self) -> Group:
        """One query for each set."""
        return Group(EMPTY, self.members, self.lengths)

    def tuples(self) -> tuple[tuple[int, ...], ...]:
        members, bounds = tuple(self.members.tolist()), self.bounds.tolist()
        return tuple(map(members.__getitem__, map(slice, bounds, bounds[1:])))


def scrambled(numbers: Ints | Indices) -> Hashes:
    """Sixty-four bits for each number that look random, by the SplitMix64 generator."""
    bits: Hashes = (numbers.astype(np.uint64) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


NO_SETS = Sets(EMPTY, EMPTY)
