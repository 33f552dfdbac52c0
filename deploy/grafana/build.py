"""Writes the dashboards with Grafana's own builders. Run `python -m deploy.grafana.build`."""

import re
from pathlib import Path
from typing import Any

from grafana_foundation_sdk.builders import (
    bargauge,
    common,
    dashboard,
    prometheus,
    stat,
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

from deploy.grafana.formulas import MEMORY, UP, counter_growth, counter_total, ledger_growth

FOLDER = Path(__file__).with_name("dashboards")

_SOURCE = DataSourceRef(type_val="prometheus", uid="prometheus")
_LABELS = ("client", "matroid", "algorithm")
_CHOSEN = "{" + ", ".join(f'{label}=~"${label}"' for label in _LABELS) + "}"
_CALLERS = 'route!~"/(metrics|healthz|readyz)"'
# A total over the range is added up in about this many steps, however wide its panel is drawn.
# More would place the range's ends more finely, and take Prometheus longer at every refresh.
_RANGE_STEPS = 120


def _once_a_line(expression: str) -> str:
    """Every replica reports the whole ledger, so their values must not be added up."""
    return f"max by ({', '.join(_LABELS)}) ({expression})"


def _ledger(column: str) -> str:
    """Each line of the ledger, even during an outage."""
    return _once_a_line(f"last_over_time(matroid_ledger_{column}_total{_CHOSEN}[{MEMORY}])")


def _spent(window: str) -> str:
    return _once_a_line(ledger_growth(f"matroid_ledger_cost_total{_CHOSEN}", window))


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
    return panel.max_data_points(_RANGE_STEPS).with_target(_query(expression).instant())


def _bars(title: str, about: str, query: Any, unit: str = "locale", width: int = 8) -> Any:
    panel = _panel(bargauge, title, about, unit, width, 7).reduce_options(_latest())
    panel.orientation(looks.VizOrientation.HORIZONTAL).thresholds(_steps((None, "blue")))
    # Grafana leaves out the name of a lone bar unless it is given as a display name.
    if label := re.fullmatch(r"\{\{(client|matroid|algorithm)\}\}", query.build().legend_format):
        panel.display_name(f"${{__field.labels.{label[1]}}}")
    return panel.max_data_points(_RANGE_STEPS).with_target(query.instant())


def _lines(title: str, about: str, unit: str, queries: dict[str, str], width: int = 12) -> Any:
    panel = _panel(timeseries, title, about, unit, width, 8).interval("15s").fill_opacity(15)
    panel.legend(
        common.VizLegendOptions().show_legend(True).placement(looks.LegendPlacement.BOTTOM)
    )
    panel.color_scheme(dashboard.FieldColor().mode(FieldColorModeId.PALETTE_CLASSIC))
    for name, (legend, expression) in zip("ABC", queries.items(), strict=False):
        panel.with_target(_query(expression, legend, name).range())
    return panel


def _board(name: str, panels: list[Any]) -> Any:
    board = dashboard.Dashboard(f"Matroid oracle: {name}").uid(f"matroid-{name}").tags(["matroid"])
    for number, panel in enumerate(panels, 1):
        board.with_panel(panel.id(number))
    return board.refresh("5s").time("now-30m", "now")


def _rate_by(label: str, rise: str) -> dict[str, str]:
    return {f"{{{{{label}}}}}": f"sum by ({label}) ({rise}) / ($__interval_ms / 1000)"}


def _total_by(label: str, column: str = "cost") -> Any:
    return _query(f"sum by ({label}) ({_ledger(column)})", f"{{{{{label}}}}}")


def cost() -> Any:
    bill, queries = f"sum({_ledger('cost')})", f"sum({_ledger('queries')})"
    sizes = counter_total(f"matroid_query_size_bucket{_CHOSEN}")
    budget = " / ".join(
        f'max by (client) (matroid_budget_{name}{{client=~"$client"}})'
        for name in ("spent", "limit")
    )
    panels = [
        _number("Total cost", "The sum of f(|Q|), from the ledger.", bill),
        _number("Cost in this range", "From the ledger.", f"sum({_spent('$__range')})"),
        _number("Total queries", "What the classical model counts.", queries),
        _number("Cost of a query", "The mean.", f"{bill} / {queries}", "short"),
        *(_bars(f"Cost by {label}", "From the ledger.", _total_by(label)) for label in _LABELS),
        *(
            _lines(
                f"Spend rate by {label}",
                "Cost a second. A run between two scrapes counts in full.",
                "short",
                _rate_by(label, _spent("$__interval")),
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
        ).orientation(looks.VizOrientation.VERTICAL),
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
    def rate(label: str, series: str) -> dict[str, str]:
        return _rate_by(label, counter_growth(series, "$__interval"))

    def total(series: str) -> str:
        return f"(sum({counter_total(series)}) or vector(0))"

    requests = f"matroid_http_requests_total{{{_CALLERS}}}"
    failures = f'matroid_http_requests_total{{{_CALLERS}, status=~"5.."}}'
    seconds = counter_growth(
        'matroid_http_request_duration_seconds_bucket{route=~"/independent.*"}', "$__interval"
    )
    quantiles = {
        f"p{p}": f"histogram_quantile(0.{p}, sum by (le) ({seconds}))" for p in (50, 90, 99)
    }
    return _board(
        "service",
        [
            _number("Replicas up", "Those that answer scrapes.", f"sum({UP})"),
            _number("Requests", "In this range, without probes.", total(requests)),
            _number(
                "Server errors",
                "The share of those with a 5xx status.",
                f"{total(failures)} / clamp_min({total(requests)}, 1)",
                "percentunit",
            ).thresholds(_steps((None, "green"), (0.01, "orange"), (0.05, "red"))),
            _number(
                "Free retries",
                "Requests that were answered again without a charge.",
                total("matroid_replayed_requests_total"),
            ),
            _lines("Requests by route", "Without probes.", "reqps", rate("route", requests)),
            _lines("Query latency", "From the headers to the reply.", "s", quantiles),
            _lines(
                "Errors by code",
                "Every problem document, refusals of bad input included.",
                "reqps",
                rate("code", "matroid_http_errors_total"),
            ).no_value("No errors"),
            _lines("Requests by replica", "Without probes.", "reqps", rate("instance", requests)),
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


if __name__ == "__main__":
    for name, text in rendered().items():
        (FOLDER / name).write_text(text)
