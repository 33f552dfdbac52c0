"""Predictions from a graph, where a short circuit is a shortest path through earlier edges."""

import numpy as np

from matroid_client.algorithms.arrays import Indices, Sets
from matroid_client.hints.predictors import Mended, Prediction, Predictor
from matroid_client.hints.predictors.compiled import compiled
from matroid_client.hints.proposals import Proposals
from matroid_client.oracle.batch import Answers, Ints


class GraphPredictor(Predictor):
    def __init__(self, own: Ints, ends: Ints, near: Ints | None = None) -> None:
        """`ends` has a row for each of the hint's edges, with the numbers of its two vertices."""
        super().__init__(own)
        self._ends = ends
        self._near = with_edited_rows(own, len(ends)) if near is None else near
        """Also has, for an element that the hint lacks, an edge that may be its older form."""

    def surroundings(self, elements: Ints, usable: Ints, size: int) -> Proposals:
        """For each end of each edge, the start of a breadth-first tree from there."""
        elements, usable = elements[self._near[elements] >= 0], self._known(usable)
        vertex = self._ends[self._own[usable]].ravel()
        ends = np.arange(len(vertex), dtype=np.int32)
        ends_at = Sets.grouped(ends, vertex, int(self._ends.max(initial=-1)) + 1)
        roots, elements = self._ends[self._near[elements]].ravel(), elements.repeat(2)
        lengths = np.zeros(len(roots), np.int32)
        trees = _trees(
            roots, elements, usable, vertex, ends_at.members, ends_at.bounds, size, lengths
        )
        around = Proposals(
            elements, Sets(np.array(trees, np.int32), lengths), np.arange(len(roots))
        )
        return around.take(lengths > 0)

    def mended(self, elements: Ints, rests: Sets) -> Mended:
        """An edge whose rest is a path comes to join the two tips of that path."""
        ends, fitting, changed = self._ends.copy(), np.zeros(len(elements), np.bool_), 0
        for number, (edge, rest) in enumerate(zip(self._near[elements], rests, strict=True)):
            vertices, degrees = np.unique(self._ends[self._own[rest]], return_counts=True)
            if len(tips := vertices[degrees == 1]) == 2:
                changed += set(tips) != set(ends[edge])
                ends[edge], fitting[number] = tips, True
        own = self._own.copy()
        own[elements[fitting]] = self._near[elements[fitting]]
        return Mended(GraphPredictor(own, ends, self._near), fitting, changed)

    def _predict(self, order: Ints) -> Prediction:
        return _GraphPrediction(order, self._ends[self._own[order]].ravel())


def with_edited_rows(own: Ints, size: int) -> Ints:
    """`own`, and each other element paired with an unmatched one in its place among the hint's.

    `size` is the hint's. Such a pair has the same matched rows before and after it, so it is
    probably one record that was edited.
    """
    padded = np.concatenate(([-1], own, [size]))
    matched = np.concatenate(([0], np.flatnonzero(own >= 0) + 1, [len(own) + 1]))
    shifts = padded[matched] - matched
    others = np.flatnonzero(own < 0) + 1
    after = matched.searchsorted(others)
    partners = others + shifts[after]
    paired = (shifts[after - 1] == shifts[after]) & ~np.isin(partners, own)
    near = own.copy()
    near[others[paired] - 1] = partners[paired]
    return near


