"""Queries as arrays: the groups that algorithms ask, and the batch that carries them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from matroid_common.batch import EMPTY as EMPTY
from matroid_common.batch import BatchLayout, pieces
from matroid_common.batch import Ints as Ints

Answers = NDArray[np.bool_]


def ascending(elements: Ints) -> tuple[int, ...]:
    """Elements as results list them."""
    return tuple(np.sort(elements).tolist())


class Group(NamedTuple):
    """Queries that share a base. Query i is `base` plus the next `lengths[i]` of `extras`."""

    base: Ints
    extras: Ints
    lengths: Ints


class PrefixGroup(NamedTuple):
    """Query i is the first `prefixes[i]` of `base`, plus the next `lengths[i]` of `extras`.

    The prefixes never shrink, so that a server can answer them all in one pass over the base.
    """

    base: Ints
    extras: Ints
    lengths: Ints
    prefixes: Ints

    def spelled_out(self) -> Group:
        """The same queries over their shortest prefix, with the rest of each among its extras."""
        shared = int(self.prefixes.min(initial=len(self.base)))
        extras = [EMPTY]
        for prefix, own in zip(
            self.prefixes.tolist(), pieces(self.extras, self.lengths), strict=True
        ):
            extras += self.base[shared:prefix], own
        lengths = (self.prefixes - shared + self.lengths).astype(np.int32)
        return Group(self.base[:shared], np.concatenate(extras), lengths)


class Batch(BatchLayout):
    """Groups laid end to end, in the order of the binary body's sections."""

    __slots__ = ()

    @classmethod
    def of(cls, groups: Sequence["Group | PrefixGroup | Batch"]) -> Self:
        """One batch of these groups, or of smaller batches, in their order."""
        if all(type(group) is Group for group in groups):
            return cls._of_groups(groups)  # type: ignore[arg-type]
        batches = list(map(_as_batch, groups))
        sections = zip(*(batch.sections for batch in batches), strict=True)
        base_sizes, counts, lengths, bases, extras = map(_joined, sections)
        prefixes = None
        if any(batch.prefixes is not None for batch in batches):
            prefixes = _joined([batch.base_shares() for batch in batches])
        return cls(base_sizes, counts, lengths, bases, extras, prefixes)

    @classmethod
    def _of_groups(cls, groups: Sequence[Group]) -> Self:
        if not groups:
            return cls(EMPTY, EMPTY, EMPTY, EMPTY, EMPTY)
        bases, extras, lengths = zip(*groups, strict=True)
        return cls(
            np.fromiter(map(len, bases), np.int32, len(groups)),
            np.fromiter(map(len, lengths), np.int32, len(groups)),
            _joined(lengths),
            _joined(bases),
            _joined(extras),
        )

    def groups(self) -> Iterator[Group]:
        """Each group, with any prefixes spelled out."""
        if self.prefixes is None:
            return self._whole_groups()
        return (group.spelled_out() for group in self.prefix_groups())

    def prefix_groups(self) -> Iterator[PrefixGroup]:
        """Each group, with the share of its base that each query holds."""
        shares = pieces(self.base_shares(), self.counts)
        for group, prefixes in zip(self._whole_groups(), shares, strict=True):
            yield PrefixGroup(*group, prefixes)

    def spelled_out(self) -> "Batch":
        """The same queries with no prefixes, which may take far more room."""
        return self if self.prefixes is None else Batch.of(list(self.groups()))

    def cut(self, start: int, stop: int) -> "Batch":
        """Queries `start` up to `stop`, at least one. A group that is split keeps its base."""
        return Cutter(self).cut(start, stop)

    def _whole_groups(self) -> Iterator[Group]:
        extra = 0
        bases, lengths = pieces(self.bases, self.base_sizes), pieces(self.lengths, self.counts)
        for base, own in zip(bases, lengths, strict=True):
            total = int(own.sum())
            yield Group(base, self.extras[extra : extra + total], own)
            extra += total


class Cutter:
    """Cuts many stretches from one batch, each in time that depends on its own length alone."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch

    def cut(self, start: int, stop: int) -> Batch:
        batch = self.batch
        stop = min(stop, len(batch))
        if start == 0 and stop == len(batch):
            return batch
        queries, bases, extras = self._offsets
        # The groups that hold the first and the last query.
        first, last = (queries.searchsorted((start, stop - 1), side="right") - 1).tolist()
        bounds = queries[first : last + 2].copy()
        bounds[0], bounds[-1] = start, stop
        return Batch(
            batch.base_sizes[first : last + 1],
            (bounds[1:] - bounds[:-1]).astype(np.int32),
            batch.lengths[start:stop],
            batch.bases[bases[first] : bases[last + 1]],
            batch.extras[extras[start] : extras[stop]],
            None if batch.prefixes is None else batch.prefixes[start:stop],
        )

    @cached_property
    def _offsets(self) -> list[NDArray[np.int64]]:
        """Where each group's queries, each group's base and each query's extras begin."""
        lengths = self.batch.counts, self.batch.base_sizes, self.batch.lengths
        return [np.concatenate(([0], own.cumsum(dtype=np.int64))) for own in lengths]


def _as_batch(group: Group | PrefixGroup | Batch) -> Batch:
    if isinstance(group, Batch):
        return group
    base_size, count = np.array([[len(group.base)], [len(group.lengths)]], np.int32)
    prefixes = group.prefixes if isinstance(group, PrefixGroup) else None
    return Batch(base_size, count, group.lengths, group.base, group.extras, prefixes)


def _joined(arrays: Sequence[Ints]) -> Ints:
    return np.concatenate(arrays, dtype=np.int32)
