"""Graphic matroids: a set of edges is independent if it holds no cycle."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Self

from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints, WritableInts, kernel, scratch, subroutine
from matroid_server.matroids.family import Family, Fields, number_names
from matroid_server.matroids.matroid import LinearTimeMatroid, Matroid


@dataclass(frozen=True)
class Graphic(Family):
    name = "graphic"
    example: ClassVar = {"edges": [["a", "b"], ["b", "c"], ["c", "a"], ["c", "d"], ["d", "c"]]}

    edges: Sequence[Sequence[values.Name]]

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        return cls(values.rows(*fields["edges"], values.names, width=2))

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

    def __init__(self, edges: Sequence[Sequence[values.Name]], *, allow_one_cycle: bool) -> None:
        super().__init__(len(edges), _nullities)
        self._ends, vertices = number_names(chain.from_iterable(edges))
        self._vertices = len(vertices) + 1
        self._ground = len(vertices) if allow_one_cycle else -1

    def nullities(self, batch: Batch) -> Ints:
        vertices, link = self._vertices, scratch(3 * self._vertices)
        return self._run(batch, batch.base_shares(), self._ends, self._ground, vertices, link)


@subroutine
def _root(link: WritableInts, vertex: int) -> int:
    while link[vertex] > 0:
        vertex = link[vertex] - 1
    return vertex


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
) -> None:
    """`link[v]` is v's parent plus 1, or at a root, minus the number of vertices below it.

    After the vertices comes a stack of (vertex, its former link), one for each of a query's joins.
    """
    base = query = extra = 0
    for group in range(len(counts)):
        base_end, base_nullity = base, 0
        for _ in range(counts[group]):
            for i in range(base_end, base + prefixes[query]):
                u, v = _root(link, ends[2 * bases[i]]), _root(link, ends[2 * bases[i] + 1])
                if u == v and ground >= 0:
                    v = _root(link, ground)
                if u == v:
                    base_nullity += 1
                    continue
                if link[u] < link[v]:
                    u, v = v, u
                link[v] += link[u] - 1
                link[u] = v + 1
            base_end = base + prefixes[query]

            nullity, top = base_nullity, vertices
            for i in range(extra, extra + lengths[query]):
                u, v = _root(link, ends[2 * extras[i]]), _root(link, ends[2 * extras[i] + 1])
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

        for i in range(base, base_end):
            link[ends[2 * bases[i]]] = link[ends[2 * bases[i] + 1]] = 0
        link[vertices - 1] = 0
        base += base_sizes[group]
