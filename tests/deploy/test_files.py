"""The files in `deploy/`, each checked by the program that reads it."""

import json
import sys
from pathlib import Path

import pytest
import yaml
from grafana_foundation_sdk.cog.encoder import JSONEncoder
from grafana_foundation_sdk.cog.plugins import register_default_plugins
from grafana_foundation_sdk.models.dashboard import Dashboard

from deploy.grafana import build
from tests.support.deployed import DEPLOY, ROOT, program, run
from tests.support.servers import clean_environment, ledger_total, running_server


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
    assert {panel["datasource"]["uid"] for panel in stored["panels"]} == {source["uid"]}


def test_the_demo_spends_on_the_examples(tmp_path):
    with running_server(tmp_path, *(ROOT / "examples" / "data").iterdir()) as server:
        environment = clean_environment(MATROID_SERVER=server.url, ROUNDS="1")
        environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"
        printed = run("sh", DEPLOY / "demo.sh", env=environment)
        assert f"Total cost: {ledger_total(server.url):,}" in printed
        assert ledger_total(server.url) > 10**6
