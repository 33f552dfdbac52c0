"""Disjoint bases, and a witness that there are no more."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.documents import Count
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result, Witness
from matroid_client.text_table import SHOWN_ROWS, first_labels, screenful
from matroid_common.text import counted


@dataclass(frozen=True, kw_only=True)
class PackingResult(Result):
    """`size` bases with no element in common, and a witness for `upper_bound`.

    The witness is elements Z and an independent set T that spans them. Every basis needs
    `rank` - |T| of the elements outside Z, and those are too few for `upper_bound` + 1 bases.
    `rank`, `upper_bound` and `witness` are None if the run stopped before it had one basis.
    """

    task: ClassVar[str] = "pack"

    size: Count
    upper_bound: Count | None = None
    rank: Count | None = None
    bases: tuple[tuple[Count, ...], ...]
    witness: Witness | None = None

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return self.bases

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        if self.witness is None or self.upper_bound is None or self.rank is None:
            yield "No basis yet (not exact)"
            return
        labels = oracle.labels
        shown = enumerate(self.bases[:SHOWN_ROWS], 1)
        rows = [(number, len(basis), first_labels(basis, labels)) for number, basis in shown]
        yield from screenful(("Basis", "Size", "Elements"), rows, self.size)
        found = counted(self.size, "disjoint basis", "disjoint bases")
        if self.exact:
            yield f"Maximum packing: {found}"
        else:
            yield f"Packing: {found} (not exact); there are at most {self.upper_bound:,}"
        outside = sorted(set(range(oracle.size)).difference(self.witness.elements))
        needed = self.rank - len(self.witness.spanned_by)
        among = f" ({first_labels(outside, labels)})" if self.witness.elements else ""
        yield (
            f"Witness: every basis needs {needed:,} of {counted(len(outside), 'element')}{among}, "
            f"too few for {self.upper_bound + 1:,} bases"
        )

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        labels = oracle.labels
        yield "element", "label", "basis"
        for number, basis in enumerate(self.bases, 1):
            yield from ((element, labels[element], number) for element in basis)
