"""A basis and its fundamental circuits, or as many of them as a run has proven."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.formats.documents import Count
from matroid_client.formats.text_table import SHOWN_ROWS, first_labels, screenful
from matroid_client.hints.report import HintReport
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_client.text import counted, printable


@dataclass(frozen=True, kw_only=True)
class CircuitsResult(Result):
    """A basis (`elements`), and the circuit that each other element makes with it.

    Each of `circuits` is an element outside the basis, and then the rest of its fundamental circuit
    in ascending order. `loops` are in no basis, and `coloops` in every one. `components` partition
    the ground set, largest first, and no circuit meets two of them. `labels` name `elements`, and
    `ground_labels` name all `size` elements, so that the table can be matched to another matroid.

    After a stop, `elements` are independent and every listed circuit is exact, but the `undecided`
    elements have none yet. So `coloops` is empty, and `components` may still have to be merged.
    """

    task: ClassVar[str] = "circuits"

    size: Count
    rank: Count
    elements: tuple[Count, ...]
    labels: tuple[str, ...]
    circuits: tuple[tuple[Count, ...], ...]
    loops: tuple[Count, ...]
    coloops: tuple[Count, ...]
    components: tuple[tuple[Count, ...], ...]
    undecided: tuple[Count, ...] = ()
    ground_labels: tuple[str, ...]
    hint: HintReport | None = None

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        parts = [part for part in self.components if len(part) > 1]
        basis = set(self.elements)
        rows = [
            (number, len(part), len(basis.intersection(part)), self._named(part))
            for number, part in enumerate(parts[:SHOWN_ROWS], 1)
        ]
        yield from screenful(("Component", "Size", "Rank", "Elements"), rows, len(parts))
        if self.exact:
            yield f"Every basis takes {self.rank:,} of the {counted(self.size, 'element')}"
            yield f"In every basis (coloops): {self._count_and_names(self.coloops)}"
            yield f"In no basis (loops): {self._count_and_names(self.loops)}"
            yield f"Components that offer a choice, each apart from the others: {len(parts):,}"
        else:
            yield (
                f"Part of a table (not exact): the rank is at least {self.rank:,}, and "
                f"{len(self.undecided):,} of {counted(self.size, 'element')} are undecided"
            )
            yield f"In no basis (loops), so far: {self._count_and_names(self.loops)}"
            yield f"Components so far, which may yet merge: {len(parts):,}"
        yield f"Fundamental circuits: {self._circuit_sizes()}"
        if self.hint:
            yield self.hint.line()

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        roles = dict.fromkeys(self.elements, "basis") | dict.fromkeys(self.coloops, "coloop")
        roles |= dict.fromkeys(self.loops, "loop") | dict.fromkeys(self.undecided, "undecided")
        circuits = {circuit[0]: circuit for circuit in self.circuits}
        part_of = {e: number for number, part in enumerate(self.components, 1) for e in part}
        yield "element", "label", "role", "component", "circuit"
        for e, label in enumerate(self.ground_labels):
            yield e, label, roles.get(e, "spanned"), part_of[e], circuits.get(e, ())

    def _named(self, elements: Sequence[int]) -> str:
        return printable(first_labels(elements, self.ground_labels))

    def _count_and_names(self, elements: Sequence[int]) -> str:
        return f"{len(elements):,} ({self._named(elements)})" if elements else "none"

    def _circuit_sizes(self) -> str:
        sizes = Counter(map(len, self.circuits))
        if not sizes:
            return "none"
        if len(sizes) == 1:
            return f"{sizes.total():,}, of {counted(max(sizes), 'element')}"
        return f"{sizes.total():,}, of {min(sizes):,} to {max(sizes):,} elements"
