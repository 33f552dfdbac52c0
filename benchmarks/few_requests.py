"""What `parallel` asks and pays for a basis and the rank, and its time through a slow relay."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import product
from statistics import geometric_mean, mean
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import matroid_client as mc
from benchmarks.inputs import NINE_GRAPHS, ORDERS, SHUFFLE_SEED, graph_definition, hosted
from benchmarks.report import Figure, seconds
from benchmarks.servers import KEY, oracle_server
from tests.support.graphs import distinct_weights, graphic, greedy_bill, kruskal
from tests.support.relay import delaying_relay

# The constants were chosen on these graphs and on generated ones, and never on the other five.
TUNED_ON = ("anna.col", "netscience.gml", "out.opsahl-powergrid", "polblogs.gml")
SEEDS = range(3)
RELAY_SECONDS = 0.02


class Spent(NamedTuple):
    requests: float
    """Over √n."""
    bill: float
    """Over greedy's."""


RANDOM, ORDERLY = Spent(requests=4, bill=1.3), Spent(requests=8, bill=1.6)
LIMITS = {"random weights": RANDOM, "own weights": ORDERLY, "rank": ORDERLY}


def run() -> Iterator[Figure]:
    with oracle_server() as server:
        for order, shuffled in ORDERS.items():
            yield from _public_graphs(server, order, shuffled=shuffled)
        yield from _orderly(server)
        yield from _following_rows(server)
        yield _worst_known(server)
        yield from _distant(server)


def _public_graphs(server: mc.Server, order: str, *, shuffled: bool) -> Iterator[Figure]:
    graphs = {name: graph_definition(name, shuffled=shuffled) for name in NINE_GRAPHS}
    oracles = {name: hosted(server, name, shuffled=shuffled) for name in NINE_GRAPHS}
    for work, limit in LIMITS.items():
        means = {}
        for name, oracle in oracles.items():
            # With no weights of its own, a file's basis asks just what its rank does.
            if work == "own weights" and not oracle.weights:
                continue
            runs = [
                _spent(oracle, graphs[name]["edges"], _weights(work, oracle, seed), seed)
                for seed in SEEDS
            ]
            means[name] = Spent(*map(mean, zip(*runs, strict=True)))
            yield from _figures(f"{work}, {order}: {name}", runs, limit)
        for half, tuned in ("tuned on", True), ("held out", False):
            own = [spent for name, spent in means.items() if (name in TUNED_ON) == tuned]
            requests, bill = map(geometric_mean, zip(*own, strict=True))
            name = f"  geometric mean of those {half}: requests / √n"
            yield Figure(name, requests, detail=f"bill / greedy's {bill:.2f}")


def _weights(work: str, oracle: mc.Oracle, seed: int) -> Sequence[float] | None:
    if work == "random weights":
        return distinct_weights(oracle.size, seed)
    return oracle.weights if work == "own weights" else None


def _spent(oracle: mc.Oracle, edges: Any, weights: Sequence[float] | None, seed: int) -> Spent:
    """On a basis, or with no weights on the rank. Greedy's bill follows from Kruskal's tree."""
    result: mc.BasisResult | mc.RankResult
    if weights is None:
        result, weights = mc.rank(oracle, algorithm="parallel", seed=seed), [1] * oracle.size
    else:
        result = mc.max_weight_basis(oracle, weights, algorithm="parallel", seed=seed)
    tree = kruskal(edges, weights)
    if sorted(weights[e] for e in result.elements) != sorted(weights[e] for e in tree):
        raise AssertionError(f"the basis of {oracle} is not a best one")
    greedy = greedy_bill(oracle.cost_function, weights, tree)
    return Spent(result.bill.requests / math.sqrt(oracle.size), result.bill.cost / greedy)


def _figures(name: str, runs: list[Spent], limit: Spent) -> Iterator[Figure]:
    """The worst seed is held to the limit."""
    requests, bills = zip(*runs, strict=True)
    detail = f"requests / √n, mean {mean(requests):.2f}"
    yield Figure(name, max(requests), at_most=limit.requests, detail=detail)
    detail = f"mean {mean(bills):.2f}"
    yield Figure("  bill / greedy's", max(bills), at_most=limit.bill, detail=detail)


def _orderly(server: mc.Server) -> Iterator[Figure]:
    triangle = (0, 1), (1, 2), (0, 2)
    graphs = {
        "100 x 100 grid": graphic(nx.grid_2d_graph(100, 100))["edges"],
        "5,000 triangles": [[2 * i + u, 2 * i + v] for i in range(5000) for u, v in triangle],
    }
    for (name, rows), (order, shuffled) in product(graphs.items(), ORDERS.items()):
        size = len(rows)
        places = np.random.RandomState(SHUFFLE_SEED).permutation(size) if shuffled else range(size)
        edges = [rows[place] for place in places]
        oracle = server.host({"family": "graphic", "edges": edges}, "orderly")
        for work, weights in ("falling weights", [-int(p) for p in places]), ("rank", None):
            runs = [_spent(oracle, edges, weights, seed) for seed in SEEDS]
            yield from _figures(f"{work}, {order}: {name}", runs, ORDERLY)


def _following_rows(server: mc.Server) -> Iterator[Figure]:
    """Weights that fall with the rows of a file, which makes neighbours in the order related."""
    for name in NINE_GRAPHS:
        oracle, edges = hosted(server, name), graph_definition(name)["edges"]
        spent = _spent(oracle, edges, range(oracle.size, 0, -1), seed=0)
        detail = f"requests / √n; bill / greedy's {spent.bill:.2f}"
        yield Figure(f"weights falling with the rows: {name}", spent.requests, detail=detail)


def _worst_known(server: mc.Server) -> Figure:
    """Two jobs for each deadline, the earliest first. Each circuit holds the whole basis so far."""
    size = 2000
    deadlines, weights = [job // 2 + 1 for job in range(size)], range(size, 0, -1)
    oracle = server.host({"family": "scheduling", "deadlines": deadlines}, "deadlines")
    result = mc.max_weight_basis(oracle, weights, algorithm="parallel")
    bill = result.bill.cost / greedy_bill(oracle.cost_function, weights, result.elements)
    name = "jobs in order of deadline: requests / n"
    return Figure(name, result.bill.requests / size, detail=f"bill / greedy's {bill:.2f}")


def _distant(server: mc.Server) -> Iterator[Figure]:
    for order, shuffled in ORDERS.items():
        near = hosted(server, "CA-GrQc.txt", shuffled=shuffled)
        weights = distinct_weights(near.size)
        with (
            delaying_relay(server.url, RELAY_SECONDS) as url,
            mc.connect(near.id, server=url, key=KEY) as far,
        ):
            solve = partial(mc.max_weight_basis, far, weights)
            auto, parallel = (seconds(partial(solve, algorithm=a)) for a in ("auto", "parallel"))
        name = f"CA-GrQc 20 ms away, {order}: auto / parallel"
        detail = f"{auto:.0f} s and {parallel:.1f} s"
        yield Figure(name, auto / parallel, None if shuffled else 10, detail=detail)
