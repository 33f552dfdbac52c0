"""An order of the members in which the next circuit is likely to fall into few chunks.

A search pays for each chunk that its circuit meets, so members that go together should stand
together. Each member follows its *leader*: the more used member that shares most circuits with it.
In a graph the leaders redraw the spanning tree, and among quotas they give the groups. A circuit is
then mostly a few *ends*, which lead no other member of it, and the chains of leaders above them.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Container, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices
from matroid_client.oracle.batch import Ints

# A member's leader is chosen on the evidence of this many of its circuits, the shortest.
EVIDENCE = 8
# In each of those circuits, the contenders are this many members that are next above it in use.
CONTENDERS = 16
# A member that has been used counts as having been an end this often, besides when it was.
PRIOR_ENDS = 0.3
# A chunk is cut to hold this many ends of the next circuit, on average.
CHUNK_HAZARD = 1.0


@dataclass(frozen=True)
class Layout:
    """The members: first the `core`, then the others that have been used, and then the rest.

    The core leads so many others that most circuits meet it, and it is small enough to keep until
    a search is nearly done.
    """

    members: Ints
    core: int
    hazards: Floats
    """For each member after the core, the chance that it is an end of the next circuit."""
    certain: int
    """How many of the first members are in most circuits, and so are best tested one by one."""

    @property
    def running_hazard(self) -> Floats:
        """The hazard before each place from the end of the core on, the very end included."""
        return np.concatenate(([0.0], self.hazards.cumsum()))

    def cuts(self, stop: int, least: int) -> Indices:
        """Chunks for the members up to `stop`. After the core, at least `least` of equal hazard."""
        running = self.running_hazard
        total = running[stop - self.core]
        count = max(least, round(total / CHUNK_HAZARD))
        inner = self.core + running.searchsorted(total * np.arange(count) / count)
        return np.concatenate((np.arange(self.certain + 1), inner.clip(max=stop), [stop]))


def lay_out(members: Ints, rests: Sequence[list[int]]) -> Layout:
    """The layout that the circuits so far suggest."""
    uses = Counter(chain.from_iterable(rests))
    by_use = sorted(uses, key=lambda member: (-uses[member], member))
    leaders = _leaders(by_use, rests)
    ends = Counter(
        chain.from_iterable(set(rest).difference(map(leaders.get, rest)) for rest in rests)
    )
    hazards = {member: (ends[member] + PRIOR_ENDS) / (len(rests) + 1) for member in by_use}
    forest = _Forest(by_use, leaders, hazards)

    certain = [member for member in by_use if 2 * uses[member] > len(rests) + 1]
    most_led = math.sqrt(len(members))
    core = dict.fromkeys([*certain, *(m for m in forest.depth_first if forest.sizes[m] > most_led)])
    used = forest.in_tiers(without=core)
    unused = np.setdiff1d(members, by_use)
    # Good and Turing's estimate: new members turn up as often as there are members used just once.
    novelty = (1 + list(uses.values()).count(1)) / (len(rests) + 1)
    fresh = np.full(len(unused), min(1, novelty / max(1, len(unused))))
    return Layout(
        members=np.concatenate((np.array([*core, *used], np.int32), unused)),
        core=len(core),
        hazards=np.concatenate(([hazards[member] for member in used], fresh)),
        certain=len(certain),
    )


def _leaders(by_use: list[int], rests: Sequence[list[int]]) -> dict[int, int]:
    """The leader of each member that has one. A leader always comes earlier in `by_use`."""
    place = {member: place for place, member in enumerate(by_use)}
    company: dict[int, list[list[int]]] = defaultdict(list)
    for rest in sorted(rests, key=len):
        places = sorted(map(place.__getitem__, rest))
        for index, own in enumerate(places):
            if len(company[own]) < EVIDENCE:
                company[own].append(places[max(0, index - CONTENDERS) : index])
    leaders = {}
    for own, seen in company.items():
        if shared := Counter(chain.from_iterable(seen)):
            _, nearest = max(zip(shared.values(), shared, strict=True))
            leaders[by_use[own]] = by_use[nearest]
    return leaders


class _Forest:
    """The trees that leaders make."""

    def __init__(
        self, by_use: list[int], leaders: dict[int, int], hazards: dict[int, float]
    ) -> None:
        self._leaders, self._hazards = leaders, hazards.copy()
        self.sizes = dict.fromkeys(by_use, 1)
        """Of the tree under each member, itself included."""
        followers: dict[int | None, list[int]] = defaultdict(list)
        for member in reversed(by_use):
            followers[leader := leaders.get(member)].append(member)
            if leader is not None:
                self.sizes[leader] += self.sizes[member]
                self._hazards[leader] += self._hazards[member]
        self.depth_first: list[int] = []
        """Each member before its followers, and the likeliest of those first."""
        waiting = sorted(followers[None], key=self.density)
        while waiting:
            self.depth_first.append(waiting.pop())
            waiting += sorted(followers[self.depth_first[-1]], key=self.density)

    def in_tiers(self, without: Container[int]) -> list[int]:
        """The trees that are left without some members, densest first to within a factor of 2.

        Trees of one tier keep their order, so that neighbours stay together.
        """
        tiers: dict[int, int] = {}
        for member in self.depth_first:
            if member not in without:
                _, own = math.frexp(self.density(member))
                tiers[member] = tiers.get(self._leaders.get(member, -1), own)
        return sorted(tiers, key=tiers.__getitem__, reverse=True)

    def density(self, member: int) -> float:
        """The mean hazard in the tree under a member."""
        return self._hazards[member] / self.sizes[member]
