"""The matroids that the experiments run on, as definitions."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from typing import Any

from matroid_client.algorithms.asking import seeded

Definition = dict[str, object]

# The values that the paper's theorems fix.
EPSILON = Fraction(1, 10)
ALPHA = 3


def hard_rank(n: int, seed: int, truncated: bool = False) -> Definition:
    fields = {"m": n // 3, "epsilon": str(EPSILON), "truncated": truncated, "seed": seed}
    return {"family": "hard-rank", **fields}


def hard_partition(n: int, seed: int, truncated: bool = False) -> Definition:
    fields = {"m": n // (ALPHA + 1), "alpha": ALPHA, "truncated": truncated, "seed": seed}
    return {"family": "hard-partition", **fields}


def small_circuits(n: int, seed: int, circumference: int) -> Definition:
    """Shuffled groups of 4 that may each give c - 1 elements, with random distinct weights."""
    random = seeded(seed)
    return {
        "family": "partition",
        "groups": (random.permutation(n) // 4).tolist(),
        "capacities": circumference - 1,
        "weights": random.permutation(n).tolist(),
    }


def clique_and_path(n: int, seed: int, parts: int) -> Definition:
    """K_2k needs k forests. The path makes the rank far more than n/k."""
    edges = list(combinations(range(2 * parts), 2))
    edges += [(-step, -step - 1) for step in range(n - len(edges))]
    return {"family": "graphic", "edges": [edges[i] for i in seeded(seed).permutation(n)]}


def street_grid(side: int, seed: int) -> Definition:
    """A square grid with its edges shuffled, and random distinct weights."""
    corners = [row * side + column for row in range(side) for column in range(side)]
    edges = [(corner, corner + 1) for corner in corners if (corner + 1) % side]
    edges += [(corner, corner + side) for corner in corners[:-side]]
    return _weighted_graph(edges, seed)


def random_graph(vertices: int, n: int, seed: int) -> Definition:
    """It has few short cycles, so a wrong edge cannot be found nearby."""
    return _weighted_graph(seeded(seed + 1).randint(vertices, size=(n, 2)).tolist(), seed)


def groups_of_ten(n: int, seed: int) -> Definition:
    """Shuffled groups of 10 that may each give 3 elements, with random distinct weights."""
    return small_circuits(n, seed, 4) | {"groups": (seeded(seed + 1).permutation(n) // 10).tolist()}


def partly_wrong(definition: Mapping[str, Any], share: float, seed: int) -> Definition:
    """A copy in which this share of the edges have a random end, or of the items a random group."""
    random = seeded(seed)
    if definition["family"] == "graphic":
        edges = [list(edge) for edge in definition["edges"]]
        vertices = list(dict.fromkeys(vertex for edge in edges for vertex in edge))
        for row in random.permutation(len(edges))[: round(share * len(edges))]:
            edges[row][random.randint(2)] = vertices[random.randint(len(vertices))]
        return {**definition, "edges": edges}
    groups = list(definition["groups"])
    for row in random.permutation(len(groups))[: round(share * len(groups))]:
        groups[row] = definition["groups"][random.randint(len(groups))]
    return {**definition, "groups": groups}


def _weighted_graph(edges: Sequence[Sequence[int]], seed: int) -> Definition:
    random = seeded(seed)
    shuffled = [edges[row] for row in random.permutation(len(edges))]
    weights = random.permutation(len(edges)).tolist()
    return {"family": "graphic", "edges": shuffled, "weights": weights}
