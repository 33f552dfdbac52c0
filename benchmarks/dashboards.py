"""Every Grafana query over 30 days, on a real Prometheus whose server was busy a tenth of the time.

The history is written as Prometheus would hold it, with a sample every 5 seconds. Series that the
queries read only in the last hour are written for that hour alone.
"""

import subprocess
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import httpx

from benchmarks.report import Figure, seconds
from deploy.grafana.formulas import rules
from tests.support.deployed import PANELS, as_grafana_sends, program, prometheus_on

SPAN, SCRAPE, HOUR = 30 * 86400, 5, 3600
BUSY = HOUR // 10  # seconds of each hour
STEP = HOUR  # about what Grafana chooses for a graph of 30 days
REPEATS = 3

_TARGET = 'job="matroid-oracle",instance="oracle:8000"'
# About as many lines as the demo has.
_LINES = [f'client="team",matroid="m{n % 5}",algorithm="a{n // 5}"' for n in range(20)]
_SIZES = [*(str(4**n) for n in range(11)), "+Inf"]
_SECONDS = [*(str(2**n / 2000) for n in range(13)), "+Inf"]
_ROUTE = 'route="/independent/batch"'


def run() -> Iterator[Figure]:
    end = int(time.time()) // HOUR * HOUR - 3 * HOUR  # Prometheus keeps later hours in memory.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with (folder / "history").open("w") as file:
            for at in range(end - SPAN + SCRAPE, end + 1, SCRAPE):
                file.writelines(f"{sample} {at}\n" for sample in _samples(at, end))
            file.write("# EOF\n")
        load = [program("promtool"), "tsdb", "create-blocks-from", "--max-block-duration=486h"]
        load += ["openmetrics", folder / "history", folder / "samples"]
        subprocess.run(load, check=True, stdout=subprocess.DEVNULL)
        (folder / "prometheus.yml").touch()
        with prometheus_on(folder) as url, httpx.Client(base_url=url, timeout=120) as http:

            def ask(expression: str, is_graph: bool = False) -> list:
                when = (
                    {"start": end - SPAN, "end": end, "step": STEP} if is_graph else {"time": end}
                )
                query = {"query": as_grafana_sends(expression, SPAN, STEP), **when}
                reply = http.post("/api/v1/query" + "_range" * is_graph, data=query)
                return reply.raise_for_status().json()["data"]["result"]

            [requests] = ask(PANELS["Requests"]["targets"][0]["expr"])
            assert int(requests["value"][1]) == SPAN // 10 // SCRAPE
            taken = [
                (seconds(partial(ask, target["expr"], bool(target.get("range"))), REPEATS), title)
                for title, panel in PANELS.items()
                for target in panel["targets"]
            ]
            recording = sum(seconds(partial(ask, rule), REPEATS) for _, rule in rules())
    slowest, title = max(taken)
    [sizes] = [time for time, title in taken if title == "Query sizes"]
    yield Figure("the slowest query, seconds", slowest, at_most=1, detail=title)
    yield Figure("Query sizes, seconds", sizes)
    yield Figure(f"all {len(taken)} queries in turn, seconds", sum(time for time, _ in taken))
    yield Figure("the recording rules' expressions in turn, seconds", recording)


def _samples(at: int, end: int) -> Iterator[str]:
    yield f"up{{{_TARGET}}} 1"
    yield f"matroid_database_up{{{_TARGET}}} 1"
    if at % HOUR < BUSY:
        line = _LINES[at // 60 % len(_LINES)]
        yield f"matroid_ledger_cost_total:rise{{{line}}} {at % 9973 + 1}"
        yield f'matroid_http_requests_total:rise{{{_TARGET},{_ROUTE},status="200"}} 1'
        for name, labels, ends in (
            ("matroid_query_size_bucket", line, _SIZES),
            ("matroid_http_request_duration_seconds_bucket", _ROUTE, _SECONDS),
        ):
            for count, le in enumerate(ends):
                yield f'{name}:rise{{{_TARGET},{labels},le="{le}"}} {count * (at % 97 + 1)}'
    if at > end - HOUR:
        for name in "matroid:scraped", "matroid:ledger_read", "matroid_start_time_seconds":
            yield f"{name}{{{_TARGET}}} 1"
        for line in _LINES:
            for name in "cost_total", "cost_total:seen", "queries_total":
                yield f"matroid_ledger_{name}{{{_TARGET},{line}}} {at}"
            for le in _SIZES:
                labels = f'{_TARGET},{line},le="{le}"'
                yield f"matroid_query_size_bucket{{{labels}}} {at}"
                yield f'matroid_query_size_bucket:seen{{{labels},started="1"}} {at}'