class _GraphPrediction(Prediction):
    """The edge in place p has the ends 2p and 2p + 1, and `_vertex` says where each end is."""

    def __init__(self, order: Ints, vertex: Ints) -> None:
        self._vertex, self._vertices = vertex, int(vertex.max(initial=-1)) + 1
        is_spanned = np.zeros(len(order), np.bool_)
        _close_cycles(vertex, np.arange(self._vertices, dtype=np.int32), is_spanned)
        super().__init__(order, is_spanned)

    def _circuits(self, places: Ints) -> Proposals:
        return self._shortest_paths(places, ~self._is_spanned)

    def _short_circuits(self, places: Ints) -> Proposals:
        return self._shortest_paths(places, np.ones(len(self.order), np.bool_))

    def _shortest_paths(self, places: Ints, usable: Answers) -> Proposals:
        ends = np.flatnonzero(usable.repeat(2)).astype(np.int32)
        ends_at = Sets.grouped(ends, self._vertex[ends], self._vertices)
        lengths = np.zeros(len(places), np.int32)
        paths = _paths(places, self._vertex, ends_at.members, ends_at.bounds, lengths)
        return Proposals.of(places, Sets(np.array(paths, np.int32), lengths))


@compiled
def _close_cycles(vertex: Ints, parent: Ints, is_spanned: Answers) -> None:
    """Flag the edges that close a cycle with earlier ones, by union-find with path halving."""
    for place in range(len(is_spanned)):
        first = -1
        for root in vertex[2 * place : 2 * place + 2]:
            while parent[root] != root:
                parent[root] = parent[parent[root]]
                root = parent[root]
            if first >= 0:
                is_spanned[place], parent[root] = root == first, first
            first = root


@compiled
def _trees(
    roots: Ints,
    avoided: Ints,
    names: Ints,
    vertex: Ints,
    ends: Ints,
    bounds: Indices,
    size: int,
    lengths: Ints,
) -> list[int]:
    """For each root, the `names` of a breadth-first tree's first edges, without the avoided one."""
    reached_by = np.full(len(bounds) - 1, -1, np.int32)
    trees = [0][:0]
    for search, root in enumerate(roots):
        reached_by[root], queue = search, [root]
        for near in queue:
            for end in ends[bounds[near] : bounds[near + 1]]:
                if len(queue) > size:
                    break
                far = vertex[end ^ 1]
                if reached_by[far] != search and names[end // 2] != avoided[search]:
                    reached_by[far] = search
                    queue.append(far)
                    trees.append(names[end // 2])
        lengths[search] = len(queue) - 1
    return trees


@compiled
def _paths(places: Ints, vertex: Ints, ends: Ints, bounds: Indices, lengths: Ints) -> list[int]:
    """For each place, a shortest path of earlier edges between its ends. There must be one.

    Breadth-first search goes out from both ends, a layer at a time, on the side with fewer edges.
    """
    vertices = len(bounds) - 1
    reached_by, via = np.full(vertices, -1, np.int32), np.full(vertices, -1, np.int32)
    queues = np.empty((2, vertices), np.int32)
    heads, tails, loads = np.empty((3, 2), np.int32)
    paths = [0][:0]
    for search, place in enumerate(places):
        for side in range(2):
            start = vertex[2 * place + side]
            reached_by[start], via[start], queues[side, 0] = 2 * search + side, -1, start
            heads[side], tails[side], loads[side] = 0, 1, bounds[start + 1] - bounds[start]
        if vertex[2 * place] == vertex[2 * place + 1]:
            continue
        bridge = -1
        while bridge < 0:
            side = int(loads[1] < loads[0])
            layer = queues[side, heads[side] : tails[side]]
            heads[side], loads[side] = tails[side], 0
            for near in layer:
                for end in ends[bounds[near] : bounds[near + 1]]:
                    if bridge >= 0 or end >= 2 * place:
                        break
                    far = vertex[end ^ 1]
                    if reached_by[far] == 2 * search + 1 - side:
                        bridge = end
                    elif reached_by[far] != 2 * search + side:
                        reached_by[far], via[far] = 2 * search + side, end
                        queues[side, tails[side]] = far
                        tails[side] += 1
                        loads[side] += bounds[far + 1] - bounds[far]
        before = len(paths)
        paths.append(bridge // 2)
        for end in (bridge, bridge ^ 1):
            while via[vertex[end]] >= 0:
                end = via[vertex[end]]
                paths.append(end // 2)
        lengths[search] = len(paths) - before
    return paths
