"""Reading a long edge list, each time in a fresh process."""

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


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        files = {rows: Path(folder, f"{rows}.txt") for rows in (SHORT, LONG)}
        for rows, file in files.items():
            np.savetxt(file, np.random.RandomState(0).randint(rows // 5, size=(rows, 2)), "%d")
        short, long, theirs = _measured(
            (_load, files[SHORT]), (_load, files[LONG]), (nx.read_edgelist, files[LONG])
        )
    detail = f"{theirs[0]:.1f} s and {long[0]:.1f} s"
    yield Figure("10^6 rows: networkx.read_edgelist / ours", theirs[0] / long[0], 1, detail=detail)
    for what, unit, a, b in zip(("time", "memory"), ("s", "MiB"), long, short, strict=True):
        detail = f"{a:.3g} and {b:.3g} {unit}"
        yield Figure(f"10^6 rows / 10^5 rows: {what}", a / b, at_most=12, detail=detail)


def _load(file: Path) -> object:
    """All that an upload does before it is stored: read, check, serialise and build."""
    return read_upload(file.read_bytes(), ReadOptions(filename=file.name))


def _measured(*contenders: tuple[Callable[[Path], object], Path]) -> list[list[float]]:
    """Each one's median time and rise in peak memory. They take turns, to share busy spells."""
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        turns = [[pool.apply(_once, contender) for contender in contenders] for _ in range(7)]
    return list(np.median(turns, axis=0))


def _once(load: Callable[[Path], object], file: Path) -> tuple[float, float]:
    read_upload(b"1 2\n", ReadOptions())  # Loading the kernels is no part of reading a file.
    before = peak_mib()
    return seconds(lambda: load(file)), peak_mib() - before
