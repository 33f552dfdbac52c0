"""The dashboards' expressions and rules, on made-up histories, under `promtool test rules`.

A history is what a replica showed at each scrape, one a minute: a value, `ABSENT` if the scrape
lacked the series, `DOWN` if it failed, or `PAUSED` if Prometheus was not running.
"""

import pytest
import yaml

from tests.support.deployed import DEPLOY, PANELS, as_grafana_sends, program, run

ABSENT, DOWN, PAUSED, NO_DATABASE = "absent", "down", "paused", "no database"
# Not a scrape: the server restarts between the scrapes on either side.
RESTART = "restart"

# Longer than the formulas remember.
LONG = 70
NIGHT = [PAUSED] * LONG
OLD = 5_000_000

LINE = 'client="team", matroid="roads", algorithm="auto"'
LEDGER = f"matroid_ledger_cost_total{{{LINE}, @}}"
SIZES = f'matroid_query_size_bucket{{{LINE}, le="+Inf", @}}'
REQUESTS = 'matroid_http_requests_total{route="/independent", status="200", @}'


def input_series(names, instance, history):
    """The samples that Prometheus would have stored. It marks a series stale when it vanishes."""
    columns, starts = {}, 1
    for scrape in history:
        if scrape == RESTART:
            starts += 1
            continue
        answered = scrape != DOWN
        values = dict.fromkeys(names, scrape if isinstance(scrape, int) else None) | {
            "up{@}": int(answered),
            "matroid_database_up{@}": int(scrape != NO_DATABASE) if answered else None,
            "matroid_start_time_seconds{@}": starts if answered else None,
        }
        for name, value in values.items():
            column = columns.setdefault(name, [])
            # A Prometheus that has just started does not know which series there were.
            vanished = value is None and column and column[-1].isdigit()
            sample = "stale" if vanished else "_" if value is None else str(value)
            column.append("_" if scrape == PAUSED else sample)
    target = f'job="matroid-oracle", instance="{instance}"'
    return [{"series": n.replace("@", target), "values": " ".join(c)} for n, c in columns.items()]


def sent(expression, span, step):
    """With a range and a step in minutes."""
    return as_grafana_sends(expression, 60 * span, 60 * step)


def check(folder, series, minutes, expected, every=1):
    """`expected` gives each expression's samples after `minutes`, as values by their labels."""
    checks = [
        {
            "expr": f"round(({expression}) * 1000) / 1000",
            "eval_time": f"{minutes}m",
            "exp_samples": [{"labels": labels, "value": v} for labels, v in samples.items()],
        }
        for expression, samples in expected.items()
    ]
    document = {
        "rule_files": [str(DEPLOY / "prometheus" / "rules.yml")],
        "evaluation_interval": f"{every}m",
        "tests": [{"interval": f"{every}m", "input_series": series, "promql_expr_test": checks}],
    }
    (folder / "cases.yml").write_text(yaml.safe_dump(document))
    assert "SUCCESS" in run(program("promtool"), "test", "rules", folder / "cases.yml")


def area(expression, span, step):
    """The area under a graph. The range must end on a whole step, as Grafana makes it."""
    return f"60 * {step} * sum_over_time(({expression})[{60 * span - 1}s:{step}m])"


def expect(folder, names, histories, cases):
    """Each case is a panel, a range and a step in minutes, and what the panel shows in all.

    For a rate, that is the area under its graph.
    """
    minutes = sum(scrape != RESTART for scrape in histories[0]) - 1
    expected = {}
    for title, span, step, total in cases:
        [target] = PANELS[title]["targets"]
        expression = sent(target["expr"], span, step)
        if target.get("range"):
            expression = area(expression, span, step)
        expected[f"sum({expression}) or vector(0)"] = {"{}": total}
    series = [s for n, history in enumerate(histories) for s in input_series(names, n, history)]
    check(folder, series, minutes, expected)


