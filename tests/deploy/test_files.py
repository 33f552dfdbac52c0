"""The files in `deploy/`, each checked by the program that reads it."""

import json
from pathlib import Path

import pytest
import yaml
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.plugins import register_default_plugins
from grafana_foundation_sdk.models.dashboard import Dashboard

from deploy.grafana import build
from tests.support.deployed import DEPLOY, EXAMPLES, demo, program, run
from tests.support.servers import add_key, ledger_total, metric, running_server


def test_promtool_accepts_the_configuration_and_sees_each_alert_fire():
    assert "SUCCESS" in run(
        program("promtool"), "check", "config", DEPLOY / "prometheus/prometheus.yml"
    )
    assert "SUCCESS" in run(
        program("promtool"), "test", "rules", Path(__file__).with_name("alert_cases.yml")
    )


@pytest.mark.parametrize(("name", "built"), build.rendered().items(), ids=build.rendered())
def test_a_dashboard_is_as_built_and_fits_grafanas_schema(name, built):
    register_default_plugins()
    stored = json.loads((build.FOLDER / name).read_text())
    [source] = yaml.safe_load(
        (DEPLOY / "grafana/provisioning/datasources/prometheus.yml").read_text()
    )["datasources"]
    assert stored == json.loads(built)
    # Grafana's models drop any field that its schema does not have.
    assert json.loads(JSONEncoder().encode(Dashboard.from_json(stored))) == stored
    querying = [panel for panel in stored["panels"] if panel["type"] != "text"]
    assert {panel["datasource"]["uid"] for panel in querying} == {source["uid"]}
    assert all(panel["fieldConfig"]["defaults"]["noValue"] for panel in querying)


def test_the_recording_rules_are_as_built():
    assert build.RULES.read_text() == build.rendered_rules()


def test_the_first_run_spends_on_every_task_and_only_on_a_new_ledger(tmp_path):
    with running_server(tmp_path, *EXAMPLES.iterdir()) as server:
        assert "adds nothing" in demo(server, "--if-new", MATROID_DEMO="off")
        printed = demo(server, "--if-new", ROUNDS="1")
        assert "adds nothing" in demo(server, "--if-new")
        assert f"Total cost: {ledger_total(server.url):,}" in printed
        assert ledger_total(server.url) > 10**6
        for algorithm in "auto", "greedy", "circuits", "pack", "intersect":
            assert metric(server.url, "matroid_ledger_cost_total", algorithm=algorithm) > 0

        # An ordinary key may not push, and that must not end the demo.
        key = add_key(server.database, "visitor")
        assert "Total cost: 0" in demo(server, ROUNDS="0", MATROID_API_KEY=key)
        # That key's own usage is empty, which must not be taken for a new ledger.
        assert "adds nothing" in demo(server, "--if-new", MATROID_API_KEY=key)
