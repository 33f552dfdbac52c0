"""Pairs of matroids that several tests share."""

from random import Random

from tests.support.local import KernelOracle


def partition(groups, capacity=1):
    return {"family": "partition", "groups": list(groups), "capacities": capacity}


def colourful_forest(vertices=40, edges=240, capacity=3, seed=0):
    """A random graph, a random colour for each edge, and weights."""
    random = Random(seed)
    ends = [random.sample(range(vertices), 2) for _ in range(edges)]
    colours = [random.randrange(vertices // capacity) for _ in range(edges)]
    weights = [random.randint(1, 1000) for _ in range(edges)]
    return {"family": "graphic", "edges": ends}, partition(colours, capacity), weights


def oracles(*definitions):
    return [KernelOracle(definition) for definition in definitions]
