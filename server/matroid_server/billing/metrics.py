"""Prometheus metrics: what this server has counted since it started, and the ledger's totals.

With several workers, each counts in files under PROMETHEUS_MULTIPROC_DIR before it answers, and
whichever worker is scraped adds up all the files.
"""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import prometheus_client
from numpy.typing import NDArray
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, Metric, ProcessCollector
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from matroid_server.billing.ledger import Line, Posting
from matroid_server.billing.usage import Usage
from matroid_server.limits import MAX_LABEL_COMBINATIONS, MAX_LABEL_VALUES
from matroid_server.names import OTHER

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
LABELS = ("client", "matroid", "algorithm")
"""What the metrics call the fields of a `Line`."""

_SIZE_BUCKETS = 4 ** np.arange(11)
_SECONDS_BUCKETS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60)


class BoundedLabels:
    """Bounds the number of series: the first values seen keep their labels, the rest `other`."""

    def __init__(self) -> None:
        self._values: list[set[str]] = [set() for _ in LABELS]
        self._lines: set[Line] = set()

    def of(self, line: Line) -> Line:
        if line in self._lines:
            return line
        line = Line(*map(_admit, line, self._values))
        if line not in self._lines and len(self._lines) >= MAX_LABEL_COMBINATIONS:
            return Line(OTHER, OTHER, OTHER)
        self._lines.add(line)
        return line


def _admit(value: str, known: set[str]) -> str:
    if value != OTHER and len(known) < MAX_LABEL_VALUES:
        known.add(value)
    return value if value in known else OTHER


class _SizeHistogram(Histogram):
    def observe_all(self, sizes: NDArray[np.integer], total: int) -> None:
        """`observe` for a whole batch, which may hold a million queries."""
        self._sum.inc(total)
        for bucket, count in enumerate(np.bincount(_SIZE_BUCKETS.searchsorted(sizes)).tolist()):
            if count:
                self._buckets[bucket].inc(count)


class Metrics:
    def __init__(self) -> None:
        prometheus_client.disable_created_metrics()  # type: ignore[no-untyped-call]
        self._registry = registry = CollectorRegistry()
        self._labels = BoundedLabels()
        cost, elements, queries = (
            Counter(name, meaning, LABELS, registry=registry)
            for name, meaning in (
                ("matroid_query_cost", "The bill: the sum of f(|Q|)"),
                ("matroid_query_elements", "The sum of |Q|"),
                ("matroid_queries", "Queries answered"),
            )
        )
        sizes = _SizeHistogram(
            "matroid_query_size", "|Q|", LABELS, registry=registry, buckets=_SIZE_BUCKETS.tolist()
        )
        requests = Counter(
            "matroid_http_requests", "Requests", ("method", "route", "status"), registry=registry
        )
        seconds = Histogram(
            "matroid_http_request_duration_seconds",
            "Time from a request's headers to the end of its reply",
            ("route",),
            registry=registry,
            buckets=_SECONDS_BUCKETS,
        )
        self._errors = Counter(
            "matroid_http_errors", "Problem documents sent", ("code",), registry=registry
        )
        self._replays = Counter(
            "matroid_replayed_requests", "Retries answered without a charge", registry=registry
        )
        # A worker that is replaced leaves its counts behind, so the earliest start is the server's.
        Gauge(
            "matroid_start_time_seconds",
            "When this server's counters began at 0",
            registry=registry,
            multiprocess_mode="min",
        ).set_to_current_time()
        # Finding a series by its labels takes longer than counting in it.
        self._billed = cache(
            lambda line: (
                cost.labels(*line),
                elements.labels(*line),
                queries.labels(*line),
                sizes.labels(*line),
            )
        )
        self._requests = cache(requests.labels)
        self._seconds = cache(seconds.labels)
        if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
            self._registry = CollectorRegistry()
            MultiProcessCollector(self._registry)  # type: ignore[no-untyped-call]
        else:
            ProcessCollector(registry=registry)

    def count_billed(self, postings: Iterable[Posting], *, replays: int) -> None:
        for posting in postings:
            cost, elements, queries, sizes = self._billed(self._labels.of(posting.line))
            cost.inc(posting.cost)
            elements.inc(posting.elements)
            queries.inc(len(posting.sizes))
            sizes.observe_all(posting.sizes, posting.elements)
        if replays:
            self._replays.inc(replays)

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        self._requests(method, route, status).inc()
        self._seconds(route).observe(seconds)

    def count_error(self, code: str) -> None:
        self._errors.labels(code).inc()

    def render(self, usage: Usage | None) -> bytes:
        """The text of a scrape. `usage` is None if the database is away."""
        collectors = self._registry, _LedgerCollector(usage)
        return b"".join(map(prometheus_client.generate_latest, collectors))


@dataclass
class _LedgerCollector(Collector):
    usage: Usage | None

    def collect(self) -> Iterator[Metric]:
        up = self.usage is not None
        yield GaugeMetricFamily("matroid_database_up", "Whether the ledger could be read", up)
        if self.usage is None:
            return
        # The lines come oldest first, so every replica gives each the same labels at every scrape.
        labels, lines = BoundedLabels(), defaultdict(list)
        for total in self.usage.usage:
            lines[labels.of(Line(total.key, total.matroid, total.algorithm))].append(total)
        for column in ("cost", "queries", "elements", "requests"):
            counter = CounterMetricFamily(
                f"matroid_ledger_{column}", f"The ledger's {column}, of all replicas", labels=LABELS
            )
            for line, totals in lines.items():
                counter.add_metric(line, sum(getattr(total, column) for total in totals))
            yield counter
        for name, column, meaning in (
            ("limit", "budget", "A key's budget"),
            ("spent", "spent", "What a key with a budget has spent"),
        ):
            gauge = GaugeMetricFamily(f"matroid_budget_{name}", meaning, labels=["client"])
            for budget in self.usage.budgets:
                gauge.add_metric([budget.key], getattr(budget, column))
            yield gauge
