"""The best basis of a million weighted edges, from file to answer, against networkx."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.inputs import SHUFFLE_SEED
from benchmarks.report import Figure

EDGES, VERTICES = 1_000_000, 200_000

# Each program prints its answer and its peak memory. Neither waits for its objects to be freed.
_REPORT = """
import os
from benchmarks.report import peak_mib
print([weight, peak_mib(), requests], flush=True)
os._exit(0)
"""
OURS = """
import sys, matroid_client as mc
with mc.host(sys.argv[1]) as oracle:
    tree = mc.max_weight_basis(oracle, algorithm="parallel")
weight, requests = tree.weight, tree.bill.requests
"""
NETWORKX = """
import sys, networkx as nx
graph = nx.read_weighted_edgelist(sys.argv[1], nodetype=int)
weight, requests = nx.maximum_spanning_tree(graph).size("weight"), 0
"""


class Timed(NamedTuple):
    seconds: float
    cpu_seconds: float
    weight: float
    peak_mib: float
    requests: int


def run() -> Iterator[Figure]:
    rows = _sorted_rows()
    shuffled = np.random.RandomState(SHUFFLE_SEED).permutation(rows)
    for order, table in ("rows by vertex", rows), ("rows shuffled", shuffled):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(file := Path(folder, "edges.txt"), table, ("%d", "%d", "%.3f"))
            ours, theirs = _timed(OURS, file), _timed(NETWORKX, file)
        detail = (
            f"{ours.seconds:.1f} s and {theirs.seconds:.1f} s, in {ours.requests:,} requests; "
            f"CPU {ours.cpu_seconds:.1f} s and {theirs.cpu_seconds:.1f} s"
        )
        name = f"a million edges, {order}: ours / networkx"
        yield Figure(name, ours.seconds / theirs.seconds, at_most=3, detail=detail)
        # The weights have three decimals, and networkx adds them as floats.
        yield Figure("  the same weight", abs(ours.weight - theirs.weight) < 5e-4, at_least=1)
        yield Figure("  the client's peak MB", ours.peak_mib * 2**20 / 1e6, at_most=1000)


def _sorted_rows() -> np.ndarray:
    """A random simple graph, since networkx would merge parallel edges, with random weights."""
    random = np.random.RandomState(0)
    ends = np.sort(random.randint(VERTICES, size=(EDGES * 11 // 10, 2)))
    ends = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)
    ends = ends[np.sort(random.permutation(len(ends))[:EDGES])]
    return np.column_stack((ends, random.randint(1, 10**6, EDGES) / 1000))


def _timed(program: str, file: Path) -> Timed:
    """In a fresh process, whose start counts. Its CPU time includes that of its private server."""
    started, before = time.perf_counter(), os.times()
    printed = subprocess.check_output([sys.executable, "-c", program + _REPORT, file])
    after = os.times()
    cpu = after.children_user + after.children_system
    cpu -= before.children_user + before.children_system
    return Timed(time.perf_counter() - started, cpu, *json.loads(printed))
