"""Gammoids: vertices are independent if paths that share no vertex lead from them into sinks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.family import Family, Fields, number_names
from matroid_server.matroids.matching import NONE, MatchingMatroid
from matroid_server.matroids.matroid import Amounts, Matroid


@dataclass(frozen=True)
class Gammoid(Family):
    name = "gammoid"
    example: ClassVar = {
        "arcs": [["a", "hub"], ["b", "hub"], ["c", "y"], ["hub", "x"], ["hub", "y"]],
        "sinks": ["x", "y"],
        "vertices": ["a", "b", "c", "x"],
    }

    arcs: Sequence[Sequence[values.Name]]
    sinks: Sequence[values.Name]
    vertices: Sequence[values.Name]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        arcs = values.rows(*fields["arcs"], values.names, width=2)
        return cls(arcs, values.names(*fields["sinks"]), values.names(*fields["vertices"]))

    def count(self) -> int:
        return len(self.vertices)

    def labels(self) -> list[str]:
        return list(map(str, self.vertices))

    def notes(self) -> list[str]:
        """A name that is used only once is allowed, but is more likely a slip of the pen."""
        in_arcs = set(map(str, chain.from_iterable(self.arcs)))
        notes = []
        for field, names, other_field, others in (
            ("vertices", self.vertices, "sinks", self.sinks),
            ("sinks", self.sinks, "vertices", self.vertices),
        ):
            known = in_arcs.union(map(str, others))
            if alone := [name for name in names if str(name) not in known]:
                more = f" (and {len(alone) - 1:,} more)" if alone[1:] else ""
                notes.append(
                    f"{values.shown(alone[0])}{more} is in {field}, but in no arc and not in "
                    f"{other_field}, so no path can use it"
                )
        return notes

    def build(self) -> Matroid:
        return GammoidMatroid(self)


class GammoidMatroid(MatchingMatroid):
    """Disjoint paths as a matching, in which every vertex is a slot.

    An element accepts only its own vertex. Every vertex but a sink has a resident, who accepts that
    vertex or the head of any arc out of it. An element thus pushes its vertex's resident along an
    arc, who pushes the next, and so on until one moves into a free sink. Those moves are its path.
    """

    def __init__(self, gammoid: Gammoid) -> None:
        size, sink_count = len(gammoid.vertices), len(gammoid.sinks)
        arc_ends = chain.from_iterable(gammoid.arcs)
        numbers, names = number_names(chain(gammoid.vertices, gammoid.sinks, arc_ends))
        elements, sinks, ends = np.split(numbers, [size, size + sink_count])
        every_vertex = np.arange(len(names), dtype=np.int32)

        # The resident of vertex v is applicant size + v.
        applicants = np.concatenate((np.arange(size), size + every_vertex, size + ends[0::2]))
        accepted = np.concatenate((elements, every_vertex, ends[1::2]))
        starts = np.concatenate(([0], np.bincount(applicants).cumsum()))
        residents = size + every_vertex
        residents[sinks] = NONE
        super().__init__(size, starts, accepted[applicants.argsort(kind="stable")], residents)

        # A search covers the whole graph at worst, and one part in `sink_count` if the sinks are
        # spread evenly. The estimate is the geometric mean of the two.
        self._search_steps = 1 + len(accepted) / math.sqrt(sink_count + 1)
        # Queries that add one element to a base build on each other's searches.
        self._single_steps = 1 + math.sqrt(self._search_steps)
        self._most_paths = sink_count
        # At worst, a search that is counted as the shortest kind covers the whole graph.
        self.worst_case = (1 + len(accepted)) / self._single_steps

    def base_steps(self, base: Amounts) -> Amounts:
        paths: Amounts = np.minimum(base, self._most_paths)
        return base + self._search_steps * (1 + paths)

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return np.where(extra > 1, self.base_steps(extra), self._single_steps)
