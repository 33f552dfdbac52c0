"""What a table of circuits costs, against greedy's bill for one basis."""

import random
import time
from collections.abc import Iterator
from statistics import geometric_mean

import networkx as nx

import matroid_client as mc
from benchmarks.inputs import NINE_GRAPHS, ORDERS, graph_definition
from benchmarks.report import Figure
from benchmarks.servers import oracle_server
from tests.support.blocks import check_by_networkx
from tests.support.graphs import distinct_weights, graphic, greedy_bill

# The constants were chosen on these and on generated inputs, and on no other public graph.
TUNED_ON = ("anna.col", "netscience.gml", "out.opsahl-powergrid", "polblogs.gml")
HINTED = "out.opsahl-powergrid"


def run() -> Iterator[Figure]:
    with oracle_server() as server:
        for order in ORDERS:
            yield from _public_graphs(server, order)
        yield from _other_matroids(server)
        yield from _hints(server)


def _greedy(oracle: mc.Oracle) -> int:
    """Its bill with random weights. That follows exactly from the best basis, so it is not run."""
    weights = distinct_weights(oracle.size)
    basis = mc.max_weight_basis(oracle, weights, algorithm="parallel").elements
    return greedy_bill(oracle.cost_function, weights, basis)


def _checking(oracle: mc.Oracle, table: mc.CircuitsResult) -> int:
    if not (verdict := mc.verify(oracle, table)):
        raise AssertionError(verdict.reason)
    return verdict.bill.cost


def _public_graphs(server: mc.Server, order: str) -> Iterator[Figure]:
    ratios, requests = {}, []
    for name in NINE_GRAPHS:
        definition = graph_definition(name, shuffled=ORDERS[order])
        oracle, started = server.host(definition, name), time.perf_counter()
        table = mc.circuits(oracle)
        detail = f"{table.bill.requests} requests, {time.perf_counter() - started:.1f} s"
        check_by_networkx(table, definition["edges"])
        greedy = _greedy(oracle)
        ratios[name] = table.bill.cost / greedy
        requests.append(table.bill.requests)
        detail += f"; verify / greedy {_checking(oracle, table) / greedy:.3f}"
        yield Figure(f"table / greedy, {order}: {name}", ratios[name], detail=detail)
    held_out = [ratio for name, ratio in ratios.items() if name not in TUNED_ON]
    yield Figure("  geometric mean", geometric_mean(ratios.values()), at_most=13, detail="aim 4")
    yield Figure("  of the four that were tuned on", geometric_mean(map(ratios.get, TUNED_ON)))
    yield Figure("  of the other five", geometric_mean(held_out), at_most=13)
    yield Figure("  most requests", max(requests), at_most=1000)


def _other_matroids(server: mc.Server) -> Iterator[Figure]:
    draw = random.Random(0)
    short = {
        "random graph": graphic(nx.gnm_random_graph(1000, 5000, seed=0)),
        "40 x 40 grid": graphic(nx.grid_2d_graph(40, 40)),
        "2,000 groups of 10 with capacity 3": {
            "family": "partition",
            "groups": [place // 10 for place in distinct_weights(20_000, 1)],
            "capacities": 3,
        },
        "3,000 jobs for 1 or 2 of 1,200 workers": {
            "family": "transversal",
            "neighbours": [draw.sample(range(1200), draw.randint(1, 2)) for _ in range(3000)],
        },
    }
    long = {
        "any 100 of 1,000": {"family": "uniform", "size": 1000, "rank": 100},
        "1,000 jobs with deadlines up to 200": {
            "family": "scheduling",
            "deadlines": draw.choices(range(1, 201), k=1000),
        },
    }
    for name, definition in (short | long).items():
        oracle = server.host(definition, "other")
        table = mc.circuits(oracle)
        over_greedy = table.bill.cost / _greedy(oracle)
        over_checking = table.bill.cost / _checking(oracle, table)
        detail = f"{table.bill.requests} requests"
        if name in short:
            yield Figure(f"table / greedy: {name}", over_greedy, at_most=13, detail=detail)
        else:
            detail += f"; table / greedy {over_greedy:.0f}"
            yield Figure(f"table / verify: {name}", over_checking, at_most=2, detail=detail)


def _hints(server: mc.Server) -> Iterator[Figure]:
    edges = graph_definition(HINTED, shuffled=True)["edges"]
    oracle = server.host({"family": "graphic", "edges": edges}, "hinted")
    cold, draw = mc.circuits(oracle), random.Random(0)
    vertices = sorted({end for edge in edges for end in edge})

    def model(wrong: float) -> dict[str, object]:
        moved = [[u, draw.choice(vertices) if draw.random() < wrong else v] for u, v in edges]
        return {"family": "graphic", "edges": moved}

    hints = {
        "its own table": (cold, 0.005),
        "the table that half the bill buys": (mc.circuits(oracle, budget=cold.bill.cost // 2), 0.8),
        "a right model": (model(0), 0.005),
        "a model with 1% of its edges wrong": (model(0.01), 0.1),
        "a model with 10% of its edges wrong": (model(0.1), 0.5),
        "a model with every edge wrong": (model(1), 1.1),
    }
    for name, (hint, most) in hints.items():
        table = mc.circuits(oracle, hint=hint)
        check_by_networkx(table, edges)
        ratio, detail = table.bill.cost / cold.bill.cost, f"{table.bill.requests} requests"
        yield Figure(f"hinted / cold: {name}", ratio, at_most=most, detail=detail)
