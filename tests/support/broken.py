"""Checks that people write and that are not matroids. Each takes a size and a source of chance."""

from collections import Counter
from random import Random

import networkx as nx
import numpy as np

import matroid_client as mc


def _at_most(kinds, most):
    return lambda chosen: max(Counter(kinds[e] for e in chosen).values(), default=0) <= most


def _quota(size, random, groups=10, most=3):
    return _at_most([random.randrange(groups) for _ in range(size)], most)


def _edges(size, random):
    return [random.sample(range(size // 5), 2) for _ in range(size)]


def _is_forest(edges):
    trees = nx.utils.UnionFind()
    for one, other in edges:
        if trees[one] == trees[other]:
            return False
        trees.union(one, other)
    return True


def _degree(edges):
    return max(Counter(end for edge in edges for end in edge).values(), default=0)


def budget(size, random, least=1, most=100):
    prices = [random.uniform(least, most) for _ in range(size)]
    limit = sum(prices) * random.uniform(0.08, 0.12)
    return lambda chosen: sum(prices[e] for e in sorted(chosen)) <= limit


def budget_with_close_prices(size, random):
    return budget(size, random, 100, 108)


def matching(size, random):
    edges = _edges(size, random)
    return lambda chosen: _degree(edges[e] for e in chosen) <= 1


def crossing_quotas(size, random):
    one, two = _quota(size, random), _quota(size, random)
    return lambda chosen: one(chosen) and two(chosen)


def forest_of_low_degree(size, random):
    edges = _edges(size, random)
    return lambda chosen: _degree(own := [edges[e] for e in chosen]) <= 4 and _is_forest(own)


def quota_with_forbidden_pairs(size, random):
    quota, pairs = _quota(size, random), [set(random.sample(range(size), 2)) for _ in range(10)]
    return lambda chosen: quota(chosen) and not any(map(set(chosen).issuperset, pairs))


def average_price(size, random):
    prices = [random.randint(1, 100) for _ in range(size)]
    return lambda chosen: sum(prices[e] for e in chosen) <= 30 * len(chosen)


def quota_that_errs(size, random):
    quota = _quota(size, random)
    return lambda chosen: quota(chosen) != (random.random() < 0.01)


def float32_rank(size, random):
    normal = np.random.RandomState(random.randrange(2**32)).standard_normal
    scales = np.logspace(0, -9, 16)
    rows = (normal((size, 16)) * scales @ normal((16, 16))).astype(np.float32)
    return lambda chosen: not chosen or np.linalg.matrix_rank(rows[chosen]) == len(chosen)


def meetings_that_do_not_overlap(size, random):
    times = [(start := random.uniform(0, 100), start + random.uniform(1, 4)) for _ in range(size)]

    def check(chosen):
        own = sorted(times[e] for e in chosen)
        return all(own[at][1] <= own[at + 1][0] for at in range(len(own) - 1))

    return check


def few_suppliers(size, random):
    suppliers = [random.randrange(25) for _ in range(size)]
    return lambda chosen: len({suppliers[e] for e in chosen}) <= 3


def quota_with_prerequisites(size, random):
    quota, needs = _quota(size, random), [random.sample(range(size), 2) for _ in range(5)]
    return lambda chosen: quota(chosen) and all(b in chosen for a, b in needs if a in chosen)


def first_fit_packing(size, random):
    sizes = [random.randint(20, 60) for _ in range(size)]

    def check(chosen):
        room = [100] * 8
        for element in chosen:
            fits = [at for at, left in enumerate(room) if left >= sizes[element]]
            if not fits:
                return False
            room[fits[0]] -= sizes[element]
        return True

    return check


def quota_with_a_few_double_seats(size, random):
    doubles = set(random.sample(range(size), 3))
    return lambda chosen: len(chosen) + len(doubles.intersection(chosen)) <= 20


def quota_with_fixed_wrong_answers(size, random):
    quota, salt = _quota(size, random), random.random()
    return lambda chosen: quota(chosen) and Random(f"{salt}{sorted(chosen)}").random() > 0.005


def quota_that_changes_in_mid_run(size, random):
    kinds, calls = [random.randrange(10) for _ in range(size)], iter(range(size))
    return lambda chosen: _at_most(kinds, 2 if next(calls, None) is None else 3)(chosen)


DESIGNED_FOR = [
    budget,
    budget_with_close_prices,
    matching,
    crossing_quotas,
    forest_of_low_degree,
    quota_with_forbidden_pairs,
    average_price,
    quota_that_errs,
]
OTHERS = [
    float32_rank,
    meetings_that_do_not_overlap,
    few_suppliers,
    quota_with_prerequisites,
    first_fit_packing,
    quota_with_a_few_double_seats,
    quota_with_fixed_wrong_answers,
    quota_that_changes_in_mid_run,
]
# Their answers change, so a witness cannot be asked about again.
FICKLE = [quota_that_errs, quota_that_changes_in_mid_run]


def oracle_of(kind, seed, size=300):
    """The check as an oracle with random weights, and the check itself."""
    random = Random(seed)
    check, weights = kind(size, random), [random.randint(1, 1000) for _ in range(size)]
    labels = [f"item{element}" for element in range(size)]
    return mc.FunctionOracle(size, check, weights, labels, id=kind.__name__), check


def is_true_of(violation, check):
    """Whether the check itself breaks the axiom on these sets, by the textbook's definitions."""
    first, last = map(list, (violation.sets[0], violation.sets[-1]))
    match violation.axiom:
        case "empty":
            return not first and not check([])
        case "subset":
            return set(last) < set(first) and check(first) and not check(last)
        case "repeatable":
            return set(first) == set(last) and check(first) != check(last)
    joined = (check(sorted([*first, element])) for element in set(last) - set(first))
    return len(first) < len(last) and check(first) and check(last) and not any(joined)
