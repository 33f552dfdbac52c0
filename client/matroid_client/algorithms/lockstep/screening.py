"""Finding, for each element, a set that would take it."""

from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.arrays import Indices
from matroid_client.algorithms.lockstep.rows import Probes, leading
from matroid_client.algorithms.lockstep.sets import POOL, Layout, LevelledSets
from matroid_client.oracle.batch import Answers

# When the pool is small, its elements try several sets at once, for this share of the effort.
WIDE = 0.5


class Passed(NamedTuple):
    """Elements of the pool, each with a set whose I(l) does not span it."""

    elements: Indices
    sets: Indices


class Screening:
    """An element at level l tries the sets in its own order, until some I(l) does not span it.

    It tries as many sets at a time as have refused it in a row, and more if few others are trying.
    """

    def __init__(self, sets: LevelledSets, layout: Layout, elements: Indices, effort: int) -> None:
        self._sets, self._layout, self._effort = sets, layout, effort
        self.going = elements
        """The elements that still have sets to try."""

    def probes(self) -> Probes:
        sets, going = self._sets, self.going
        # Each is looked up once, since on a large ground set that is most of the time.
        owners, levels = sets.owner.take(going), sets.level.take(going)
        self._tried, self._streak = sets.tried.take(going), sets.streak.take(going)
        self._pooled = pooled = owners == POOL
        width = int(WIDE * self._effort) // max(1, int(np.count_nonzero(pooled)))
        wanted = np.maximum(np.where(pooled, max(1, width), 1), self._streak)
        self._counts = counts = np.minimum(wanted, sets.count - self._tried)

        # From here on, arrays have one entry for each try.
        elements, levels = going.repeat(counts), levels.repeat(counts)
        self._rows = rows = sets.sets_in_order(going, self._tried, counts)
        tops, sizes = self._layout.top_sizes(rows, levels), self._layout.sizes.take(rows)
        self._room = tops == sizes
        # A member's own set spans it, and so does a basis.
        self._asked = np.flatnonzero((owners.repeat(counts) != rows) & (tops < sets.rank))
        # Only a set that is not older than the element's level may have room for it as it is.
        young = levels <= sets.born.take(rows)
        self._also = np.flatnonzero(young & ~self._room & pooled.repeat(counts))
        both = np.concatenate((self._asked, self._also))
        prefixes = np.concatenate((tops.take(self._asked), sizes.take(self._also)))
        return Probes.singly(rows.take(both), prefixes, elements.take(both))

    def learn(self, independent: Answers) -> None:
        sets, going, counts = self._sets, self.going, self._counts
        fits = np.zeros(len(self._rows), np.bool_)
        fits[self._asked], self._room[self._also] = np.split(independent, [len(self._asked)])
        refusals = leading(~fits, counts)
        found = refusals < counts
        sets.tried[going] = tried = self._tried + refusals
        sets.hard[going.compress(refusals)] = True
        sets.streak[going] = (self._streak + refusals) * ~found
        chosen = np.flatnonzero(found & self._pooled)
        tries = (counts.cumsum() - counts + refusals)[chosen]
        elements, rows, room = going[chosen], self._rows[tries], self._room[tries]
        self.to_add = Passed(elements[room], rows[room])
        """Those that the last request found to be independent of the whole set."""
        self.to_swap = Passed(elements[~room], rows[~room])
        """Those for which a member of a lower level must leave."""
        self.going = going.compress(~found & (tried < sets.count))
