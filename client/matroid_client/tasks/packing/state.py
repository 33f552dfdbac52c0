"""What a search for the most disjoint bases has proven so far."""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.facts import Facts
from matroid_client.errors import NotAMatroid
from matroid_client.oracle.batch import EMPTY, Ints


class PackingState:
    """The most disjoint bases and the strongest witness seen. Both wait for the `first` basis.

    A run may be stopped at any query, and its result is read from here.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.first = BasisState(np.arange(size, dtype=np.int32))
        self.bases: list[Ints] = []
        self.witness = EMPTY, EMPTY
        """Elements Z, and an independent set T that spans them."""

    @property
    def rank(self) -> int:
        return len(self.bases[0])

    @property
    def most(self) -> int:
        """Each basis takes at least r - |T| of the elements outside Z."""
        elements, spanned_by = self.witness
        return (self.size - len(elements)) // (self.rank - len(spanned_by))

    @property
    def lower_bound(self) -> int:
        return len(self.bases)

    @property
    def upper_bound(self) -> int | None:
        return self.most if self.bases else None

    @property
    def fraction(self) -> float:
        """The first basis counts as a third of the work, which it is where there is no second."""
        if not self.bases:
            return self.first.fraction / 3
        return (1 + 2 * len(self.bases) / self.most) / 3

    @property
    def status(self) -> str:
        return f"{len(self.bases):,} to {self.most:,} bases" if self.bases else self.first.status

    def facts(self) -> Facts:
        if not self.bases:
            return self.first.facts()
        elements, spanned_by = self.witness
        bases = np.concatenate(self.bases)
        return {"rank": self.rank, "bases": bases, "witness": elements, "spanned by": spanned_by}

    def restore(self, facts: Facts) -> None:
        if "bases" in facts:
            self.witness = facts["witness"], facts["spanned by"]
            self.found_bases(list(facts["bases"].reshape(-1, facts["rank"])))
        else:
            self.first.restore(facts)

    def improves(self, count: int, rank: int) -> bool:
        """Whether so many elements of this rank would be a stronger witness."""
        return self.size - count < self.most * (self.rank - rank)

    def found_bases(self, bases: Sequence[Ints]) -> None:
        """Record disjoint bases, more than before."""
        self.bases = list(bases)
        self._check()

    def found_witness(self, elements: Ints, spanned_by: Ints) -> None:
        """Record that the independent set `spanned_by` spans `elements`, where that `improves`."""
        self.witness = elements, spanned_by
        self._check()

    def _check(self) -> None:
        if self.most < len(self.bases):
            raise NotAMatroid(
                f"the oracle is not a matroid: its answers give {len(self.bases)} disjoint "
                f"bases, and also prove that there are at most {self.most}"
            )
