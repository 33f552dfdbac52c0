"""What a hint proposes: that an element is spanned by a few others, the *rest* of its circuit."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from matroid_client.algorithms.arrays import Hashes, Indices, Sets, scrambled
from matroid_client.oracle.batch import Answers, Batch, Ints


@dataclass(frozen=True)
class Proposals:
    """Proposal i is that `rests[rest_of[i]]` is independent, and dependent with `elements[i]`.

    Many proposals may share a rest, as the items of one group do, and `rest_of` never falls.
    """

    elements: Ints
    rests: Sets
    rest_of: Indices

    @classmethod
    def of(cls, elements: Ints, rests: Sets) -> Self:
        """From one rest for each element."""
        distinct, kinds = rests.distinct()
        by_rest = np.argsort(kinds, kind="stable")
        return cls(elements[by_rest], distinct, kinds[by_rest])

    def __len__(self) -> int:
        return len(self.elements)

    @property
    def sizes(self) -> Ints:
        """The number of elements in each proposed circuit."""
        return self.rests.lengths[self.rest_of] + 1

    def take(self, chosen: Answers) -> "Proposals":
        rest_of = self.rest_of[chosen]
        used = np.zeros(len(self.rests), np.bool_)
        used[rest_of] = True
        return Proposals(self.elements[chosen], self.rests.take(used), used.cumsum()[rest_of] - 1)

    def renamed(self, name: Ints) -> "Proposals":
        return Proposals(name[self.elements], self.rests.renamed(name), self.rest_of)

    def without(self, member: int) -> "Proposals":
        """Each rest without the member at this position, which every rest must have."""
        members = np.delete(self.rests.members, self.rests.bounds[:-1] + member)
        return Proposals(self.elements, Sets(members, self.rests.lengths - 1), self.rest_of)

    def rests_come_first(self, place: Ints) -> Answers:
        """For each proposal, whether its element has a later place than all of its rest."""
        return self.rests.greatest(place[self.rests.members])[self.rest_of] < place[self.elements]

    def hashes(self) -> Hashes:
        return 3 * self.rests.hashes()[self.rest_of] + scrambled(self.elements)

    def circuits(self) -> Sets:
        """Each element, followed by its rest."""
        return self.rests.take(self.rest_of).led_by(self.elements)

    def queries(self) -> Batch:
        """For each proposal, its rest with its element."""
        counts = np.bincount(self.rest_of, minlength=len(self.rests)).astype(np.int32)
        ones = np.ones(len(self), np.int32)
        return Batch(self.rests.lengths, counts, ones, self.rests.members, self.elements)
