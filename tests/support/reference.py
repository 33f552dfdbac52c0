"""Each family straight from its textbook definition, and random definitions of each.

Nothing here is fast, and nothing here comes from the server.
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import combinations

import networkx as nx
import numpy as np


def subsets(elements):
    elements = list(elements)
    return [frozenset(c) for n in range(len(elements) + 1) for c in combinations(elements, n)]


def independent_sets(definition):
    """The size of the ground set, and every independent set."""
    fields = {k: v for k, v in definition.items() if k not in ("family", "weights", "labels")}
    size, test = _FAMILIES[definition["family"]](**fields)
    return size, {subset for subset in subsets(range(size)) if test(subset)}


def rank_of(independent, subset):
    return max(len(candidate) for candidate in independent if candidate <= subset)


def partition_size(size, independent):
    """The fewest independent sets that cover everything, or None if there is a loop."""
    if any(frozenset([element]) not in independent for element in range(size)):
        return None
    bases = bases_of(independent)

    @cache
    def cover(left):
        return left and 1 + min(cover(left - basis) or 0 for basis in bases if min(left) in basis)

    return cover(frozenset(range(size))) or 0


def bases_of(independent):
    rank = max(map(len, independent))
    return [subset for subset in independent if len(subset) == rank]


def _graph(edges, allowed_cycles):
    def test(subset):
        graph = nx.MultiGraph([tuple(map(str, edges[e])) for e in subset])
        parts = map(graph.subgraph, nx.connected_components(graph))
        return all(part.number_of_edges() < len(part) + allowed_cycles for part in parts)

    return len(edges), test


def _partition(groups, capacities):
    def test(subset):
        taken = Counter(str(groups[e]) for e in subset).items()
        return all(
            n <= (capacities if type(capacities) is int else capacities[g]) for g, n in taken
        )

    return len(groups), test


def _transversal(neighbours):
    def test(subset):  # Hall's condition
        return all(len({s for e in x for s in neighbours[e]}) >= len(x) for x in subsets(subset))

    return len(neighbours), test


def disjoint_paths(arcs, sinks, sources):
    """The most paths that share no vertex, as a flow through vertices of capacity 1."""
    graph = nx.DiGraph([((str(u), "out"), (str(v), "in")) for u, v in arcs])
    graph.add_nodes_from(["source", "sink"])
    graph.add_edges_from(("source", (str(v), "in")) for v in sources)
    graph.add_edges_from(((str(v), "out"), "sink") for v in sinks)
    for vertex in {str(v) for names in (*arcs, sinks, sources) for v in names}:
        graph.add_edge((vertex, "in"), (vertex, "out"), capacity=1)
    return nx.maximum_flow_value(graph, "source", "sink")


def _gammoid(arcs, sinks, vertices):
    def routes(vertex, used):
        """The vertices in use once a path has led from `vertex` to a sink, for every such path."""
        if vertex in used:
            return
        if vertex in map(str, sinks):
            yield used | {vertex}
        for tail, head in arcs:
            if str(tail) == vertex:
                yield from routes(str(head), used | {vertex})

    def test(subset):
        ways = {frozenset()}
        for element in subset:
            ways = {way for used in ways for way in routes(str(vertices[element]), used)}
        return bool(ways)

    return len(vertices), test


_SEVEN_POINTS = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 0, 1], [1, 1, 0], [1, 1, 1]]
_NAMED = {
    "u24": {"family": "uniform", "size": 4, "rank": 2},
    "k4": {"family": "graphic", "edges": list(combinations(range(4), 2))},
    "fano": {"family": "linear", "columns": _SEVEN_POINTS, "field": 2},
    "non-fano": {"family": "linear", "columns": _SEVEN_POINTS},
}


def _named(name):
    size, sets = independent_sets(_NAMED[name])
    return size, sets.__contains__


def _linear(columns, field="rational"):
    def is_zero(number):
        return number == 0 if field == "rational" else number.numerator % field == 0

    def test(subset):
        vectors = [[Fraction(str(entry)) for entry in columns[e]] for e in subset]
        while vectors:
            pivot = vectors.pop()
            row = next((i for i, entry in enumerate(pivot) if not is_zero(entry)), None)
            if row is None:
                return False
            vectors = [
                [a * pivot[row] - b * vector[row] for a, b in zip(vector, pivot, strict=True)]
                for vector in vectors
            ]
        return True

    return len(columns), test


def _truncation(of, rank):
    size, sets = independent_sets(of)
    return size, lambda subset: subset in sets and len(subset) <= rank


def _relaxation(of, slack):
    size, sets = independent_sets(of)
    return size, lambda q: any(q - x in sets for x in subsets(q) if len(x) <= slack)


def _union(of):
    unions = {frozenset()}
    for size, sets in map(independent_sets, of):  # noqa: B007
        unions = {a | b for a in unions for b in sets}
    return size, unions.__contains__


def _direct_sum(of):
    total, unions = 0, {frozenset()}
    for size, sets in map(independent_sets, of):
        unions = {a | {total + e for e in b} for a in unions for b in sets}
        total += size
    return total, unions.__contains__


def _dual(of):
    size, sets = independent_sets(of)
    bases = bases_of(sets)
    return size, lambda subset: any(not basis & subset for basis in bases)


def _minor(of, delete, contract):
    size, sets = independent_sets(of)
    kept = [e for e in range(size) if e not in delete + contract]
    spine = max((subset for subset in sets if subset <= set(contract)), key=len)
    return len(kept), lambda subset: spine | {kept[e] for e in subset} in sets


def hidden_groups(count, size, seed):
    """The hidden structure of a hard instance, drawn as docs/matroids.md says."""
    return np.random.RandomState(np.random.MT19937(seed)).permutation(count * size) // size


def _hard_rank(m, epsilon, truncated, seed):
    hidden = (hidden_groups(3, m, seed) == 0).tolist()
    free = {
        "family": "partition",
        "groups": [int(h) for h in hidden],
        "capacities": {"0": 0, "1": m},
    }
    uniform = free | {"capacities": {"0": m, "1": 0}}
    union = {"family": "union", "of": [free, uniform]}
    return _truncation(union, 2 * m - truncated * Fraction(str(epsilon)) * m)


def _hard_partition(m, alpha, truncated, seed):
    groups = hidden_groups(m, alpha + 1, seed).tolist()
    partition = {"family": "partition", "groups": groups, "capacities": 1}
    relaxed = {"family": "relaxation", "of": partition, "slack": m // alpha}
    return _truncation(relaxed, m + m // alpha - truncated)


_FAMILIES = {
    "graphic": lambda edges: _graph(edges, 0),
    "bicircular": lambda edges: _graph(edges, 1),
    "partition": _partition,
    "uniform": lambda size, rank: (size, lambda subset: len(subset) <= rank),
    "scheduling": lambda deadlines: _transversal([range(min(d, 99)) for d in deadlines]),
    "convex-transversal": lambda intervals: _transversal([range(a, b + 1) for a, b in intervals]),
    "transversal": _transversal,
    "laminar": lambda size, sets: (
        size,
        lambda subset: all(len(subset & set(s["elements"])) <= s["capacity"] for s in sets),
    ),
    "linear": _linear,
    "bases": lambda size, bases: (size, lambda subset: any(subset <= set(b) for b in bases)),
    "truncation": _truncation,
    "relaxation": _relaxation,
    "union": _union,
    "direct-sum": _direct_sum,
    "dual": _dual,
    "minor": _minor,
    "gammoid": _gammoid,
    "named": _named,
    "hard-rank": _hard_rank,
    "hard-partition": _hard_partition,
}


def random_definition(random, size, family=None, depth=2):
    """A definition of `size` elements, except that named and hard ones have their own sizes."""
    names = [name for name in _FAMILIES if not name.startswith(("hard-", "named"))]
    family = family or random.choice(names if depth else names[: names.index("truncation")])

    def pick(high, low=0):
        return random.randint(low, high)

    def each(make):
        return [make() for _ in range(size)]

    def member(size=size):
        return random_definition(random, size, depth=depth - 1)

    match family:
        case "graphic" | "bicircular":
            fields = {"edges": each(lambda: [pick(4), random.choice([0, 1, "2", 3, "x"])])}
        case "partition":
            capacities = random.choice([pick(2, 1), {str(group): pick(2) for group in range(3)}])
            fields = {"groups": each(lambda: pick(2)), "capacities": capacities}
        case "uniform":
            fields = {"size": size, "rank": pick(size + 1)}
        case "scheduling":
            fields = {"deadlines": each(lambda: random.choice([0, 1, 1, 2, 2, 3, 4, 10**9]))}
        case "convex-transversal":
            origin = random.choice([-3, 1, 10**9])
            starts = each(lambda: origin + pick(4))
            fields = {"intervals": [[start, start + pick(2)] for start in starts]}
        case "transversal":
            fields = {"neighbours": each(lambda: random.sample("abcde", pick(3)))}
        case "gammoid":
            vertices = [*range(7), "3", "x"]
            fields = {
                "arcs": [random.choices(vertices, k=2) for _ in range(pick(16))],
                "sinks": random.choices(vertices, k=pick(5)),
                "vertices": random.choices(vertices, k=size),
            }
        case "named":
            fields = {"name": random.choice(list(_NAMED))}
        case "laminar":
            fields = {"size": size, "sets": _nested(random, random.sample(range(size), size))}
        case "linear":
            field = random.choice(["rational", 3, 2**61 - 1, 2**127 - 1])
            entries, height = [0, 0, 0, 1, 1, -1, 2, 0.5, "1/7", 10**30], pick(4)
            fields = {"columns": each(lambda: random.choices(entries, k=height)), "field": field}
        case "bases":
            _, sets = independent_sets(random_definition(random, size, "linear"))
            fields = {"size": size, "bases": [list(basis) for basis in bases_of(sets)]}
        case "truncation":
            fields = {"of": member(), "rank": pick(size)}
        case "relaxation":
            fields = {"of": member(), "slack": pick(2)}
        case "union":
            thin = [{"family": "truncation", "of": member(), "rank": pick(3, 1)} for _ in range(2)]
            fields = {"of": random.sample([*thin, member()], pick(3, 1))}
        case "direct-sum":
            first = pick(size)
            fields = {"of": [member(first), member(0), member(size - first)]}
        case "dual":
            fields = {"of": member()}
        case "minor":
            gone, cut = random.sample(range(size + 1), 1), pick(1)
            fields = {"of": member(size + 1), "delete": gone[:cut], "contract": gone[cut:]}
        case "hard-rank":
            fields = {"m": 2, "epsilon": 0.5, "truncated": bool(pick(1)), "seed": pick(99)}
        case "hard-partition":
            fields = {"m": 2, "alpha": pick(2, 1), "truncated": bool(pick(1)), "seed": pick(99)}
    return {"family": family, **fields}


def _nested(random, elements):
    sets = [{"elements": elements, "capacity": random.randint(0, len(elements))}]
    if len(elements) > 1:
        cut = random.randint(1, len(elements) - 1)
        sets += _nested(random, elements[:cut]) + _nested(random, elements[cut:])
    return random.sample(sets, max(0, len(sets) - 1))