# What was spent in the last 30 minutes, and then each replica's history.
SPENDING = {
    "steady spending": (300, list(range(OLD, OLD + 500, 10))),
    "a pause": (0, [OLD] * 5 + NIGHT + [OLD] * 5),
    "a pause, then spending": (70, [OLD] * 5 + NIGHT + [OLD, OLD + 30, OLD + 70]),
    "a night with only the server down": (0, [OLD] * 5 + [DOWN] * LONG + [OLD] * 5),
    "a night with only the database away": (0, [OLD] * 5 + [NO_DATABASE] * LONG + [OLD] * 5),
    "spending during a short pause": (70, [OLD] * 40 + [PAUSED] * 10 + [OLD + 70] * 2),
    "a restart": (10, [OLD] * 40 + [DOWN, RESTART, OLD, OLD + 10]),
    "a new series": (700, [ABSENT] * 40 + [700] * 3),
    "a new series just inside the range": (700, [ABSENT] * 10 + [700] * 30),
    "a new series just outside the range": (0, [ABSENT] * 10 + [700] * 32),
    "a new series after a restart": (700, [ABSENT] * 5 + [DOWN] * 40 + [RESTART, 700, 700]),
    "a new series after a pause": (700, [ABSENT, *NIGHT, ABSENT, 700, 700]),
    "a new series, then an outage": (700, [ABSENT, 700, DOWN, DOWN]),
    "a new Prometheus": (0, [OLD] * 5),
    "a new Prometheus, then spending": (70, [OLD, OLD + 30, OLD + 70]),
    "a new Prometheus that starts before the server": (0, [DOWN, NO_DATABASE, OLD, OLD]),
    "a database that is emptied": (0, [OLD, OLD, DOWN, ABSENT, ABSENT]),
    "a database that is restored": (0, [OLD] * 40 + [DOWN, OLD - 9, OLD - 9]),
    "two replicas": (70, [OLD, OLD + 30, OLD + 70], [OLD, OLD + 30, OLD + 70]),
    "replicas that are scraped in turn": (
        70,
        [OLD, OLD + 30, OLD + 30, OLD + 70],
        [OLD, OLD, OLD + 70, OLD + 70],
    ),
    "the replica that is ahead fails": (
        70,
        [OLD, OLD + 70, DOWN, DOWN],
        [OLD, OLD + 30, OLD + 30, OLD + 70],
    ),
    "a replica that joins": (10, [OLD] * 42 + [OLD + 10], [PAUSED] * 41 + [OLD, OLD + 10]),
    "a change to replicas on another database": (
        0,
        [700] * 40 + [PAUSED] * 9,
        [PAUSED] * 41 + [OLD] * 8,
    ),
}


@pytest.mark.parametrize("story", SPENDING)
def test_the_cost_dashboard_shows_what_was_spent_and_no_more(story, tmp_path):
    spent, *histories = SPENDING[story]
    titles = [title for title in PANELS if title.startswith(("Spend rate", "Cost in this range"))]
    assert len(titles) == 4
    expect(tmp_path, [LEDGER], histories, [(title, 30, 1, spent) for title in titles])


QUIET = [ABSENT] * 3
# What was counted in the last 30 minutes, and then each replica's history.
COUNTING = {
    "a new series": (1000, [*QUIET, 1000, 1000]),
    "an old series": (5, [OLD] * 50 + [OLD + 5] * 2),
    "a restart": (1010, [*QUIET, 1000, 1000, DOWN, RESTART, ABSENT, 10, 10]),
    "a restart between two scrapes": (1010, [*QUIET, 1000, 1000, RESTART, 10, 10]),
    "a restart and nothing more": (1000, [*QUIET, 1000, 1000, RESTART, ABSENT, DOWN]),
    "a restart and a higher count": (1010, [*QUIET, 10, 10, 10, DOWN, RESTART, 1000, 1000]),
    "two restarts": (1110, [*QUIET, 1000, 1000, RESTART, 100, 100, 100, RESTART, 10, 10]),
    "a failed scrape": (1010, [*QUIET, 1000, DOWN, 1010, 1010]),
    "a pause": (0, [OLD] * 5 + NIGHT + [OLD] * 5),
    "a pause with a restart": (10, [OLD] * 5 + NIGHT + [RESTART, ABSENT, 10, 10]),
    "a restart of Prometheus and the server together": (
        1000,
        [*QUIET, 1000, 1000, PAUSED, RESTART, ABSENT, ABSENT],
    ),
    "a new Prometheus": (5, [OLD, OLD, OLD, OLD + 5]),
    "two replicas": (1007, [*QUIET, 1000, 1000], [*QUIET, ABSENT, 7]),
}


@pytest.mark.parametrize("story", COUNTING)
def test_requests_and_query_sizes_are_counted_through_restarts(story, tmp_path):
    counted, *histories = COUNTING[story]
    titles = "Query sizes", "Requests", "Requests by route"
    expect(tmp_path, [SIZES, REQUESTS], histories, [(title, 30, 1, counted) for title in titles])


def test_a_range_that_holds_a_whole_night_counts_both_sides_of_it(tmp_path):
    evening = [*QUIET, 1000, 1000, *NIGHT, RESTART]
    expect(tmp_path, [LEDGER], [[*evening, 1000, 1010]], [("Cost in this range", 1440, 2, 1010)])
    expect(tmp_path, [REQUESTS], [[*evening, ABSENT, 10]], [("Requests", 1440, 2, 1010)])


def test_what_is_spent_during_a_long_gap_is_in_the_range_that_spans_it(tmp_path):
    history = [*QUIET, 1000, 1000, *NIGHT, 1500, 1510]
    cases = [("Cost in this range", 1440, 2, 1510), ("Cost in this range", 5, 1, 10)]
    expect(tmp_path, [LEDGER], [history], cases)


