"""A best basis, or as much of one as a run has proven."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar

from matroid_client.documents import Count, Flag, Number
from matroid_client.hints.report import HintReport
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result, pin_lines
from matroid_client.text_table import SHOWN_ROWS, screenful
from matroid_common.text import counted


@dataclass(frozen=True, kw_only=True)
class BasisResult(Result):
    """A best basis, or after a stop an independent set that is part of one.

    Some best basis holds all of `elements` and takes the rest from `undecided`. `weights` has one
    weight for each element of the ground set if the caller gave them, and is None if they were
    the matroid's own. The basis is the best of those that hold all of `include`, in the matroid
    without `exclude`.

    A run with a hint also fills `hint`, `circuits` and `ground_labels`. Each of `circuits` is an
    element that was left out, and then independent elements that span it and are included or no
    worse. `ground_labels` name all elements, so that the result can be a hint for another matroid.
    """

    task: ClassVar[str] = "basis"

    rank: Count
    weight: Number
    elements: tuple[Count, ...]
    labels: tuple[str, ...]
    minimize: Flag
    undecided: tuple[Count, ...]
    weights: tuple[Number, ...] | None = None
    hint: HintReport | None = None
    circuits: tuple[tuple[Count, ...], ...] | None = None
    ground_labels: tuple[str, ...] | None = None
    include: tuple[Count, ...] = ()
    exclude: tuple[Count, ...] = ()

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return [self.elements]

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        shown = islice(self._members(oracle), SHOWN_ROWS)
        rows = [(str(element), label, weight) for element, label, weight in shown]
        yield from screenful(("Element", "Label", "Weight"), rows, self.rank)
        best = f"{'minimum' if self.minimize else 'maximum'}-weight basis"
        found = f"{counted(self.rank, 'element')}, weight {self.weight:,}"
        if self.exact:
            yield f"{best.capitalize()}: {found}"
        else:
            yield f"Part of a {best} (not exact): {found}; {len(self.undecided):,} undecided"
        yield from pin_lines(self.include, self.exclude, oracle.labels)
        if self.hint:
            yield self.hint.line()

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        yield "element", "label", "weight"
        yield from self._members(oracle)

    def _members(self, oracle: Oracle) -> Iterator[tuple[int, str, float]]:
        weights = self.weights or oracle.weights
        for element, label in zip(self.elements, self.labels, strict=True):
            yield element, label, weights[element] if weights else 1


@dataclass(frozen=True, kw_only=True)
class RankResult(Result):
    """Bounds on the rank. `rank` is the lower bound, and `elements` is independent and as large.

    `elements` spans all but `undecided`, whose number is the gap between the bounds. A run with
    a hint fills the last three fields, which are as in `BasisResult`.
    """

    task: ClassVar[str] = "rank"

    rank: Count
    lower_bound: Count
    upper_bound: Count
    elements: tuple[Count, ...]
    undecided: tuple[Count, ...] = ()
    hint: HintReport | None = None
    circuits: tuple[tuple[Count, ...], ...] | None = None
    ground_labels: tuple[str, ...] | None = None

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return [self.elements]

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        if self.exact:
            yield f"Rank: {self.rank:,}"
        else:
            yield f"Rank: from {self.lower_bound:,} to {self.upper_bound:,} (not exact)"
        if self.hint:
            yield self.hint.line()

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        labels = oracle.labels
        yield "element", "label"
        yield from ((element, labels[element]) for element in self.elements)
