"""Graphic matroids: a set of edges is independent if it holds no cycle."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine
from matroid_server.matroids.edges import NumberedEdges
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import LinearTimeMatroid, Matroid

Edges = Sequence[Sequence[values.Name]] | NumberedEdges

# The ends of so many edges are looked up together. They and their links fit the nearest cache.
_CHUNK_EDGES = 256
# Union by size leaves nearly every vertex within so many links of its root.
_USUAL_DEPTH = 3
# Clearing this many vertices in a row takes no longer than clearing the two ends of one edge.
_VERTICES_CLEARED_PER_EDGE = 32


@dataclass(frozen=True)
class Graphic(Family):
    name = "graphic"
    example: ClassVar = {"edges": [["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"], ["d", "c"]]}

    edges: Edges

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        edges, path = fields["edges"]
        if isinstance(edges, NumberedEdges):
            return cls(edges)
        return cls(values.rows(edges, path, values.names, width=2))

    def stored_fields(self) -> dict[str, object]:
        return {"edges": list(self.edges)}

    def count(self) -> int:
        return len(self.edges)

    def labels(self) -> list[str]:
        return [f"{u} -- {v}" for u, v in self.edges]

    def build(self) -> Matroid:
        return GraphMatroid(self.edges, allow_one_cycle=False)


class GraphMatroid(LinearTimeMatroid):
    """Union-find: a base's edges are joined once, and each query's are joined and then undone.

    To allow one cycle in each component, the edge that closes a cycle joins its component to an
    extra vertex, the ground. An edge within the ground's component is then one too many.
    """

    takes_prefixes = True

    def __init__(self, edges: Edges, *, allow_one_cycle: bool) -> None:
        super().__init__(len(edges), _nullities)
        numbered = NumberedEdges.of(edges)
        self._ends, vertices = numbered.ends, numbered.names
        self._vertices = len(vertices) + 1
        self._ground = len(vertices) if allow_one_cycle else -1

    def nullities(self, batch: Batch) -> Ints:
        vertices, link = self._vertices, scratch(3 * self._vertices)
        prefixes, chunk = batch.base_shares(), np.empty(4 * _CHUNK_EDGES, np.int32)
        return self._run(batch, prefixes, self._ends, self._ground, vertices, link, chunk)


# Below, an index is made unsigned so that numba need not test whether it counts from the end.


@subroutine
def _root(link: WritableInts, vertex: int) -> int:
    while link[np.uint32(vertex)] > 0:
        vertex = link[np.uint32(vertex)] - 1
    return vertex


@subroutine
def _either(condition: bool, if_true: int, if_false: int) -> int:
    """A choice with no branch, for a condition that the processor cannot predict."""
    return if_false ^ ((if_true ^ if_false) & -int(condition))


@subroutine
def _look_up(ends: Ints, edges: Ints, start: int, count: int, chunk: WritableInts) -> None:
    """Copy the ends of `count` edges into `chunk`. No read waits for another."""
    for i in range(count):
        first = 2 * edges[np.uint64(start + i)]
        chunk[2 * i] = ends[np.uint64(first)]
        chunk[2 * i + 1] = ends[np.uint64(first + 1)]


@subroutine
def _climb(link: WritableInts, vertices: WritableInts, count: int) -> None:
    """Move each of the first `count` vertices to its root, or near it.

    No step waits for another or branches, so this is several times quicker than `_root` on each.
    """
    for _ in range(_USUAL_DEPTH):
        for i in range(count):
            vertex = vertices[i]
            above = link[np.uint32(vertex)]
            vertices[i] = _either(above > 0, above - 1, vertex)


@kernel
def _nullities(
    base_sizes: Ints,
    counts: Ints,
    lengths: Ints,
    bases: Ints,
    extras: Ints,
    nullities: WritableInts,
    prefixes: Ints,
    ends: Ints,
    ground: int,
    vertices: int,
    link: WritableInts,
    chunk: WritableInts,
) -> None:
    """`link[v]` is v's parent plus 1, or at a root, minus the number of vertices below it.

    After the vertices comes a stack of (vertex, its former link), one for each of a query's joins.
    """
    base = query = extra = 0
    # The ends of the extras from `fetched` up to `fetched_end` are looked up ahead too.
    ahead, fetched, fetched_end = chunk[2 * _CHUNK_EDGES :], 0, 0
    for group in range(len(counts)):
        base_end, base_nullity = base, 0
        for _ in range(counts[group]):
            while base_end < base + prefixes[query]:
                count = min(_CHUNK_EDGES, base + prefixes[query] - base_end)
                _look_up(ends, bases, base_end, count, chunk)
                base_end += count
                _climb(link, chunk, 2 * count)
                for i in range(count):
                    u, v = _root(link, chunk[2 * i]), _root(link, chunk[2 * i + 1])
                    if u == v and ground >= 0:
                        v = _root(link, ground)
                    if u == v:
                        base_nullity += 1
                        continue
                    link_u, link_v = link[np.uint32(u)], link[np.uint32(v)]
                    smaller = _either(link_u < link_v, v, u)
                    larger = u + v - smaller
                    link[np.uint32(larger)] = link_u + link_v - 1
                    link[np.uint32(smaller)] = larger + 1

            nullity, top = base_nullity, vertices
            for i in range(extra, extra + lengths[query]):
                if i == fetched_end:
                    fetched, fetched_end = i, min(i + _CHUNK_EDGES, len(extras))
                    _look_up(ends, extras, fetched, fetched_end - fetched, ahead)
                at = 2 * (i - fetched)
                u, v = _root(link, ahead[at]), _root(link, ahead[at + 1])
                if u == v and ground >= 0:
                    v = _root(link, ground)
                if u == v:
                    nullity += 1
                    continue
                if link[u] < link[v]:
                    u, v = v, u
                link[top], link[top + 1] = u, link[u]
                top += 2
                link[v] += link[u] - 1
                link[u] = v + 1
            while top > vertices:
                top -= 2
                u, former = link[top], link[top + 1]
                link[link[u] - 1] -= former - 1
                link[u] = former
                link[top] = link[top + 1] = 0
            nullities[query] = nullity
            query, extra = query + 1, extra + lengths[query]

        if (base_end - base) * _VERTICES_CLEARED_PER_EDGE >= vertices:
            for i in range(vertices):
                link[i] = 0
        else:
            for i in range(base, base_end):
                link[ends[2 * bases[i]]] = link[ends[2 * bases[i] + 1]] = 0
            link[vertices - 1] = 0
        base += base_sizes[group]


@dataclass(frozen=True)
class Bicircular(Graphic):
    """A set of edges is independent if no component holds two cycles."""

    name = "bicircular"

    def build(self) -> Matroid:
        return GraphMatroid(self.edges, allow_one_cycle=True)
