"""The shipped dashboards' own expressions, on made-up histories, under `promtool test rules`.

A history is what a replica showed at each scrape, one a minute: a value, `ABSENT` if the scrape
lacked the series, `DOWN` if it failed, or `PAUSED` if Prometheus was not running.
"""

import pytest
import yaml

from tests.support.deployed import PANELS, as_grafana_sends, program, run

ABSENT, DOWN, PAUSED, NO_DATABASE = "absent", "down", "paused", "no database"
# Not a scrape: the server restarts between the scrapes on either side.
RESTART = "restart"

NIGHT = [PAUSED] * 600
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
            vanished = value is None and column and column[-1].isdigit()
            sample = "stale" if vanished else "_" if value is None else str(value)
            column.append("_" if scrape == PAUSED else sample)
    target = f'job="matroid-oracle", instance="{instance}"'
    return [{"series": n.replace("@", target), "values": " ".join(c)} for n, c in columns.items()]


def expect(folder, names, histories, cases):
    """Each case is a panel, a range and a step in minutes, and what the panel shows in all.

    For a rate, that is the area under its graph.
    """
    minutes = sum(scrape != RESTART for scrape in histories[0]) - 1
    checks = []
    for title, span, step, total in cases:
        [target] = PANELS[title]["targets"]
        expression = as_grafana_sends(target["expr"], 60 * span, 60 * step)
        if target.get("range"):
            expression = f"60 * {step} * sum_over_time(({expression})[{60 * span - 1}s:{step}m])"
        checks.append(
            {
                "expr": f"round(sum({expression}), 0.001) or vector(0)",
                "eval_time": f"{minutes}m",
                "exp_samples": [{"labels": "{}", "value": total}],
            }
        )
    series = [s for n, history in enumerate(histories) for s in input_series(names, n, history)]
    test = {"interval": "1m", "input_series": series, "promql_expr_test": checks}
    file = folder / "cases.yml"
    file.write_text(yaml.safe_dump({"tests": [test]}))
    assert "SUCCESS" in run(program("promtool"), "test", "rules", file)


# What was spent in the last 30 minutes, and then each replica's history.
SPENDING = {
    "steady spending": (300, list(range(OLD, OLD + 500, 10))),
    "a pause": (0, [OLD] * 5 + NIGHT + [OLD] * 5),
    "a pause, then spending": (70, [OLD] * 5 + NIGHT + [OLD, OLD + 30, OLD + 70]),
    "a night with only the server down": (0, [OLD] * 5 + [DOWN] * 600 + [OLD] * 5),
    "a night with only the database away": (0, [OLD] * 5 + [NO_DATABASE] * 600 + [OLD] * 5),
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
    "a new Prometheus": (5, [OLD, OLD, OLD, OLD + 5]),
    "two replicas": (1007, [*QUIET, 1000, 1000], [*QUIET, ABSENT, 7]),
}


@pytest.mark.parametrize("story", COUNTING)
def test_requests_and_query_sizes_are_counted_through_restarts(story, tmp_path):
    counted, *histories = COUNTING[story]
    cases = [(title, 30, step, counted) for title in ("Query sizes", "Requests") for step in (1, 3)]
    expect(tmp_path, [SIZES, REQUESTS], histories, [*cases, ("Requests by route", 30, 1, counted)])


def test_a_range_that_holds_a_whole_night_counts_both_sides_of_it(tmp_path):
    evening = [*QUIET, 1000, 1000, *NIGHT, RESTART]
    expect(tmp_path, [LEDGER], [[*evening, 1000, 1010]], [("Cost in this range", 1440, 2, 1010)])
    expect(tmp_path, [REQUESTS], [[*evening, ABSENT, 10]], [("Requests", 1440, 2, 1010)])
