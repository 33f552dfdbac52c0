"""Every task on six awkward shapes of matroid, at one size and at ten times that size.

CLIFFS=pack,circuits in the environment runs only the tasks whose names start so.
"""

import multiprocessing
import os
import signal
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np

import matroid_client as mc
from benchmarks.report import Figure, peak_mib
from benchmarks.servers import KEY, oracle_server
from matroid_client.tasks.intersection.assignment import assign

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
Names = tuple[str, str, str]
"""The ids and the path from which another process makes a `Given`."""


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
# `assign` takes no matroid, so for each shape it gets a like table: this is row i of n.
PAIRS: dict[str, Callable[[int, int], tuple[int, int]]] = {
    "tiny rank": lambda i, n: (i % 3, i // 3),
    "huge rank": lambda i, n: (i, i % (n - 10)),
    "few groups": lambda i, n: (Random(i).randrange(5), i),
    "many groups": lambda i, n: (Random(i).randrange(n // 4), i // 4),
    "long cycle": lambda i, n: (i // 2, (i + 1) % n // 2),
    "sorted deadlines": lambda i, n: (i, i // 2),
}


class Given(NamedTuple):
    """One shape at one size, in each form that some task takes."""

    matroid: mc.Oracle
    other: mc.Oracle
    """Random groups of about 3, with one allowed from each."""
    table: str

    @property
    def weights(self) -> range:
        """They follow the rows, as in a sorted spreadsheet."""
        return range(self.matroid.size, 0, -1)

    @property
    def coverage(self) -> mc.Coverage:
        """Each element covers 3 random items, of as many as there are elements."""
        size = self.matroid.size
        return mc.Coverage(np.random.RandomState(2).randint(size, size=(size, 3)).tolist())


TASKS: dict[str, Callable[[Given], mc.Result]] = {
    "basis": lambda g: mc.max_weight_basis(g.matroid, g.weights),
    "parallel basis": lambda g: mc.max_weight_basis(g.matroid, g.weights, algorithm="parallel"),
    "rank": lambda g: mc.rank(g.matroid),
    "parallel rank": lambda g: mc.rank(g.matroid, algorithm="parallel"),
    "partition": lambda g: mc.partition(g.matroid),
    "parallel partition": lambda g: mc.partition(g.matroid, algorithm="parallel"),
    "pack": lambda g: mc.pack(g.matroid),
    "circuits": lambda g: mc.circuits(g.matroid),
    "intersect": lambda g: mc.intersect(g.matroid, g.other, g.weights),
    "assign": lambda g: assign(g.table),
    "audit": lambda g: mc.audit(g.matroid),
    "select by weight": lambda g: mc.select([g.matroid, g.other], g.weights),
    "select by coverage": lambda g: mc.select(g.matroid, g.coverage),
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


class RunFailed(Exception):
    """A run was refused, or gave no result."""


class Measured(NamedTuple):
    seconds: float
    stopped: bool
    bill: mc.Bill
    added_mib: float
    """By how much the run raised the client's memory, at its peak."""
    peak_mib: float
    result_bytes: int
    """As JSON."""


def run() -> Iterator[Figure]:
    wanted = tuple(os.environ.get("CLIFFS", "").split(","))
    tasks = [task for task in TASKS if task.startswith(wanted)]
    with oracle_server() as server, tempfile.TemporaryDirectory() as folder:
        for shape in SHAPES:
            warm_up, *sizes = (_prepare(server, folder, shape, n) for n in (WARM_UP, SMALL, LARGE))
            for task in tasks:
                solve = partial(_in_new_process, server.url, KEY, task)
                try:
                    small, large = (solve([warm_up, names], MOST_SECONDS) for names in sizes)
                    yield _growth(f"{task}: {shape}", small, large)
                except RunFailed as failure:
                    yield Figure(f"{task}: {shape}: failed", 1, at_most=0, detail=str(failure))
        if "partition" in tasks:
            yield from _many_small_parts(server)


def _growth(name: str, small: Measured, large: Measured) -> Figure:
    grown = large.added_mib / max(small.added_mib, LEAST_MIB)
    allowed = max(LARGE / SMALL, large.result_bytes / small.result_bytes)
    detail = (
        f"{large.added_mib:.0f} MiB, {large.bill.requests:,} requests, {large.seconds:.1f} s"
        f"{', stopped' if large.stopped else ''}"
    )
    return Figure(f"{name}: memory's growth", grown, at_most=MOST_GROWTH * allowed, detail=detail)


def _many_small_parts(server: mc.Server) -> Iterator[Figure]:
    for name, definition in MANY_SMALL_PARTS.items():
        matroid = server.host(definition, "parts").id
        auto, ours = (
            _in_new_process(server.url, KEY, task, [(matroid, matroid, "")], 0)
            for task in ("partition", "parallel partition")
        )
        detail = f"{ours.bill.requests:,} requests for {auto.bill.requests:,}"
        ratio = ours.bill.cost / auto.bill.cost
        yield Figure(f"{name}: bill, parallel / auto", ratio, at_most=6, detail=detail)
        detail = f"{ours.peak_mib:.0f} MiB for {auto.peak_mib:.0f}"
        yield Figure("  peak memory", ours.peak_mib / auto.peak_mib, at_most=2, detail=detail)


def _prepare(server: mc.Server, folder: str, shape: str, size: int) -> Names:
    matroid, other = (
        server.host(definition, "shape").id
        for definition in (SHAPES[shape](size), groups(size, size // 3, capacity=1, seed=1))
    )
    pairs = (PAIRS[shape](row, size) for row in range(size))
    rows = (f"w{worker},j{job},{size - row}\n" for row, (worker, job) in enumerate(pairs))
    table = Path(folder, f"{size}.csv")
    table.write_text("worker,job,weight\n" + "".join(rows))
    return matroid, other, str(table)


def _in_new_process(*arguments: Any) -> Measured:
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__])
    with context.Pool(1) as pool:
        return pool.apply(_solve, arguments)


def _solve(url: str, key: str, task: str, inputs: list[Names], seconds: int) -> Measured:
    """Run the task on each input in turn, and measure the last run. 0 `seconds` is no limit."""
    # The alarm acts as Ctrl-C does.
    signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    with mc.Server(url, key=key) as server:
        for matroid, other, table in inputs:
            given = Given(server.connect(matroid), server.connect(other), table)
            Path("/proc/self/clear_refs").write_text("5")  # Resets the peak to the present use.
            before, started = peak_mib(), time.perf_counter()
            signal.alarm(seconds)
            try:
                result, stopped = TASKS[task](given), False
            except mc.Interrupted as interrupted:
                result, stopped = interrupted.result, True
            except KeyboardInterrupt:
                raise RunFailed("its time ran out before it began to ask") from None
            except mc.MatroidError as error:
                raise RunFailed(str(error)) from None
            finally:
                signal.alarm(0)
            taken, peak = time.perf_counter() - started, peak_mib()
    return Measured(taken, stopped, result.bill, peak - before, peak, len(mc.to_json(result)))