def test_a_range_that_ends_in_a_long_gap_still_has_its_cost(tmp_path):
    expect(tmp_path, [LEDGER], [[*QUIET, 1000, *NIGHT]], [("Cost in this range", 1440, 2, 1000)])


DAY = 24 * 60


@pytest.mark.parametrize("days", [7, 30])
def test_a_new_stack_shows_everything_in_a_long_range(days, tmp_path):
    history = [*QUIET, *range(1000, 44_000, 1000), 43_545]
    titles = "Query sizes", "Requests", "Cost in this range"
    cases = [(title, days * DAY, days * 12, 43_545) for title in titles]
    expect(tmp_path, [LEDGER, SIZES, REQUESTS], [history], cases)


def test_every_query_over_thirty_days(tmp_path):
    """Two replicas are scraped each half hour for 31 days, and one restarts every five days.

    Between two scrapes, each answers 3 small queries and 1 large in 4 requests, for a cost of 50.
    It also answers a free retry, and refuses a request with a 503.
    """
    scrapes, span, step = 31 * 48, 30 * DAY, 120
    counters = {
        f'matroid_query_size_bucket{{{LINE}, le="1", @}}': 0,
        f'matroid_query_size_bucket{{{LINE}, le="4", @}}': 3,
        SIZES: 4,
        REQUESTS: 5,
        REQUESTS.replace("200", "503"): 1,
        REQUESTS.replace("/independent", "/metrics"): 1,
        'matroid_http_errors_total{code="database-unavailable", @}': 1,
        "matroid_replayed_requests_total{@}": 1,
        **{
            f'matroid_http_request_duration_seconds_bucket{{route="/independent", le="{le}", @}}': n
            for le, n in (("0.1", 0), ("1.1", 6), ("+Inf", 6))
        },
    }
    shared = {
        LEDGER: lambda at: OLD + 100 * at,
        LEDGER.replace("cost", "queries"): lambda at: 8 * at,
        'matroid_budget_spent{client="team", @}': lambda at: at,
        'matroid_budget_limit{client="team", @}': lambda _: 4 * scrapes,
        "up{@}": lambda _: 1,
        "matroid_database_up{@}": lambda _: 1,
    }
    series = []
    for instance, life in ("a", 5 * 48), ("b", 2 * scrapes):
        columns = {name: map(value, range(scrapes + 1)) for name, value in shared.items()}
        columns["matroid_start_time_seconds{@}"] = [at // life for at in range(scrapes + 1)]
        for name, each in counters.items():
            columns[name] = [each * (at % life + 1) for at in range(scrapes + 1)]
        target = f'job="matroid-oracle", instance="{instance}"'
        series += [
            {"series": name.replace("@", target), "values": " ".join(map(str, values))}
            for name, values in columns.items()
        ]

    # The range holds 30 days' half hours of two replicas.
    n, cost, queries = 2 * 30 * 48, OLD + 100 * scrapes, 8 * scrapes
    names = {"client": "team", "matroid": "roads", "algorithm": "auto"}
    by = {label: f'{{{label}="{name}"}}' for label, name in names.items()}
    replicas = [f'{{job="matroid-oracle", instance="{instance}"}}' for instance in "ab"]
    totals = {
        "Total cost": {"{}": cost},
        "Cost in this range": {"{}": 50 * n},
        "Total queries": {"{}": queries},
        "Cost of a query": {"{}": round(cost / queries, 3)},
        **{f"Cost by {label}": {by[label]: cost} for label in by},
        **{f"Spend rate by {label}": {by[label]: 50 * n} for label in by},
        "Billed cost": {by["algorithm"]: cost},
        "Plain query count": {by["algorithm"]: queries},
        "Query sizes": {'{le="1"}': 0, '{le="4"}': 3 * n, '{le="+Inf"}': 4 * n},
        "Budget used": {by["client"]: 0.25},
        "Replicas up": {"{}": 2},
        "Requests": {"{}": 6 * n},
        "Server errors": {"{}": round(1 / 6, 3)},
        "Free retries": {"{}": n},
        "Requests by route": {'{route="/independent"}': 6 * n},
        "Errors by code": {'{code="database-unavailable"}': n},
        "Requests by replica": {'{instance="a"}': 3 * n, '{instance="b"}': 3 * n},
        "Replicas": dict.fromkeys(replicas, 60 * span),
        "Database": dict.fromkeys(replicas, 60 * span),
    }
    assert totals.keys() | {"Query latency"} == PANELS.keys()
    expected = {}
    for title, samples in totals.items():
        [target] = PANELS[title]["targets"]
        expression = sent(target["expr"], span, step)
        expected[area(expression, span, step) if target.get("range") else expression] = samples
    for target, seconds in zip(PANELS["Query latency"]["targets"], (0.6, 1, 1.09), strict=True):
        graph = area(sent(target["expr"], span, step), span, step)
        expected[f"{graph} / {60 * span}"] = {"{}": seconds}
    check(tmp_path, series, 30 * scrapes, expected, every=30)
