"""Writes the dashboards, with Grafana's own builders, and the recording rules that they read.

Run `python -m deploy.grafana.build`.
"""

import re
from pathlib import Path
from typing import Any

import yaml
from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    prometheus,
    stat,
    text,
    timeseries,
)
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.models import common as looks
from grafana_foundation_sdk.models.dashboard import (
    DataSourceRef,
    FieldColorModeId,
    Threshold,
    ThresholdsMode,
    VariableOption,
    VariableRefresh,
)
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

from deploy.grafana.formulas import LINE, MEMORY, UP, added, cost_in_range, rules

FOLDER = Path(__file__).with_name("dashboards")
RULES = Path(__file__).parents[1] / "prometheus" / "rules.yml"

_SOURCE = DataSourceRef(type_val="prometheus", uid="prometheus")
_LABELS = ("client", "matroid", "algorithm")
_CHOSEN = "{" + ", ".join(f'{label}=~"${label}"' for label in _LABELS) + "}"
_NOTHING_YET = "Nothing spent yet"
_NOTHING_NOW = "Nothing in this range"
_IF_EMPTY = """\
**Empty?** The totals fill once the oracle has billed a query, and the graphs show only what was \
spent in the range at the top right. To fill them, run `docker compose run --rm demo` or any \
`matroid` command on the server. If they stay empty, see whether a replica is up on the \
[service dashboard](/d/matroid-service). For a statement, use the oracle's own page, on port 8000.
"""


def _ledger(column: str) -> str:
    """Each line of the ledger, even during an outage. Every replica reports all of them."""
    return f"max by ({LINE}) (last_over_time(matroid_ledger_{column}_total{_CHOSEN}[{MEMORY}]))"


def _panel(builder: Any, title: str, about: str, unit: str, width: int, height: int) -> Any:
    panel = builder.Panel().title(title).description(about).datasource(_SOURCE)
    return panel.unit(unit).min(0).span(width).height(height)


def _latest() -> Any:
    return common.ReduceDataOptions().calcs(["lastNotNull"])


def _steps(*steps: tuple[float | None, str]) -> Any:
    thresholds = [Threshold(value=value, color=colour) for value, colour in steps]
    return dashboard.ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps(thresholds)


def _query(expression: str, legend: str = "", name: str = "A") -> Any:
    query = prometheus.Dataquery().datasource(_SOURCE).ref_id(name)
    return query.expr(expression).legend_format(legend)


def _number(title: str, about: str, expression: str, unit: str = "locale") -> Any:
    panel = _panel(stat, title, about, unit, 6, 4).reduce_options(_latest())
    panel.graph_mode(looks.BigValueGraphMode.NONE).thresholds(_steps((None, "blue")))
    return panel.no_value(_NOTHING_YET).with_target(_query(expression).instant())


def _bars(title: str, about: str, query: Any, unit: str = "locale", width: int = 8) -> Any:
    panel = _panel(bargauge, title, about, unit, width, 7).reduce_options(_latest())
    panel.orientation(looks.VizOrientation.HORIZONTAL).thresholds(_steps((None, "blue")))
    # Grafana leaves out the name of a lone bar unless it is given as a display name.
    if label := re.fullmatch(r"\{\{(client|matroid|algorithm)\}\}", query.build().legend_format):
        panel.display_name(f"${{__field.labels.{label[1]}}}")
    return panel.no_value(_NOTHING_YET).with_target(query.instant())


def _lines(title: str, about: str, unit: str, queries: dict[str, str], width: int = 12) -> Any:
    panel = _panel(timeseries, title, about, unit, width, 8).interval("15s").fill_opacity(15)
    panel.legend(
        common.VizLegendOptions().show_legend(True).placement(looks.LegendPlacement.BOTTOM)
    )
    panel.color_scheme(dashboard.FieldColor().mode(FieldColorModeId.PALETTE_CLASSIC))
    for name, (legend, expression) in zip("ABC", queries.items(), strict=False):
        panel.with_target(_query(expression, legend, name).range())
    return panel.no_value(_NOTHING_NOW)


def _rate(title: str, about: str, unit: str, label: str, rise: str, width: int = 12) -> Any:
    """As bars, since a step in which nothing happened has no point for a line to pass through."""
    rate = f"sum by ({label}) ({rise}) / ($__interval_ms / 1000)"
    panel = _lines(title, about, unit, {f"{{{{{label}}}}}": rate}, width)
    panel.draw_style(looks.GraphDrawStyle.BARS).fill_opacity(80)
    return panel.stacking(common.StackingConfig().mode(looks.StackingMode.NORMAL))


def _board(name: str, panels: list[Any]) -> Any:
    board = dashboard.Dashboard(f"Matroid oracle: {name}").uid(f"matroid-{name}").tags(["matroid"])
    for number, panel in enumerate(panels, 1):
        board.with_panel(panel.id(number))
    return board.refresh("30s").time("now-30m", "now")


def _total_by(label: str, column: str = "cost") -> Any:
    return _query(f"sum by ({label}) ({_ledger(column)})", f"{{{{{label}}}}}")


