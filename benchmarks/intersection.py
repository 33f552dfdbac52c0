"""Intersections: known answers, bills, and the time beside SageMath and SciPy."""

import importlib.util
import multiprocessing
import time
from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np

import matroid_client as mc
from benchmarks.inputs import ORDERS, data_folder, graph_definition
from benchmarks.report import Figure, peak_mib, seconds
from benchmarks.servers import KEY, oracle_server
from matroid_client.http.uploads import ReadingOptions, Upload
from tests.support.graphs import distinct_weights
from tests.support.hints import model_of
from tests.support.pairs import partition

FLIGHTS: ReadingOptions = {"weight_column": "count"}
NCAA: ReadingOptions = {"weight_column": "Full W"}
LONDON: ReadingOptions = {"source": "station1", "target": "station2", "weight_column": "time"}
ROUTES: ReadingOptions = {"source": "origin", "target": "destination", **FLIGHTS}


def quota(group: str, capacity: int = 1, **more: Any) -> ReadingOptions:
    return {"family": "partition", "group": group, "capacity": capacity, **more}


# The file, its two readings, the largest size, and the weights of any size and of the largest.
KNOWN = {
    "assignment of flights": (
        "flights-airport.csv",
        (quota("origin", **FLIGHTS), quota("destination", **FLIGHTS)),
        (204, 351_626, 195_957),
    ),
    "1 for each year and school": (
        "ncaa-womens-history.csv",
        (quota("Year", **NCAA), quota("School", **NCAA)),
        (37, 1_217, 1_217),
    ),
    "8 for each year, 1 for each school": (
        "ncaa-womens-history.csv",
        (quota("Year", 8, **NCAA), quota("School", **NCAA)),
        (284, 7_270, 7_270),
    ),
    "branching of flights": (
        "flights-airport.csv",
        (ROUTES, quota("destination", **FLIGHTS)),
        (304, 873_137, 872_657),
    ),
    "branching of rome99": ("rome99.gr", ({}, quota("target")), (3_352, 2_282_660, 2_282_290)),
    "branching of polblogs": ("polblogs.gml", ({}, quota("target")), (983, 983, 983)),
    "forest of London, 25 for each line": (
        "london.connections.csv",
        (LONDON, quota("line", 25, weight_column="time")),
        (257, 655, 654),
    ),
    "forest of London, 30 for each line": (
        "london.connections.csv",
        (LONDON, quota("line", 30, weight_column="time")),
        (281, 699, 698),
    ),
}
MOST_REQUESTS = {"branching of flights": 5_000}

# The constants were chosen on the first two graphs, and the rest were kept out of that.
GRAPHS = (
    *("anna.col", "USAir97.net"),
    *("celegans.gexf", "airlines.graphml", "bio-diseasome.mtx", "netscience.gml"),
)
MOST_BILL = {"assignment": 4, "branching": 12, "colourful forest": 20}
MIB_IN_1_GB = 1e9 / 2**20


def run() -> Iterator[Figure]:
    with oracle_server() as server:
        yield from _known_answers(server)
        yield from _bills(server)
        yield from _hints(server)
        yield from _wrong_hints(server)
        yield from _against_sagemath(server)
        yield from _against_scipy(server)


def _known_answers(server: mc.Server) -> Iterator[Figure]:
    for name, (file, readings, known) in KNOWN.items():
        uploads = Upload.twice(data_folder() / file, *readings)
        pair = [server.host_upload(*named) for named in zip(uploads, "ab", strict=True)]
        best, largest = results = [mc.intersect(*pair, largest=flag) for flag in (False, True)]
        right = (largest.size, best.weight, largest.weight) == known
        verified = all(result.exact and mc.verify(pair, result) for result in results)
        bills = " and ".join(f"{_units(result, pair[0].size):.2f}" for result in results)
        yield Figure(f"{name}: right and verified", right and verified, 1, detail=f"{bills} n s")
        requests = [result.bill.requests for result in results]
        detail = f"{requests[0]:,} and {requests[1]:,}"
        yield Figure("  requests", max(requests), at_most=MOST_REQUESTS.get(name), detail=detail)


def _units(result: mc.IntersectionResult, size: int) -> float:
    """The bill over the number of elements times the answer's size."""
    return result.bill.cost / (size * result.size)


