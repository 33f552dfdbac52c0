"""A basis and its fundamental circuits, or as many of them as a run has proven."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.documents import Count
from matroid_client.hints.report import HintReport
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_client.text_table import SHOWN_ROWS, first_labels, screenful
from matroid_common.text import counted

# The summary has three lists, which share a screenful.
_SHOWN = SHOWN_ROWS // 3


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

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return [self.elements]

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        parts = [part for part in self.components if len(part) > 1]
        yield from self._listing("In every basis", self.coloops)
        yield from self._listing("In no basis", self.loops)
        yield from self._component_listing(parts)
        if self.exact:
            yield f"Every basis takes {self.rank:,} of the {counted(self.size, 'element')}"
            yield f"Elements that every basis needs (coloops): {len(self.coloops):,}"
            yield f"Elements that no basis can hold (loops): {len(self.loops):,}"
            yield f"Parts that offer a choice, and do not affect each other: {len(parts):,}"
        else:
            yield (
                f"Part of a table (not exact): the rank is at least {self.rank:,}, and "
                f"{len(self.undecided):,} of {counted(self.size, 'element')} are undecided"
            )
            yield f"Elements that no basis can hold (loops), so far: {len(self.loops):,}"
            yield f"Parts so far, which may yet grow and merge: {len(parts):,}"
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

    def _listing(self, heading: str, elements: Sequence[int]) -> list[str]:
        rows = [(str(element), self.ground_labels[element]) for element in elements[:_SHOWN]]
        return screenful(("Element", heading), rows, len(elements))

    def _component_listing(self, parts: Sequence[Sequence[int]]) -> list[str]:
        basis = set(self.elements)
        rows = [
            (
                number,
                len(part),
                len(basis.intersection(part)),
                first_labels(part, self.ground_labels),
            )
            for number, part in enumerate(parts[:_SHOWN], 1)
        ]
        return screenful(("Component", "Size", "Rank", "Elements"), rows, len(parts))

    def _circuit_sizes(self) -> str:
        sizes = Counter(map(len, self.circuits))
        if not sizes:
            return "none"
        if len(sizes) == 1:
            return f"{sizes.total():,}, of {counted(max(sizes), 'element')}"
        return f"{sizes.total():,}, of {min(sizes):,} to {max(sizes):,} elements"
