"""Every task on six awkward shapes of matroid, at one size and at ten times that size.

CLIFFS=pack,circuits in the environment runs only the tasks whose names start so.
"""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import matroid_client as mc
from benchmarks.report import Figure, peak_mib
from benchmarks.servers import KEY, oracle_server

SMALL, LARGE = 500, 5000
# A run at this size comes first, so that loading code does not count as the next run's memory.
WARM_UP = 40
# A run is stopped after this long, and its memory is what it had used by then.
MOST_SECONDS = 20
# Memory is measured in pages and arenas, so less than this counts as this much.
LEAST_MIB = 2
# Arrays that double as they grow can take up to twice their share.
MOST_GROWTH = 2

Definition = dict[str, Any]


def groups(size: int, count: int, capacity: int, seed: int = 0) -> Definition:
    members = np.random.RandomState(seed).randint(count, size=size).tolist()
    return {"family": "partition", "groups": members, "capacities": capacity}


SHAPES: dict[str, Callable[[int], Definition]] = {
    "tiny rank": lambda n: {"family": "uniform", "size": n, "rank": 3},
    "huge rank": lambda n: {"family": "uniform", "size": n, "rank": n - 10},
    "few groups": lambda n: groups(n, 5, capacity=2),
    "many groups": lambda n: groups(n, n // 4, capacity=1),
    "long cycle": lambda n: {"family": "graphic", "edges": [[v, (v + 1) % n] for v in range(n)]},
    "sorted deadlines": lambda n: {
        "family": "scheduling",
        "deadlines": [job // 2 + 1 for job in range(n)],
    },
}


def falling(oracle: mc.Oracle) -> range:
    """Weights that follow the rows, as in a sorted spreadsheet."""
    return range(oracle.size, 0, -1)


# Each takes the shape, and a second matroid on the same elements for the tasks that need one.
TASKS: dict[str, Callable[[mc.Oracle, mc.Oracle], mc.Result]] = {
    "basis": lambda m, _: mc.max_weight_basis(m, falling(m)),
    "parallel basis": lambda m, _: mc.max_weight_basis(m, falling(m), algorithm="parallel"),
    "rank": lambda m, _: mc.rank(m),
    "parallel rank": lambda m, _: mc.rank(m, algorithm="parallel"),
    "partition": lambda m, _: mc.partition(m),
    "parallel partition": lambda m, _: mc.partition(m, algorithm="parallel"),
    "pack": lambda m, _: mc.pack(m),
    "circuits": lambda m, _: mc.circuits(m),
    "intersect": lambda m, other: mc.intersect(m, other, falling(m)),
    "audit": lambda m, _: mc.audit(m),
}

MANY_SMALL_PARTS = {
    "uniform, 10,000 of rank 3": SHAPES["tiny rank"](10_000),
    "uniform, 40,000 of rank 3": SHAPES["tiny rank"](40_000),
    "20,000 rows in 5 equal groups": {
        "family": "partition",
        "groups": [row % 5 for row in range(20_000)],
        "capacities": 2,
    },
    "20,000 rows in 5 random groups": groups(20_000, 5, capacity=2),
    "20,000 rows in 50 random groups": groups(20_000, 50, capacity=1),
}


class Measured(NamedTuple):
    seconds: float
    bill: mc.Bill
    added_mib: float
    """By how much the run raised the client's memory, at its peak."""
    peak_mib: float
    result_bytes: int
    """As JSON. It is 0 for a run that was stopped or refused."""
    refusal: str


def run() -> Iterator[Figure]:
    wanted = tuple(os.environ.get("CLIFFS", "").split(","))
    tasks = [task for task in TASKS if task.startswith(wanted)]
    with oracle_server() as server:
        for shape, task in product(SHAPES, tasks):
            small, large = (_measure(server, task, SHAPES[shape], n) for n in (SMALL, LARGE))
            yield from _growth(f"{task}: {shape}", small, large)
        if "partition" in tasks:
            yield from _many_small_parts(server)


def _growth(name: str, small: Measured, large: Measured) -> Iterator[Figure]:
    if refusal := small.refusal or large.refusal:
        yield Figure(f"{name}: refused", 1, at_most=0, detail=refusal)
        return
    grown = large.added_mib / max(small.added_mib, LEAST_MIB)
    allowed = max(LARGE / SMALL, large.result_bytes / max(1, small.result_bytes))
    detail = (
        f"{large.added_mib:.0f} MiB, {large.bill.requests:,} requests, {large.seconds:.1f} s"
        f"{'' if large.result_bytes else ', stopped'}"
    )
    yield Figure(f"{name}: memory's growth", grown, at_most=MOST_GROWTH * allowed, detail=detail)


def _many_small_parts(server: mc.Server) -> Iterator[Figure]:
    for name, definition in MANY_SMALL_PARTS.items():
        ids = [server.host(definition, "parts").id] * 2
        auto, ours = (
            _in_new_process(server.url, KEY, task, [ids], None)
            for task in ("partition", "parallel partition")
        )
        if refusal := auto.refusal or ours.refusal:
            raise AssertionError(f"the partition of {name} was refused: {refusal}")
        detail = f"{ours.bill.requests:,} requests for {auto.bill.requests:,}"
        ratio = ours.bill.cost / auto.bill.cost
        yield Figure(f"{name}: bill, parallel / auto", ratio, at_most=6, detail=detail)
        detail = f"{ours.peak_mib:.0f} MiB for {auto.peak_mib:.0f}"
        yield Figure("  peak memory", ours.peak_mib / auto.peak_mib, at_most=2, detail=detail)


def _measure(
    server: mc.Server, task: str, shape: Callable[[int], Definition], size: int
) -> Measured:
    pairs = [
        [server.host(each, "shape").id for each in (shape(n), groups(n, n // 3, 1, seed=1))]
        for n in (WARM_UP, size)
    ]
    return _in_new_process(server.url, KEY, task, pairs, MOST_SECONDS)


def _in_new_process(*arguments: Any) -> Measured:
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with context.Pool(1) as pool:
        return pool.apply(_solve, arguments)


def _solve(url: str, key: str, task: str, pairs: list[list[str]], seconds: int | None) -> Measured:
    """Run the task on each pair of matroids in turn, and measure the last run."""
    # The alarm acts as Ctrl-C does.
    signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    with mc.Server(url, key=key) as server:
        for pair in pairs:
            oracles = [server.connect(matroid) for matroid in pair]
            Path("/proc/self/clear_refs").write_text("5")  # Resets the peak to the present use.
            before, started, result, refusal = peak_mib(), time.perf_counter(), None, ""
            signal.alarm(seconds or 0)
            try:
                result = TASKS[task](*oracles)
            except KeyboardInterrupt:
                pass
            except mc.MatroidError as error:
                refusal = str(error)
            signal.alarm(0)
            taken, peak = time.perf_counter() - started, peak_mib()
        bill = sum((oracle.bill for oracle in oracles), mc.Bill())
    size = len(mc.to_json(result)) if result is not None else 0
    return Measured(taken, bill, peak - before, peak, size, refusal)
