"""Reading a long weighted edge list, each time in a fresh process."""

import multiprocessing
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import networkx as nx
import numpy as np

from benchmarks.report import Figure, peak_mib, seconds
from matroid_server.catalog.loading import read_upload
from matroid_server.readers import ReadOptions

SHORT, LONG = 100_000, 1_000_000
TURNS = 5


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        files = {rows: Path(folder, f"{rows}.txt") for rows in (SHORT, LONG)}
        for rows, file in files.items():
            random = np.random.RandomState(0)
            ends, weights = random.randint(rows // 5, size=(rows, 2)), 1000 * random.rand(rows)
            np.savetxt(file, np.column_stack([ends, weights]), "%d %d %.3f")
        short, long, theirs = _measured(
            (_load, files[SHORT]), (_load, files[LONG]), (nx.read_weighted_edgelist, files[LONG])
        )
    for index, (what, unit) in enumerate((("time", "s"), ("memory", "MiB"))):
        ours, other, less = long[index], theirs[index], short[index]
        detail = f"{other:.3g} and {ours:.3g} {unit}"
        yield Figure(f"10^6 rows, networkx / ours: {what}", other / ours, 1, detail=detail)
        detail = f"{ours:.3g} and {less:.3g} {unit}"
        yield Figure(f"10^6 rows / 10^5 rows: {what}", ours / less, at_most=12, detail=detail)


def _load(file: Path) -> object:
    """All that an upload does before it is stored: read, check, serialise and build."""
    return read_upload(file.read_bytes(), ReadOptions(filename=file.name))


def _measured(*contenders: tuple[Callable[[Path], object], Path]) -> list[list[float]]:
    """Each one's median time and rise in peak memory. They take turns, to share busy spells."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        turns = [[pool.apply(_once, contender) for contender in contenders] for _ in range(TURNS)]
    return list(np.median(turns, axis=0))


def _once(load: Callable[[Path], object], file: Path) -> tuple[float, float]:
    read_upload(b"1 2\n", ReadOptions())  # Loading the kernels is no part of reading a file.
    before = peak_mib()
    return seconds(lambda: load(file)), peak_mib() - before
