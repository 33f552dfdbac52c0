"""The rank, or proven bounds on it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.formats.documents import Count
from matroid_client.hints.report import HintReport
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result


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
