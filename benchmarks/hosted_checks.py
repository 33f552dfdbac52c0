"""A hosted check against the same function in this process, and what its callers cost others."""

import asyncio
import runpy
import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import httpx

import matroid_client as mc
from benchmarks.report import Figure, seconds
from tests.support.servers import running_server

CALLERS = 100
CROWDED_SECONDS = 10

# The forests of a random graph of 1,000 edges.
FORESTS = """
import random, time

size, concurrency, draw = 1000, 16, random.Random(0)
edges = [draw.sample(range(100), 2) for _ in range(size)]
weights = draw.sample(range(size), size)

def independent(elements):
    time.sleep(0.02)
    parent = list(range(100))
    for element in elements:
        u, v = edges[element]
        while parent[u] != u:
            u = parent[u]
        while parent[v] != v:
            v = parent[v]
        if u == v:
            return False
        parent[u] = v
    return True
"""
SLOW = """
import time
size, concurrency = 10, 4

def independent(elements):
    time.sleep(1)
    return True
"""


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        forests, slow = Path(folder, "forests.py"), Path(folder, "slow.py")
        forests.write_text(FORESTS)
        slow.write_text(SLOW)
        with running_server(folder, forests, slow) as server:
            yield from _against_function(forests, f"{server.url}/matroids/forests")
            server.put("path", {"family": "graphic", "edges": [[0, 1], [1, 2]]})
            server.put("matrix", {"family": "linear", "columns": [[1] * 50] * 50})
            waits = asyncio.run(_waits_in_a_crowd(server.url))
            name = f"longest wait in seconds, beside {CALLERS} callers of a slow check"
            detail = f"median {statistics.median(waits):.3f}, of {len(waits)} queries"
            yield Figure(name, max(waits), at_most=0.5, detail=detail)


def _against_function(file: Path, url: str) -> Iterator[Figure]:
    check = runpy.run_path(str(file))
    function = mc.FunctionOracle(
        check["size"], check["independent"], check["weights"], concurrency=check["concurrency"]
    )
    solve = partial(mc.max_weight_basis, algorithm="parallel")
    with mc.connect(url) as hosted:
        ours, theirs = solve(hosted), solve(function)
        turns = [[seconds(partial(solve, o)) for o in (hosted, function)] for _ in range(5)]
    ratios = [one / other for one, other in turns]
    medians = map(statistics.median, zip(*turns, strict=True))
    detail = "{:.2f} s and {:.2f} s; worst turn {:.2f}".format(*medians, max(ratios))
    name = "basis by parallel: hosted / FunctionOracle"
    yield Figure(name, statistics.median(ratios), at_most=1.5, detail=detail)
    same = (ours.elements, ours.bill.cost) == (theirs.elements, theirs.bill.cost)
    yield Figure("  the same result and bill", same, at_least=1)


async def _waits_in_a_crowd(url: str) -> list[float]:
    """All callers share one key, so nothing but the design keeps them apart."""
    new_client = partial(
        httpx.AsyncClient, base_url=url, timeout=600, limits=httpx.Limits(max_connections=None)
    )

    async def ask(http: httpx.AsyncClient, matroid: str, size: int) -> float:
        query, started = {"matroid": matroid, "elements": list(range(size))}, time.perf_counter()
        (await http.post("/independent", json=query)).raise_for_status()
        return time.perf_counter() - started

    async def keep_asking() -> None:
        while True:
            await ask(crowd, "slow", 1)

    async with new_client() as crowd, new_client() as other, asyncio.TaskGroup() as group:
        # One is answered on the event loop, and the other in a child process.
        probes = partial(ask, other, "path", 2), partial(ask, other, "matrix", 50)
        for probe in probes:
            await probe()
        callers = [group.create_task(keep_asking()) for _ in range(CALLERS)]
        await asyncio.sleep(1)  # Opening their connections keeps this process busy.
        waits, end = [], time.monotonic() + CROWDED_SECONDS
        while time.monotonic() < end:
            waits += [await probe() for probe in probes]
            await asyncio.sleep(0.05)
        for caller in callers:
            caller.cancel()
    return waits
