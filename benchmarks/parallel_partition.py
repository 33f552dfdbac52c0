"""A partition in few requests, against `auto` and against networkx, and packing bases."""

import multiprocessing
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import networkx as nx
import numpy as np

import matroid_client as mc
from benchmarks.inputs import NINE_GRAPHS, ORDERS, hosted, partition_size
from benchmarks.report import Figure, peak_mib, seconds
from benchmarks.servers import oracle_server
from tests.support.graphs import graphic

GRAPHS = (*NINE_GRAPHS, "celegans.gexf", "out.loc-brightkite_edges")
# The constants were chosen on these and on generated graphs.
TUNED_ON = {"anna.col", "celegans.gexf", "netscience.gml", "out.opsahl-powergrid", "polblogs.gml"}
ORDERLY = {
    "50 x 50 grid": graphic(nx.grid_2d_graph(50, 50)),
    "1,500 triangles in a row": {
        "family": "graphic",
        "edges": [[2 * i + a, 2 * i + b] for i in range(1500) for a, b in ((0, 1), (1, 2), (0, 2))],
    },
    "wheel of 300 vertices": graphic(nx.wheel_graph(300)),
}
EDGES, VERTICES = 1_000_000, 200_000
MIB_IN_1_GB = 1e9 / 2**20


def run() -> Iterator[Figure]:
    with oracle_server() as server:
        yield from packing(server)
        yield from against_auto(server)
    yield from million("Chung-Lu", chung_lu())
    yield from million("Barabasi-Albert", barabasi_albert())


def packing(server: mc.Server) -> Iterator[Figure]:
    right = 0
    for vertices in range(2, 41):
        oracle = server.host(nx.complete_graph(vertices), f"K{vertices}")
        result = mc.pack(oracle)
        right += result.size == vertices // 2 and mc.verify(oracle, result).valid
    yield Figure("pack: complete graphs of 2 to 40 vertices that are right", right, at_least=39)
    oracles = {"K40": oracle} | {name: hosted(server, name) for name in sorted(TUNED_ON)}
    for name, oracle in oracles.items():
        result = mc.pack(oracle)
        share = result.bill.cost / (oracle.size * result.rank)
        detail = f"size {result.size} in {result.bill.requests:,} requests"
        yield Figure(f"pack, bill / (n r): {name}", share, detail=detail)


def against_auto(server: mc.Server) -> Iterator[Figure]:
    for order, shuffled in ORDERS.items():
        ratios = {}
        for name in GRAPHS:
            oracle = hosted(server, name, shuffled=shuffled)
            *ratios[name], figure = _compared(oracle, f"{name}, {order}", partition_size(name))
            yield figure
        parts = {"tuned on": TUNED_ON, "held out": set(GRAPHS) - TUNED_ON, "all": GRAPHS}
        for part, names in parts.items():
            fewer, dearer = map(geometric_mean, zip(*map(ratios.get, names), strict=True))
            yield Figure(f"  {part}: times fewer requests", fewer, at_least=4)
            yield Figure(f"  {part}: times the bill", dearer, at_most=6)
    for number, (name, definition) in enumerate(ORDERLY.items()):
        yield _compared(server.host(definition, f"orderly-{number}"), name, 2)[-1]


def _compared(oracle: mc.Oracle, name: str, size: int) -> tuple[float, float, Figure]:
    """How many times fewer requests than `auto` it takes, and how many times the bill."""
    auto, ours = (mc.partition(oracle, algorithm=each) for each in ("auto", "parallel"))
    if ours.size != size or not mc.verify(oracle, ours):
        raise AssertionError(f"the partition of {name} is wrong")
    fewer, dearer = auto.bill.requests / ours.bill.requests, ours.bill.cost / auto.bill.cost
    detail = f"{ours.bill.requests:,} for {auto.bill.requests:,}, at {dearer:.1f} times the bill"
    return fewer, dearer, Figure(f"times fewer: {name}", fewer, detail=detail)


def chung_lu() -> np.ndarray:
    """Independent edges whose expected degrees follow a power law with exponent 2.3."""
    random = np.random.RandomState(1)
    degrees = (np.arange(VERTICES) + 10.0) ** (-1 / 1.3)
    ends = np.sort(random.choice(VERTICES, (EDGES * 11 // 10, 2), p=degrees / degrees.sum()))
    return random.permutation(np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0))[:EDGES]


def barabasi_albert() -> np.ndarray:
    """The hard case: five spanning trees have room for only 20 more edges than it has."""
    return np.array(nx.barabasi_albert_graph(VERTICES, EDGES // VERTICES, seed=1).edges())


def million(name: str, edges: np.ndarray) -> Iterator[Figure]:
    """From file to answer, each in a fresh process. networkx finds one heaviest spanning tree."""
    weights = np.random.RandomState(0).randint(1, 10**6, len(edges))
    context = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, context.Pool(1, maxtasksperchild=1) as pool:
        path = Path(folder) / "graph.txt"
        np.savetxt(path, np.column_stack((edges, weights)), fmt="%d")
        theirs = pool.apply(_networkx_seconds, (path,))
        ours, memory, valid, summary = pool.apply(_partition, (path,))
    detail = f"{ours:.0f} s for {theirs:.1f} s; {summary}"
    yield Figure(
        f"{name}, a million edges: time / networkx's", ours / theirs, at_most=15, detail=detail
    )
    yield Figure("  verify accepts it", valid, at_least=1)
    yield Figure("  the client's peak MiB", memory, at_most=MIB_IN_1_GB)


def _networkx_seconds(path: Path) -> float:
    return seconds(lambda: nx.maximum_spanning_tree(nx.read_weighted_edgelist(path)))


def _partition(path: Path) -> tuple[float, float, bool, str]:
    started = time.perf_counter()
    with mc.host(path) as oracle:
        result = mc.partition(oracle, algorithm="parallel")
        taken, memory = time.perf_counter() - started, peak_mib()
        valid = result.exact and mc.verify(oracle, result).valid
    return taken, memory, valid, f"{result.size} parts in {result.bill.requests:,} requests"
