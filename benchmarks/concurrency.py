"""A Python check that takes 20 ms, asked in turn and 16 at a time."""

import time
from collections.abc import Iterator
from functools import partial

import networkx as nx

import matroid_client as mc
from benchmarks.report import Figure
from tests.support.graphs import distinct_weights, graphic
from tests.support.local import KernelOracle

CHECK_SECONDS = 0.02
CONCURRENCY = 16


def run() -> Iterator[Figure]:
    kernel = KernelOracle(graphic(nx.gnm_random_graph(100, 1000, seed=0)))
    weights = distinct_weights(kernel.size)

    def slow_check(chosen: list[int]) -> bool:
        time.sleep(CHECK_SECONDS)
        return kernel.is_independent(chosen)

    for algorithm, least_speed_up in ("auto", 2), ("parallel", 6):
        solve = partial(mc.max_weight_basis, weights=weights, algorithm=algorithm)
        results, times = [], []
        for concurrency in 1, CONCURRENCY:
            started = time.perf_counter()
            results.append(
                solve(mc.FunctionOracle(kernel.size, slow_check, concurrency=concurrency))
            )
            times.append(time.perf_counter() - started)
        name = f"basis by {algorithm}: in turn / {CONCURRENCY} at a time"
        detail = "{:.1f} s and {:.1f} s".format(*times)
        yield Figure(name, times[0] / times[1], at_least=least_speed_up, detail=detail)
        yield Figure("  the same result and bill", results[0] == results[1], at_least=1)
