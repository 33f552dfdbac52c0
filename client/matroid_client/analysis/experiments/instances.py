"""The matroids that the experiments run on, as definitions."""

from fractions import Fraction
from itertools import combinations

from matroid_client.queries.asking import seeded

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
