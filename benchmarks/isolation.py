"""How long another caller waits while each family answers its heaviest legal requests."""

import itertools
import json
import multiprocessing
import operator
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection

import httpx
import numpy as np

from benchmarks.report import Figure, seconds
from matroid_common.batch import BATCH_TYPE
from matroid_server.limits import MAX_BATCH_QUERIES, MAX_QUERY_BYTES
from matroid_server.matroids import FAMILIES, Batch
from tests.support.servers import add_key, bearer, running_server

LONGEST_WAIT = 0.5
# A heavy request may run for minutes, so its caller gives up after this many seconds.
PATIENCE = 3
# Between rounds of small requests. No stall that matters fits in it.
PAUSE = 0.03
# Elements in most of the matroids. One request repeats them until it reaches a limit.
LARGE = 200_000
# The numbers in a binary body of the largest size, less room for its head.
MOST_NUMBERS = MAX_QUERY_BYTES // 4 - 100
NAME = "busy"

Shape = Callable[[np.ndarray], list[np.ndarray]]


def run() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder, running_server(folder) as server:
        heavy, light = (bearer(add_key(server.database, key, admin=True)) for key in "ab")
        server.put("path", {"family": "graphic", "edges": [[0, 1], [1, 2]]}, light)
        server.put("matrix", {"family": "linear", "columns": np.eye(50).tolist()}, light)
        with (
            httpx.Client(base_url=server.url, headers=heavy, timeout=PATIENCE) as busy,
            _other_caller(server.url, light) as longest_wait,
        ):
            definitions, uploads = slow_definitions(), []
            for family in FAMILIES:
                definition = {"family": family, **definitions[family]()}
                hosted = busy.put(f"/matroids/{NAME}", json=definition, timeout=600)
                size = hosted.raise_for_status().json()["size"]
                order = np.random.RandomState(0).permutation(size).astype("<i4")
                uploads.append(longest_wait())
                shapes = _whole_ground_sets, _one_base, _tiny_groups
                outcome = _at_once([partial(_ask_most, busy, shape, order) for shape in shapes])
                yield _figure(family, longest_wait(), outcome)

            group = b'{"queries":[[0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19]]}'
            groups = b",".join([group] * (MAX_QUERY_BYTES // (len(group) + 2)))
            body = b'{"matroid":"matrix","groups":[%b]}' % groups
            outcome = _at_once([partial(_ask, busy, body, {})] * 2)
            yield _figure("the largest JSON body", longest_wait(), outcome)
            yield _figure("the uploads in between", max(uploads))
            yield _batch_beside_uploads(busy)


def _batch_beside_uploads(busy: httpx.Client) -> Figure:
    """One key sends a JSON batch of 1.3 MB, alone and then while two of its uploads are read."""
    batch = {"matroid": "path", "groups": [{"queries": [[0]]}] * 72_000}
    graph = slow_definitions()["graphic"]()
    endless = json.dumps({"family": "dual", "of": {"family": "union", "of": [graph] * 3}})

    def ask() -> None:
        busy.post("/independent/batch", json=batch, timeout=600).raise_for_status()

    def upload() -> None:
        with suppress(httpx.TimeoutException):
            busy.put("/matroids/endless", content=endless, timeout=5 * PATIENCE)

    alone = seconds(ask, 3)
    with ThreadPoolExecutor() as threads:
        uploads = [threads.submit(upload) for _ in range(2)]
        time.sleep(1)
        beside = seconds(ask, 3)
        assert not any(each.done() for each in uploads)
    detail = f"{alone:.2f} s and {beside:.2f} s"
    return Figure("a JSON batch: beside two uploads / alone", beside / alone, None, 3, detail)


def _figure(name: str, wait: float, detail: str = "") -> Figure:
    return Figure(f"longest wait in seconds: {name}", wait, at_most=LONGEST_WAIT, detail=detail)


def _at_once(requests: list[Callable[[], httpx.Response | None]]) -> str:
    """Make the requests together, and say how they ended. None may be refused."""
    with ThreadPoolExecutor(len(requests)) as threads:
        replies = list(threads.map(operator.call, requests))
    answered = [reply.raise_for_status() for reply in replies if reply is not None]
    return f"{len(answered)} answered, {len(replies) - len(answered)} given up"


@contextmanager
def _other_caller(url: str, key: dict[str, str]) -> Iterator[Callable[[], float]]:
    """A process that keeps asking, and a function for its longest wait since the last call."""

    def longest_wait() -> float:
        ours.send(None)
        return float(ours.recv())

    ours, theirs = multiprocessing.Pipe()
    process = multiprocessing.get_context("spawn").Process(
        target=_keep_asking, args=(url, key, theirs), daemon=True
    )
    with theirs:
        process.start()
    try:
        longest_wait()  # Its first requests load code on both sides.
        yield longest_wait
    finally:
        process.kill()
        process.join()


def _keep_asking(url: str, key: dict[str, str], parent: Connection) -> None:
    with httpx.Client(base_url=url, headers=key, timeout=600) as other:
        longest = 0.0
        while True:
            longest = max(longest, _probe(other))
            if parent.poll(PAUSE):
                parent.recv()
                parent.send(longest)
                longest = 0.0


def _probe(other: httpx.Client) -> float:
    """The slowest of the health checks, a query on the event loop and a query in a child."""
    replies = (
        other.get("/healthz"),
        other.get("/readyz"),
        other.post("/independent", json={"matroid": "path", "elements": [0, 1]}),
        other.post("/independent", json={"matroid": "matrix", "elements": list(range(50))}),
    )
    return max(reply.raise_for_status().elapsed.total_seconds() for reply in replies)


def _ask(busy: httpx.Client, body: bytes, headers: dict[str, str]) -> httpx.Response | None:
    with suppress(httpx.TimeoutException):
        return busy.post("/independent/batch", content=body, headers=headers)


def _ask_most(busy: httpx.Client, shape: Shape, order: np.ndarray) -> httpx.Response | None:
    """Send the largest batch of this shape."""
    batch = Batch(*(np.asarray(section, np.int32) for section in shape(order)))
    return _ask(busy, batch.encode(NAME), {"Content-Type": BATCH_TYPE})


def _separately(query: np.ndarray, count: int) -> list[np.ndarray]:
    """The six sections of a batch in which each group is this one query."""
    sizes, ones = np.full(count, len(query)), np.ones(count)
    return [sizes, ones, np.zeros(count), np.tile(query, count), query[:0], sizes]


def _whole_ground_sets(order: np.ndarray) -> list[np.ndarray]:
    return _separately(order, min(MOST_NUMBERS // (len(order) + 4), MAX_BATCH_QUERIES))


def _tiny_groups(order: np.ndarray) -> list[np.ndarray]:
    return _separately(order[:2], MAX_BATCH_QUERIES)


def _one_base(order: np.ndarray) -> list[np.ndarray]:
    """Growing prefixes of three quarters of the ground set, each with one of the other elements."""
    base, others = np.split(order, [len(order) * 3 // 4])
    count = MAX_BATCH_QUERIES
    prefixes, extras = np.linspace(0, len(base), count), np.resize(others, count)
    return [np.array([len(base)]), np.array([count]), np.ones(count), base, extras, prefixes]


def slow_definitions() -> dict[str, Callable[[], dict[str, object]]]:
    """For each family, the fields of a matroid that is slow to ask."""
    random = np.random.RandomState(0)

    def numbers(below: int, *shape: int) -> list:
        return random.randint(1, below, shape).tolist()

    def graph(edges: int = LARGE) -> dict[str, object]:
        return {"family": "graphic", "edges": numbers(edges // 3, edges, 2)}

    def matrix(columns: int = 400) -> dict[str, object]:
        return {"family": "linear", "columns": numbers(10**6, columns, columns * 3 // 4)}

    def low_rank() -> list:
        """Its dependent sets cannot be settled modulo a prime."""
        return (np.array(numbers(100, 400, 200)) @ np.array(numbers(100, 200, 300))).tolist()

    nested = [{"elements": list(range(size)), "capacity": size} for size in range(1, 1001)]
    return {
        "graphic": graph,
        "bicircular": lambda: {"edges": graph()["edges"]},
        "partition": lambda: {"groups": numbers(LARGE, LARGE), "capacities": 1},
        "uniform": lambda: {"size": 10**7, "rank": 10**6, "cost_function": {"power": 3.5}},
        "scheduling": lambda: {"deadlines": numbers(LARGE, LARGE)},
        "convex-transversal": lambda: {"intervals": np.sort(numbers(LARGE, LARGE, 2)).tolist()},
        "transversal": lambda: {"neighbours": numbers(LARGE, LARGE, 3)},
        "gammoid": lambda: {
            "arcs": numbers(LARGE // 4, LARGE, 2),
            "sinks": list(range(1, LARGE // 40)),
            "vertices": list(range(LARGE // 8, LARGE // 4)),
        },
        "laminar": lambda: {"size": 1000, "sets": nested},
        "linear": lambda: {"columns": low_rank()},
        "bases": lambda: {"size": 18, "bases": list(itertools.combinations(range(18), 9))},
        "named": lambda: {"name": "r10"},
        "truncation": lambda: {"of": matrix(), "rank": 290},
        "relaxation": lambda: {"of": matrix(), "slack": 5},
        "union": lambda: {"of": [graph(3000)] * 3},
        "direct-sum": lambda: {"of": [matrix(100), *(graph(30) for _ in range(3000))]},
        "dual": lambda: {"of": graph()},
        "minor": lambda: {"of": matrix(), "contract": list(range(100))},
        "hard-rank": lambda: {"m": 10**6},
        "hard-partition": lambda: {"m": 10**5, "alpha": 10},
    }
