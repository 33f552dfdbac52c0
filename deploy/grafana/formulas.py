"""Prometheus's recording rules, and the dashboards' PromQL for "how much was added in a window?"

`increase` will not do. It extrapolates, so a bill comes out inexact, and it misses all that a new
series has counted before its first scrape, which may be a whole run.

So at each evaluation, one rule copies a counter to NAME:seen, and the next records NAME:rise, which
is that copy less the one before. The rises add up exactly, however the evaluations and the scrapes
fall, and a window's total is their plain sum. A rise of 0 is not recorded, so a panel's work grows
with how long the server was busy, and not with its range.

A series counts from 0 only if its server was being watched before it appeared. After a long pause,
or in a new Prometheus, it counts from the first value seen, so nothing is ever counted twice.
"""

from collections.abc import Iterator

# How far back the previous sample is looked for. What was counted during a shorter gap in the
# scrapes shows when they resume, and what was counted during a longer one has no rise.
MEMORY = "1h"

UP = 'up{job="matroid-oracle"}'
LINE = "client, matroid, algorithm"

_STARTED = "matroid_start_time_seconds"
_COST = "matroid_ledger_cost_total"
# Each replica's own counters, which a restart sets back to 0, and the series of each that are used.
_COUNTERS = {
    "matroid_query_size_bucket": "",
    "matroid_http_requests_total": '{route!~"/(metrics|healthz|readyz)"}',
    "matroid_http_request_duration_seconds_bucket": '{route=~"/independent.*"}',
    "matroid_http_errors_total": "",
    "matroid_replayed_requests_total": "",
}


def rules() -> Iterator[tuple[str, str]]:
    """Each rule's name and expression. They are evaluated in this order, at one timestamp."""
    # These come first. A scrape that lands between two rules must not mark a server as watched
    # while its series are still missing from the copy, or they would count from 0 next time.
    yield "matroid:scraped", f"{UP} == 1"
    yield "matroid:ledger_read", "matroid_database_up == 1"
    yield from _ledger_rules()
    for name, selector in _COUNTERS.items():
        yield from _counter_rules(name, selector)


def added(name: str, selector: str, window: str) -> str:
    """What a window added to each series of a counter. One that it left alone is missing."""
    return f"sum_over_time({name}:rise{selector}[{window}])"


def cost_in_range(selector: str) -> str:
    """What each line of the ledger cost in the dashboard's range.

    That is the difference of its two ends, which takes in even a long gap between them. The rises
    stand in if the range ends in a gap, or if the database was replaced.
    """
    series = f"{_COST}{selector}[{MEMORY}]"
    start = (
        f"last_over_time({series} offset $__range)"
        f" or min_over_time({_COST}:first{selector}[$__range])"
    )
    difference = f"clamp_min(last_over_time({series}) - ({start}), 0)"
    return f"max by ({LINE}) ({difference} or {added(_COST, selector, '$__range')})"


def _previous(record: str) -> str:
    return f"last_over_time({record}[{MEMORY}] offset 1ms)"


def _ledger_rules() -> Iterator[tuple[str, str]]:
    """Every replica reports the whole ledger, some later than others, so the highest one counts."""
    seen = f"{_COST}:seen"
    watched = f"{seen} and on (instance) {_previous('matroid:ledger_read')}"
    now = f"max by ({LINE}) ({watched})"
    # A server that is no longer a target may have had another database.
    before = f"max by ({LINE}) ({_previous(seen)} and on (instance) {UP})"
    yield seen, _COST
    yield f"{_COST}:rise", f"({now} - {before} or {now}) > 0"
    # The value from which a line counts, recorded when it appears or comes back after a long gap.
    yield f"{_COST}:first", f"(0 * ({watched}) or {seen}) unless {_previous(seen)}"


def _counter_rules(name: str, selector: str) -> Iterator[tuple[str, str]]:
    """The copy has its server's start time as a label, so a restart begins a new series."""
    series, seen = name + selector, f"{name}:seen"
    # For five minutes after its own restart, Prometheus still gives series that have since ended.
    current = f"{series} and timestamp({series}) == on (instance) group_left timestamp({_STARTED})"
    started = f'count_values by (instance) ("started", {_STARTED})'
    yield seen, f"({current}) * on (instance) group_left (started) {started}"
    watched = f"{seen} and on (instance) {_previous('matroid:scraped')}"
    rise = f"sum without (started) ({seen} - {_previous(seen)} or ({watched}))"
    # A histogram needs all of its buckets, the empty ones too.
    kept = f"{rise} and ignoring (le) {rise} > 0" if name.endswith("_bucket") else f"{rise} > 0"
    yield f"{name}:rise", kept