def cost() -> Any:
    bill, queries = f"sum({_ledger('cost')})", f"sum({_ledger('queries')})"
    sizes = added("matroid_query_size_bucket", _CHOSEN, "$__range")
    spent = added("matroid_ledger_cost_total", _CHOSEN, "$__interval")
    budget = " / ".join(
        f'max by (client) (matroid_budget_{name}{{client=~"$client"}})'
        for name in ("spent", "limit")
    )
    panels = [
        text.Panel().content(_IF_EMPTY).transparent(True).span(24).height(3),
        _number("Total cost", "The sum of f(|Q|), from the ledger.", bill),
        _number(
            "Cost in this range", "From the ledger.", f"sum({cost_in_range(_CHOSEN)})"
        ).no_value(_NOTHING_NOW),
        _number("Total queries", "What the classical model counts.", queries),
        _number("Cost of a query", "The mean.", f"{bill} / {queries}", "short"),
        *(_bars(f"Cost by {label}", "From the ledger.", _total_by(label)) for label in _LABELS),
        *(
            _rate(
                f"Spend rate by {label}",
                "Cost a second. A run between two scrapes counts in full.",
                "short",
                label,
                spent,
                width=8,
            )
            for label in _LABELS
        ),
        _bars(
            "Billed cost", "Compare it with the count beside it.", _total_by("algorithm"), width=12
        ),
        _bars(
            "Plain query count",
            "The algorithm that asks the fewest queries need not have the lowest bill.",
            _total_by("algorithm", "queries"),
            width=12,
        ),
        _bars(
            "Query sizes",
            "Queries in this range, by the upper end of their size.",
            _query(f"sum by (le) ({sizes})", "{{le}}").format(PromQueryFormat.HEATMAP),
            "short",
            width=12,
        )
        .orientation(looks.VizOrientation.VERTICAL)
        .no_value(_NOTHING_NOW),
        _bars("Budget used", "Keys that have one.", _query(budget, "{{client}}"), "percentunit", 12)
        .max(1)
        .no_value("No key has a budget")
        .thresholds(_steps((None, "green"), (0.75, "orange"), (0.9, "red"))),
    ]
    board = _board("cost", panels)
    for label in _LABELS:
        variable = dashboard.QueryVariable(label).datasource(_SOURCE)
        variable.query(f"label_values(matroid_ledger_cost_total, {label})")
        variable.refresh(VariableRefresh.ON_TIME_RANGE_CHANGED).multi(True)
        variable.include_all(True).all_value(".*").current(
            VariableOption(text="All", value="$__all")
        )
        board.with_variable(variable)
    return board


def service() -> Any:
    def total(name: str, selector: str = "") -> str:
        return f"(sum({added(name, selector, '$__range')}) or vector(0))"

    counter = "matroid_http_requests_total"
    requests, failures = total(counter), total(counter, '{status=~"5.."}')
    lately = added(counter, "", "$__interval")
    seconds = added("matroid_http_request_duration_seconds_bucket", "", "$__interval")
    quantiles = {
        f"p{p}": f"histogram_quantile(0.{p}, sum by (le) ({seconds}))" for p in (50, 90, 99)
    }
    return _board(
        "service",
        [
            _number("Replicas up", "Those that answer scrapes.", f"sum({UP})").no_value(
                "None is listed"
            ),
            _number("Requests", "In this range, without probes.", requests),
            _number(
                "Server errors",
                "The share of those with a 5xx status.",
                f"{failures} / clamp_min({requests}, 1)",
                "percentunit",
            ).thresholds(_steps((None, "green"), (0.01, "orange"), (0.05, "red"))),
            _number(
                "Free retries",
                "Requests that were answered again without a charge.",
                total("matroid_replayed_requests_total"),
            ),
            _rate("Requests by route", "Without probes.", "reqps", "route", lately),
            _lines("Query latency", "From the headers to the reply.", "s", quantiles).show_points(
                looks.VisibilityMode.ALWAYS
            ),
            _rate(
                "Errors by code",
                "Every problem document, refusals of bad input included.",
                "reqps",
                "code",
                added("matroid_http_errors_total", "", "$__interval"),
            ).no_value("No errors"),
            _rate("Requests by replica", "Without probes.", "reqps", "instance", lately),
            _lines("Replicas", "1 is up.", "none", {"{{instance}}": UP}).max(1),
            _lines(
                "Database",
                "1 if the replica reaches it.",
                "none",
                {"{{instance}}": "matroid_database_up"},
            ).max(1),
        ],
    )


def rendered() -> dict[str, str]:
    encoder = JSONEncoder(sort_keys=True, indent=2)
    return {
        f"{board.__name__}.json": encoder.encode(board().build()) + "\n"
        for board in (cost, service)
    }


def rendered_rules() -> str:
    records = [{"record": name, "expr": expression} for name, expression in rules()]
    document = {"groups": [{"name": "matroid-dashboards", "rules": records}]}
    heading = (
        "# Written by `python -m deploy.grafana.build`. deploy/grafana/formulas.py explains it.\n"
    )
    return heading + yaml.safe_dump(document, sort_keys=False, width=90)


if __name__ == "__main__":
    for name, board in rendered().items():
        (FOLDER / name).write_text(board)
    RULES.write_text(rendered_rules())
