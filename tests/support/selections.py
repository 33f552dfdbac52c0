"""Small random selection problems, each with its objective written out from the definition."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

import matroid_client as mc
from tests.support.local import KernelOracle
from tests.support.reference import independent_sets, random_definition, subsets

KINDS = ("weights", "decimals", "medoids", "facility-location", "coverage", "function")


def quota(groups, most=1):
    return KernelOracle(
        {"family": "partition", "groups": list(map(str, groups)), "capacities": most}
    )


def any_of(size, most):
    return KernelOracle({"family": "uniform", "size": size, "rank": most})


@dataclass
class Case:
    matroids: list
    objective: object
    options: dict
    values: dict
    """The value of every allowed set."""
    best: float

    def solve(self, **more):
        return mc.select(self.matroids, self.objective, **self.options | more)

    def verify(self, result, **more):
        return mc.verify([*self.matroids, *self.options["checks"]], result, **more)


def random_case(random, kind):
    size = random.randint(1, 8)
    matroids, checks, limits, allowed = [], [], [], set(subsets(range(size)))
    for _ in range(random.randint(0, 3)):
        family = random.choice(["partition", "partition", "graphic", "uniform", "linear"])
        definition = random_definition(random, size, family)
        matroids.append(KernelOracle(definition))
        allowed &= independent_sets(definition)[1]
    for _ in range(random.randint(0, 2)):
        costs = [random.randint(0, 9) / 10 for _ in range(size)]
        most = random.randint(5, 25) / 10
        fits = {s for s in subsets(range(size)) if _sum(costs, s) <= Fraction(str(most))}
        allowed &= fits
        if random.random() < 0.5:
            limits.append((costs, most))
        else:
            checks.append(mc.FunctionOracle(size, lambda s, fits=fits: frozenset(s) in fits))
    include = sorted(random.choice(sorted(allowed, key=sorted)))[: random.choice([0, 0, 1, 2])]
    exclude = [e for e in range(size) if e not in include and random.random() < 0.1]
    objective, value = _objective(random, kind, size)
    values = {s: value(s) for s in allowed if s.issuperset(include) and s.isdisjoint(exclude)}
    options = {"checks": checks, "limits": limits, "include": include, "exclude": exclude}
    if not (matroids or checks or limits):
        options["labels"] = range(size)
    best = (min if kind == "medoids" else max)(values.values())
    return Case(matroids, objective, options, values, best)


def _sum(numbers, chosen):
    return sum(Fraction(str(numbers[element])) for element in chosen)


def _objective(random, kind, size):
    def rows(width, make):
        return [[make() for _ in range(width)] for _ in range(size)]

    if kind in ("weights", "decimals"):
        unit = 1 if kind == "weights" else random.choice([0.1, 1e-9, math.pi, 1e12])
        weights = [random.randint(-3, 12) * unit for _ in range(size)]
        return weights, lambda s: float(_sum(weights, s))
    if kind == "medoids":
        points = rows(2, lambda: random.randint(0, 4) * 0.7)
        return mc.Medoids(points), lambda s: sum(
            min((math.dist(point, points[m]) for m in s), default=math.inf) for point in points
        )
    if kind == "facility-location":
        matrix = rows(6, lambda: random.choice([0, random.random()]))
        return mc.FacilityLocation(
            matrix
        ), lambda s: np.array(matrix)[list(s)].max(0, initial=0).sum()
    sets = list(map(set, rows(3, lambda: random.choice("abcdefghij"))))
    worth = {item: random.randint(0, 5) for item in "abcdefghij"}

    def covered(chosen):
        return sum(worth[item] for item in set().union(*(sets[element] for element in chosen)))

    if kind == "coverage":
        return mc.Coverage(sets, worth), covered

    def concave(chosen):
        return 2 + math.sqrt(covered(chosen))

    return concave, concave
