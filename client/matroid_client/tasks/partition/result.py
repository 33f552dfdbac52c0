"""A partition into independent sets, and a witness that fewer will not do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.documents import Count
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_client.running.results import Witness as Witness
from matroid_client.text_table import SHOWN_ROWS, first_labels, screenful
from matroid_common.text import counted


@dataclass(frozen=True, kw_only=True)
class PartitionResult(Result):
    """Independent sets that cover every element once, and a witness for `lower_bound`.

    `size` and `parts` are None if the run stopped before it had any partition. `witness` is None
    for an empty ground set, and if the run stopped before it knew any independent element.
    """

    task: ClassVar[str] = "partition"

    size: Count | None = None
    lower_bound: Count
    parts: tuple[tuple[Count, ...], ...] | None = None
    witness: Witness | None = None

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return self.parts or ()

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        labels = oracle.labels
        shown = enumerate((self.parts or ())[:SHOWN_ROWS], 1)
        rows = [(number, len(part), first_labels(part, labels)) for number, part in shown]
        yield from screenful(("Part", "Size", "Elements"), rows, self.size or 0)
        if self.size is None:
            yield f"No partition yet (not exact); it needs {self.lower_bound:,} or more parts"
        elif self.exact:
            yield f"Minimum partition: {counted(self.size, 'part')}"
        else:
            yield f"Partition: {self.size:,} parts (not exact); {self.lower_bound:,} are needed"
        if self.witness:
            elements = counted(len(self.witness.elements), "element")
            yield (
                f"Witness: {elements} of rank {len(self.witness.spanned_by):,} "
                f"cannot fit in fewer than {counted(self.lower_bound, 'part')}"
            )

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        labels = oracle.labels
        yield "element", "label", "part"
        for number, part in enumerate(self.parts or (), 1):
            yield from ((element, labels[element], number) for element in part)
