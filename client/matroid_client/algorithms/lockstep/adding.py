"""Adding many elements to each row at once, when each of them is known to fit alone."""

import numpy as np

from matroid_client.algorithms.arrays import Indices, ranges
from matroid_client.algorithms.lockstep.rows import (
    NO_INDICES,
    Probes,
    Rows,
    counting,
    joined,
    leading,
    stable_order,
)
from matroid_client.oracle.batch import Answers

# A queue of w is cut in the root of this many times w places, but no more than the second number.
# More cuts would accept a little more in each request, for more queries.
DENSITY, MOST_CUTS = 4, 32


class Adding:
    """Each row has a queue of newcomers, and each request asks about a few prefixes of it.

    The longest independent one is accepted. The stretch from there to the first dependent one is
    dropped unsearched, since its elements can try again later, and the queue goes on after it.
    No row grows past `rank`.
    """

    def __init__(self, rows: Rows, rank: int) -> None:
        self._sizes, self._room, self._names = rows.sizes, rank - rows.sizes, rows.names
        self._rows, self._elements = NO_INDICES, NO_INDICES
        """The queues, by row. Each begins with what its row has accepted."""
        self._accepted = np.zeros_like(rows.sizes)
        self._queued = np.zeros_like(rows.sizes)

    def __bool__(self) -> bool:
        return bool(self._waiting().any())

    def offer(self, *offers: tuple[Indices, Indices]) -> None:
        """Queue elements, each for its own row."""
        elements, rows = map(joined, zip(*offers, strict=True))
        self._queued += np.bincount(rows, minlength=len(self._queued))
        # The first in a queue needs no query.
        self._accepted = np.maximum(self._accepted, (self._queued > 0) & (self._room > 0))
        rows = np.concatenate((self._rows, rows))
        order = stable_order(rows)
        self._rows, self._elements = rows[order], np.concatenate((self._elements, elements))[order]

    def accepted(self) -> tuple[Indices, Indices]:
        """Elements that are independent of their rows and of each other, and those rows."""
        chosen = counting(self._queued) < self._accepted[self._rows]
        return self._elements[chosen], self._rows[chosen]

    def queues(self) -> Rows:
        """The tails of the rows, into which its probes' prefixes reach."""
        return Rows(self._elements, self._queued, self._names)

    def probes(self) -> Probes:
        waiting = self._waiting()
        self._asking = np.flatnonzero(waiting)
        self._counts, self._cuts = _cuts(waiting[self._asking])
        rows = self._asking.repeat(self._counts)
        prefixes = self._sizes[rows] + self._accepted[rows] + self._cuts
        return Probes(rows, prefixes, NO_INDICES, np.zeros_like(rows))

    def learn(self, independent: Answers) -> None:
        rows, counts = self._asking, self._counts
        passed, firsts = leading(independent, counts), counts.cumsum() - counts
        longest_independent = np.where(passed > 0, self._cuts[firsts + passed - 1], 0)
        settled = self._cuts[firsts + np.minimum(passed, counts - 1)]
        fronts = self._starts()[rows] + self._accepted[rows]
        dropped = ranges(fronts + longest_independent, fronts + settled)
        self._rows = np.delete(self._rows, dropped)
        self._elements = np.delete(self._elements, dropped)
        self._accepted[rows] += longest_independent
        self._queued[rows] -= settled - longest_independent

    def _waiting(self) -> Indices:
        wanted: Indices = np.minimum(self._queued, self._room)
        wanted -= self._accepted
        return wanted

    def _starts(self) -> Indices:
        starts: Indices = self._queued.cumsum() - self._queued
        return starts


def _cuts(lengths: Indices) -> tuple[Indices, Indices]:
    """For queues of these lengths, how many prefixes to ask about, and how long each is.

    They grow as squares do, since the first clash may come very early, and end with the whole.
    """
    roots = np.sqrt(DENSITY * lengths).astype(np.intp)
    counts: Indices = np.minimum(np.minimum(lengths, roots), MOST_CUTS)
    numbers, spare = counting(counts) + 1, (lengths - counts).repeat(counts)
    cuts = numbers + spare * numbers**2 // counts.repeat(counts) ** 2
    return counts, cuts.astype(np.intp, copy=False)
