"""Selections with known optima over HTTP, their bills, and medoids beside other libraries'."""

import csv
import os
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from sklearn.datasets import load_digits
from sklearn.metrics import euclidean_distances

import matroid_client as mc
from benchmarks.report import Figure
from benchmarks.servers import oracle_server

Row = dict[str, str]
# None keeps the rows as they are, and a number seeds a shuffle.
ORDERS = (None, 1, 2)
MEASURES = ("bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g")
NCAA = "ncaa-womens-history.csv"
# The file, its weights, its quotas, its limits and the optimum.
BY_WEIGHT = {
    "NCAA, three quotas of 1": (
        NCAA,
        "Full W",
        {"Year": 1, "School": 1, "Conference": 1},
        {},
        1164,
    ),
    "NCAA, quotas 4, 2, 5": (NCAA, "Full W", {"Year": 4, "School": 2, "Conference": 5}, {}, 4423),
    "NCAA, a limit": (NCAA, "Full W", {"Year": 1, "School": 1}, {"Full L": 60}, 1051),
    "Graduates": (
        "recent-grads.csv",
        "Median",
        {"Major_category": 2},
        {"Unemployed": 10_000},
        1_364_000,
    ),
}


def run() -> Iterator[Figure]:
    with oracle_server() as server:
        if folder := os.environ.get("MATROID_TEST_DATA"):
            yield from by_weight(server, Path(folder))
            yield from london(server, Path(folder))
            yield from penguins(server, Path(folder))
        else:
            print("  MATROID_TEST_DATA is not set, so only the digits are run", file=sys.stderr)
        yield from digits(server)


def by_weight(server: mc.Server, folder: Path) -> Iterator[Figure]:
    for name, (file, weight, quotas, limits, optimum) in BY_WEIGHT.items():
        runs = []
        for rows in orders_of(read(folder / file)):
            matroids = [quota(server, [row[by] for row in rows], n) for by, n in quotas.items()]
            pairs = [(numbers(rows, column), most) for column, most in limits.items()]
            runs.append(both_ways(matroids, numbers(rows, weight), limits=pairs))
        yield from proven(name, runs, optimum, most_bills=8 if optimum == 1164 else None)


def london(server: mc.Server, folder: Path) -> Iterator[Figure]:
    runs = []
    for rows in orders_of(read(folder / "london.connections.csv")):
        edges = [[int(row["station1"]), int(row["station2"])] for row in rows]
        forest = server.host({"family": "graphic", "edges": edges})
        matroids = [forest, quota(server, [row["line"] for row in rows], 25)]
        with tempfile.TemporaryDirectory() as scratch:
            (file := Path(scratch, "degrees.py")).write_text(DEGREES.format(edges=edges))
            with mc.host(file) as degrees:
                runs.append(both_ways(matroids, numbers(rows, "time"), checks=[degrees]))
    yield from proven("London, degrees as a check", runs, 637)


DEGREES = """
from collections import Counter
EDGES = {edges}
size = len(EDGES)
def independent(elements):
    return max(Counter(end for e in elements for end in EDGES[e]).values(), default=0) <= 3
"""


def penguins(server: mc.Server, folder: Path) -> Iterator[Figure]:
    complete = [row for row in read(folder / "penguins.csv") if row["body_mass_g"] != "NA"]
    for column, most in ("species", 3), ("island", 2):
        runs = []
        for rows in orders_of(complete):
            points = np.array([numbers(rows, measure) for measure in MEASURES]).T
            medoids = mc.Medoids((points - points.mean(axis=0)) / points.std(axis=0))
            runs.append(both_ways([quota(server, [row[column] for row in rows], most)], medoids))
        yield from bounded(f"Penguins, {most} for each {column}", runs)


def digits(server: mc.Server) -> Iterator[Figure]:
    images, classes = load_digits(return_X_y=True)
    orders = list(orders_of(range(len(images))))
    balanced = [
        both_ways([quota(server, classes[order].tolist(), 5)], mc.Medoids(images[order]))
        for order in orders
    ]
    yield from bounded("Digits, 5 for each class", balanced)
    fifty = server.host({"family": "uniform", "size": len(images), "rank": 50})
    runs = [both_ways([fifty], mc.Medoids(images[order])) for order in orders]
    yield from bounded("Digits, any 50", runs)
    ours = max(found.value for found, _ in runs)
    for name, peer in installed_peers().items():
        totals = [total_distance(images[order], peer(images[order], 50)) for order in orders]
        detail = f"our worst {ours:,.1f}; theirs {min(totals):,.1f} to {max(totals):,.1f}"
        yield Figure(
            f"Digits, any 50: over the best of {name}", ours / min(totals), at_most=1, detail=detail
        )