def _bills(server: mc.Server) -> Iterator[Figure]:
    bills: dict[str, dict[str, float]] = {kind: {} for kind in MOST_BILL}
    for name, (order, shuffled) in product(GRAPHS, ORDERS.items()):
        edges = graph_definition(name, shuffled=shuffled)["edges"]
        for kind, variant, definitions in _problems(edges):
            pair = [server.host(*named) for named in zip(definitions, "ab", strict=True)]
            result = mc.intersect(*pair, distinct_weights(len(edges)))
            assert mc.verify(pair, result)
            bills[kind][f"{name}, {order}, {variant}"] = _units(result, len(edges))
    for kind, own in bills.items():
        worst = max(own, key=own.__getitem__)
        detail = f"best {min(own.values()):.2f} of {len(own)}"
        yield Figure(f"{kind}: mean bill in n s", float(np.mean([*own.values()])), detail=detail)
        yield Figure("  the worst", own[worst], at_most=MOST_BILL[kind], detail=worst)


def _problems(edges: list[list[str]]) -> Iterator[tuple[str, str, tuple[Any, Any]]]:
    """Files often direct every edge from the lower end, so random directions are tried too."""
    random = np.random.RandomState(5)
    graph, vertices = {"family": "graphic", "edges": edges}, len({v for e in edges for v in e})
    turned = [edge[::-1] if random.rand() < 0.5 else edge for edge in edges]
    for variant, arcs in ("directed as listed", edges), ("directed at random", turned):
        tails, heads = (partition(ends) for ends in zip(*arcs, strict=True))
        yield "assignment", variant, (tails, heads)
        yield "branching", variant, (graph, heads)
    # Either way, the colours allow about as many edges as a spanning tree has.
    for capacity in 1, vertices // 10:
        colours = random.randint(vertices // capacity, size=len(edges)).tolist()
        yield "colourful forest", f"{capacity} of a colour", (graph, partition(colours, capacity))


def _hints(server: mc.Server) -> Iterator[Figure]:
    """A wrong row of a model has the second end, or the colour, of a random row."""
    edges, random = graph_definition("celegans.gexf")["edges"], np.random.RandomState(6)
    colours, weights = random.randint(300, size=len(edges)).tolist(), distinct_weights(len(edges))

    def models(wrong: float) -> list[dict[str, Any]]:
        rows = np.arange(len(edges))
        ends, tints = np.where(random.rand(2, len(rows)) < wrong, random.permutation(rows), rows)
        changed = [[edge[0], edges[row][1]] for edge, row in zip(edges, ends, strict=True)]
        graph = {"family": "graphic", "edges": changed, "labels": list(map(str, rows))}
        return [graph, partition(colours[row] for row in tints)]

    pair = [server.host(*named) for named in zip(models(0), "ab", strict=True)]
    plain = mc.intersect(*pair, weights)
    hints: dict[str, Any] = {f"models {wrong:.0%} wrong": models(wrong) for wrong in (0, 0.01, 0.1)}
    hints["saved circuits"] = [mc.circuits(oracle) for oracle in pair]
    for name, (first, second) in hints.items():
        hinted = mc.intersect(*pair, weights, first_hint=first, second_hint=second)
        assert hinted.weight == plain.weight
        yield Figure(f"colourful forest: saving with {name}", plain.bill.cost / hinted.bill.cost)


def _wrong_hints(server: mc.Server) -> Iterator[Figure]:
    """Random deadlines as the model of one side of an assignment, which has no deadlines."""
    random, count = np.random.RandomState(8), 20_000
    pair = [server.host(partition(random.randint(1000, size=count).tolist()), n) for n in "ab"]
    solve = partial(mc.intersect, *pair, distinct_weights(count))
    plain, plain_bill = seconds(solve), solve().bill.cost
    for latest in 250, 1000, count:
        deadlines = (1 + random.randint(latest, size=count)).tolist()
        hint = model_of({"family": "scheduling", "deadlines": deadlines})
        started = time.perf_counter()
        bill = solve(first_hint=hint).bill.cost
        taken = time.perf_counter() - started
        detail = f"{taken:.1f} s and {plain:.1f} s; bill {bill / plain_bill:.2f}"
        name = f"time with wrong deadlines up to {latest:,} / no hint"
        yield Figure(name, taken / plain, at_most=2, detail=detail)


def _against_sagemath(server: mc.Server) -> Iterator[Figure]:
    sides = [axis.ravel().tolist() for axis in np.indices((30, 30))]
    weights = np.random.RandomState(30).randint(1, 1000, 900).tolist()
    pair = [server.host(partition(groups), name) for groups, name in zip(sides, "ab", strict=True)]
    result = mc.intersect(*pair, weights)
    ours = seconds(lambda: mc.intersect(*pair, weights), 5)
    name = "30 x 30 assignment"
    if importlib.util.find_spec("sage") is None:
        yield Figure(f"{name}: bill", result.bill.cost, detail="install .[sage] to compare")
        return
    chosen, bill, asked, native = _sagemath(sides, weights)
    yield Figure(f"{name}: as SageMath", sum(weights[e] for e in chosen) == result.weight, 1)
    detail = f"{bill:,} and {result.bill.cost:,}"
    yield Figure("  SageMath's bill / ours", bill / result.bill.cost, 500, detail=detail)
    for oracle, taken in ("a Python rank function", asked), ("its own partition matroids", native):
        detail = f"{taken:.1f} s and {ours:.2f} s"
        yield Figure(f"  its time with {oracle} / ours", taken / ours, 5, detail=detail)


def _sagemath(sides: list[list[int]], weights: list[int]) -> tuple[Any, int, float, float]:
    """Its answer, the total size of the sets that it asks about, and its two times."""
    import sage.all__sagemath_modules  # noqa: F401
    from sage.matroids.rank_matroid import RankMatroid
    from sage.matroids.union_matroid import PartitionMatroid

    elements, by_element, spent = range(len(weights)), dict(enumerate(weights)), Counter[str]()

    def billed(groups: list[int]) -> Any:
        def rank(chosen: frozenset[int]) -> int:
            spent["bill"] += len(chosen)
            return len({groups[element] for element in chosen})

        return RankMatroid(elements, rank)

    started = time.perf_counter()
    chosen = billed(sides[0]).intersection(billed(sides[1]), by_element)
    asked = time.perf_counter() - started
    first, second = (
        PartitionMatroid([[e for e in elements if groups[e] == group] for group in set(groups)])
        for groups in sides
    )
    return chosen, spent["bill"], asked, seconds(lambda: first.intersection(second, by_element))


def _against_scipy(server: mc.Server) -> Iterator[Figure]:
    from scipy.optimize import linear_sum_assignment
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import min_weight_full_bipartite_matching

    random, side, count = np.random.RandomState(7), 2_000, 100_000
    workers, jobs = np.divmod(random.choice(side * side, count, replace=False), side)
    weights = random.randint(1, 10**6, count)
    ids = [
        server.host(partition(groups.tolist()) | {"weights": weights}, name).id
        for groups, name in ((workers, "a"), (jobs, "b"))
    ]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        result, ours, memory = pool.apply(_solve, (server.url, ids, KEY))
    sparse = csr_array((weights, (workers.astype(np.int32), jobs.astype(np.int32))), dtype=float)
    dense = sparse.toarray()
    right = result.weight == dense[linear_sum_assignment(dense, maximize=True)].sum()
    verified = bool(mc.verify(list(map(server.connect, ids)), result))
    detail = f"{_units(result, count):.2f} n s in {result.bill.requests:,} requests"
    yield Figure("100,000 offers: as SciPy, and verified", right and verified, 1, detail=detail)
    yield Figure("  the client's peak MiB", memory, at_most=MIB_IN_1_GB)
    for solver, matrix in (
        (linear_sum_assignment, dense),
        (min_weight_full_bipartite_matching, sparse),
    ):
        theirs = seconds(lambda solver=solver, matrix=matrix: solver(matrix, maximize=True), 3)
        detail = f"{ours:.1f} s and {theirs:.3f} s"
        yield Figure(f"  our time / {solver.__name__}", ours / theirs, detail=detail)


def _solve(url: str, ids: list[str], key: str) -> tuple[mc.IntersectionResult, float, float]:
    started = time.perf_counter()
    with mc.Server(url, key=key) as server:
        result = mc.intersect(*map(server.connect, ids))
    return result, time.perf_counter() - started, peak_mib()
