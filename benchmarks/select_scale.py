"""Medoids of 10,000 points beside apricot and submodlib, and of 100,000 points alone."""

import multiprocessing
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import matroid_client as mc
from benchmarks.report import Figure, peak_mib
from benchmarks.select import installed_peers, total_distance

DIMENSIONS = 16
KINDS = ("clusters", "one cloud")


class Timed(NamedTuple):
    returned: Any
    seconds: float
    processor_seconds: float
    """Of this process alone. It is the steadier measure on a busy machine."""

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of processor time)"


def run() -> Iterator[Figure]:
    for kind in KINDS:
        yield from beside_peers(kind)
    yield from largest()


def beside_peers(kind: str, seed: int = 7) -> Iterator[Figure]:
    points, name = made_up(kind, 10_000, seed), f"100 of 10,000, {kind}"
    with mc.host({"family": "uniform", "size": len(points), "rank": 100}) as oracle:
        oracle.is_independent([0])
        greedy = timed(lambda: mc.select(oracle, mc.Medoids(points), algorithm="greedy"))
        close = timed(lambda: mc.select(oracle, mc.Medoids(points), tolerance=0.01))
    found = f"distance {close.returned.value:,.0f}, greedy's {greedy.returned.value:,.0f}"
    yield Figure(f"{name}: gap, %", 100 * close.returned.gap, at_most=1, detail=found)
    peers = {}
    for peer, choose in installed_peers().items():
        if peer != "kmedoids":
            choose(points[:200], 10)  # Imports and first calls are not timed.
            peers[peer] = theirs = timed(partial(choose, points, 100))
            detail = (
                f"{greedy} to {theirs}; its distance {total_distance(points, theirs.returned):,.0f}"
            )
            ratio = greedy.seconds / theirs.seconds
            yield Figure(f"{name}: greedy's time over {peer}'s", ratio, at_most=1, detail=detail)
    if peers:
        ratio = close.seconds / min(theirs.seconds for theirs in peers.values())
        yield Figure(f"{name}: time over the faster peer's", ratio, at_most=5, detail=str(close))


def largest() -> Iterator[Figure]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        (value, gap), spent, mebibytes = fresh.submit(_largest).result()
    name = "1,000 of 100,000, one cloud"
    yield Figure(f"{name}: peak GB", mebibytes * 2**20 / 1e9, at_most=4)
    yield Figure(f"{name}: gap, %", 100 * gap, detail=f"distance {value:,.0f} in {spent}")


def _largest() -> tuple[tuple[float, float], str, float]:
    points = made_up("one cloud", 100_000, 7)
    with mc.host({"family": "uniform", "size": len(points), "rank": 1000}) as oracle:
        run = timed(lambda: mc.select(oracle, mc.Medoids(points)))
    return (run.returned.value, run.returned.gap), str(run), peak_mib()


def made_up(kind: str, size: int, seed: int) -> np.ndarray:
    """Standard normal points: around one centre, or around 30 that are themselves scattered."""
    random = np.random.RandomState(seed)
    points = random.standard_normal((size, DIMENSIONS))
    if kind == "clusters":
        points += 3 * random.standard_normal((30, DIMENSIONS))[random.randint(30, size=size)]
    return points


def timed(work: Callable[[], object]) -> Timed:
    start, processor = time.perf_counter(), time.process_time()
    return Timed(work(), time.perf_counter() - start, time.process_time() - processor)