def both_ways(matroids, objective, **others) -> tuple[mc.SelectResult, mc.SelectResult]:
    """The default algorithm's result, which must pass `verify`, and greedy's."""
    found = mc.select(matroids, objective, **others)
    verdict = mc.verify([*matroids, *others.get("checks", ())], found)
    assert verdict, verdict.reason
    return found, mc.select(matroids, objective, algorithm="greedy", **others)


def proven(name: str, runs, optimum: int, most_bills: float | None = None) -> Iterator[Figure]:
    hits = sum(found.exact and found.value == optimum for found, _ in runs)
    greedy = span([greedy.value for _, greedy in runs], ",.0f")
    detail = f"optimum {optimum:,}; greedy {greedy}"
    yield Figure(f"{name}: orders proven best", hits, at_least=len(runs), detail=detail)
    yield bills(name, runs, most_bills)


def bounded(name: str, runs) -> Iterator[Figure]:
    gaps = [100 * found.gap for found, _ in runs]
    values = span([found.value for found, _ in runs], ",.2f")
    detail = (
        f"least {min(gaps):.2g}; found {values}; greedy {span([g.value for _, g in runs], ',.2f')}"
    )
    yield Figure(f"{name}: widest gap, %", max(gaps), at_most=1, detail=detail)
    yield bills(name, runs, 12)


def bills(name: str, runs, most: float | None) -> Figure:
    ratios = [found.bill.cost / greedy.bill.cost for found, greedy in runs]
    detail = f"least {min(ratios):.1f}; greedy pays {span([g.bill.cost for _, g in runs], ',')}"
    return Figure(f"{name}: most bill over greedy's", max(ratios), at_most=most, detail=detail)


def span(values: Sequence[float], form: str) -> str:
    return " to ".join(dict.fromkeys(format(end(values), form) for end in (min, max)))


def read(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def orders_of(rows: Sequence) -> Iterator[list]:
    for seed in ORDERS:
        places = (
            range(len(rows)) if seed is None else np.random.RandomState(seed).permutation(len(rows))
        )
        yield [rows[place] for place in places]


def numbers(rows: Sequence[Row], column: str) -> list[float]:
    return [float(row[column]) for row in rows]


def quota(server: mc.Server, groups: list, most: int) -> mc.Oracle:
    """Each has a name of its own, since a matroid that loses its name is no longer served."""
    definition = {"family": "partition", "groups": groups, "capacities": most}
    return server.host(definition, f"quota-{len(server.list())}")


def total_distance(points: np.ndarray, chosen: Sequence[int]) -> float:
    distances = [np.linalg.norm(points - points[medoid], axis=1) for medoid in chosen]
    return float(np.min(distances, axis=0).sum())


def installed_peers() -> dict[str, Callable[[np.ndarray, int], Sequence[int]]]:
    """Other libraries' ways to choose k points. docs/benchmarks/select.md says how to get them."""
    peers = {"apricot": apricot, "submodlib": submodlib, "kmedoids": fasterpam}
    if missing := [name for name in peers if not find_spec(name)]:
        print(f"  not installed, so not compared: {', '.join(missing)}", file=sys.stderr)
    return {name: peer for name, peer in peers.items() if name not in missing}


def closeness(points: np.ndarray) -> np.ndarray:
    """The similarity for which facility location has the same best sets as medoids."""
    distances = euclidean_distances(points)
    return np.subtract(distances.max(), distances, out=distances)


def apricot(points: np.ndarray, count: int) -> Sequence[int]:
    from apricot import FacilityLocationSelection

    selection = FacilityLocationSelection(count, metric="precomputed", optimizer="lazy")
    return selection.fit(closeness(points)).ranking


def submodlib(points: np.ndarray, count: int) -> Sequence[int]:
    from submodlib import FacilityLocationFunction

    function = FacilityLocationFunction(
        len(points), "dense", separate_rep=False, sijs=closeness(points)
    )
    return [point for point, _ in function.maximize(count, "LazyGreedy", show_progress=False)]


def fasterpam(points: np.ndarray, count: int) -> Sequence[int]:
    import kmedoids

    return kmedoids.fasterpam(euclidean_distances(points), count, random_state=0, n_cpu=1).medoids
