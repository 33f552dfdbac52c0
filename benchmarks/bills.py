"""What `auto` pays, against greedy and the paper's algorithms."""

from collections.abc import Iterator
from statistics import geometric_mean

import networkx as nx

import matroid_client as mc
from benchmarks.inputs import ELEVEN_GRAPHS, ORDERS, TWELVE_GRAPHS, hosted, partition_size
from benchmarks.report import Figure
from benchmarks.servers import oracle_server
from tests.support.graphs import distinct_weights, graphic, greedy_bill, shuffled_groups

_RANDOM = graphic(nx.gnm_random_graph(2000, 10_000, seed=0))
UNFRIENDLY = {
    "random-graph": _RANDOM,
    "random-graph-constant-f": _RANDOM | {"cost_function": "constant"},
    "small-random-graph": graphic(nx.gnm_random_graph(100, 500, seed=0)),
    "uniform": {"family": "uniform", "size": 3000, "rank": 1000},
    "hard-rank": {"family": "hard-rank", "m": 3000},
}
# The least mean saving on greedy's bill, by whether the rows are shuffled.
LEAST_MEAN_SAVING = {False: 1.7, True: 1.0}
# The most that a partition may cost on average, in units of n squared.
MOST_MEAN_PARTITION_BILL = 0.25
# Push-relabel asks one query a request, so only the smallest graph is practical for it.
SMALLEST = "anna.col"


def run() -> Iterator[Figure]:
    with oracle_server() as server:
        yield from _basis(server)
        yield from _partition(server)


def _saving(oracle: mc.Oracle) -> float:
    """Greedy's bill over ours. Greedy's follows exactly from the basis, so it is not run."""
    weights = distinct_weights(oracle.size)
    result = mc.max_weight_basis(oracle, weights)
    return greedy_bill(oracle.cost_function, weights, result.elements) / result.bill.cost


def _basis(server: mc.Server) -> Iterator[Figure]:
    for order, shuffled in ORDERS.items():
        savings = []
        for name in TWELVE_GRAPHS:
            savings.append(_saving(hosted(server, name, shuffled=shuffled)))
            yield Figure(f"basis, greedy / auto: {name}", savings[-1], 1 / 1.1, detail=order)
        mean = geometric_mean(savings)
        yield Figure("  their geometric mean", mean, LEAST_MEAN_SAVING[shuffled], detail=order)
    grid = server.host(nx.grid_2d_graph(100, 100), "grid")
    yield Figure("basis, greedy / auto: 100 x 100 grid", _saving(grid))
    for name, definition in UNFRIENDLY.items():
        ratio = 1 / _saving(server.host(definition, name))
        yield Figure(f"basis, auto / greedy: {name}", ratio, at_most=1.1)

    groups, weights = server.host(shuffled_groups(20_000), "groups"), distinct_weights(20_000)
    ours = mc.max_weight_basis(groups, weights).bill.cost
    paper = mc.max_weight_basis(groups, weights, algorithm="bounded-circumference", circumference=2)
    yield Figure("basis, auto / Algorithm 1: groups of 4", ours / paper.bill.cost, at_most=1)


def _partition(server: mc.Server) -> Iterator[Figure]:
    for order, shuffled in ORDERS.items():
        ratios = []
        for name in ELEVEN_GRAPHS:
            oracle = hosted(server, name, shuffled=shuffled)
            figure = _partition_bill(name, oracle, partition_size(name), order)
            ratios.append(figure.value)
            yield figure
        mean = geometric_mean(ratios)
        yield Figure("  their geometric mean", mean, at_most=MOST_MEAN_PARTITION_BILL, detail=order)
    for truncated, parts in (False, 3), (True, 4):
        hard = server.host({"family": "hard-partition", "m": 600, "truncated": truncated}, "hard")
        yield _partition_bill("hard-partition", hard, parts, "truncated" if truncated else "whole")

    smallest = hosted(server, SMALLEST)
    paper, ours = (mc.partition(smallest, algorithm=name).bill for name in ("push-relabel", "auto"))
    yield Figure(f"partition, push-relabel / auto: {SMALLEST}", paper.cost / ours.cost, at_least=10)


def _partition_bill(name: str, oracle: mc.Oracle, parts: int, remark: str) -> Figure:
    result = mc.partition(oracle)
    if result.size != parts:
        raise AssertionError(f"{name} has partition size {parts}, not {result.size}")
    detail = f"{remark}: bill {result.bill.cost:,} in {result.bill.requests:,} requests"
    return Figure(f"partition, bill / n²: {name}", result.bill.cost / oracle.size**2, detail=detail)
