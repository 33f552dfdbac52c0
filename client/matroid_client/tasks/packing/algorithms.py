"""The most disjoint bases, by the push-relabel of `lockstep`, with elements allowed to stay out.

After finding one basis, and so the rank r, it tries for twice as many as it has, until a witness
shows that there are fewer. Then it empties the smallest sets and goes on filling the others.

If some set is short of a basis, the pool's lowest level keeps rising. An empty level below it
gives a witness, so the search ends whatever the oracle answers. That a witness always exists is
Edmonds' base packing theorem (1965).
"""

from collections.abc import Sequence

import numpy as np

from matroid_client.algorithms import basis, lockstep
from matroid_client.algorithms.asking import Asking, Random, confirm
from matroid_client.algorithms.basis.parallel import decide_in_parallel
from matroid_client.algorithms.basis.state import BasisState
from matroid_client.algorithms.facts import Facts
from matroid_client.algorithms.lockstep import Lockstep
from matroid_client.algorithms.lockstep.sets import LevelledSets
from matroid_client.errors import InvalidInput, NotAMatroid
from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.oracle.costs import CostFunction

# The first term goes up whenever this file comes to ask other queries.
REVISION = 1 + basis.ALGORITHMS["parallel"].revision + lockstep.REVISION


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
        """The first basis counts as a third of the work, as it is when there is only one."""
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


def pack_bases(state: PackingState, price: CostFunction, random: Random) -> Asking[None]:
    if not state.bases:
        state.first.reorder(random.permutation(state.first.undecided))
        yield from decide_in_parallel(state.first, price, random)
        if not state.first.rank:
            raise InvalidInput(
                "the matroid has rank 0: its only basis is the empty set, of which any number "
                "are disjoint, so there is no largest packing"
            )
        state.found_bases([state.first.basis])
    while (missing := state.most - len(state.bases)) > 0:
        empty = [EMPTY] * min(missing, len(state.bases))
        sets = LevelledSets(state.size, [*state.bases, *empty], random, state.rank)
        yield from _fill(state, Lockstep(sets, price))
    if len(state.bases) > 1:
        yield from confirm(state.bases)


def _fill(state: PackingState, search: Lockstep) -> Asking[None]:
    """Make every set a basis, after dropping those that a witness shows to be too many."""
    while len(state.bases) < min(search.sets.count, state.most):
        if state.most < search.sets.count:
            search.resize(state.most)
        # Most of the pool will never be needed, so the shortest ways in are tried first.
        yield from search.step(lowest_only=True)
        bases = [own for own in search.layout.whole_sets() if len(own) == state.rank]
        if len(bases) > len(state.bases):
            state.found_bases(bases)
        for span in search.spans():
            if state.improves(span.size, len(span.basis)):
                state.found_witness(search.elements_of(span), span.basis.copy())
