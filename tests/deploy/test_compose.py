"""The Compose files, the image, and the manual's Compose commands. No Docker engine is needed."""

import os
import re
import shlex
import tomllib
from functools import cache
from pathlib import Path

import pytest
import yaml

from tests.support.deployed import ROOT, program, run
from tests.support.third_party import serving

SINGLE = ("-f", "docker-compose.yml")
REPLICAS = (*SINGLE, "-f", "docker-compose.replicas.yml")

MANUAL = (ROOT / "docs" / "operating.md").read_text()
# Each as its files, its profiles, its verb and the verb's arguments.
COMMANDS = re.findall(
    r"docker compose((?: -f \S+)*)((?: --profile \w+)*) (\w+)([^`#\n]*)", MANUAL, re.MULTILINE
)


@cache
def services(files):
    return yaml.safe_load(run(program("docker-compose"), *files, "config"))["services"]


def started(files):
    """The services that a plain `up` leaves running."""
    return {
        name: service
        for name, service in services(files).items()
        if not service.get("profiles")
        and service.get("deploy", {}).get("replicas") != 0
        and name != "first-run"
    }


@pytest.mark.parametrize("files", [SINGLE, REPLICAS], ids=["single", "replicas"])
def test_services_are_local_watched_pinned_and_scraped(files):
    running = started(files)
    ports = [str(port) for service in running.values() for port in service.get("ports", ())]
    assert len(ports) == 3
    assert all("127.0.0.1" in port for port in ports)
    assert sum("8000" in port for port in ports) == 1
    assert all("healthcheck" in service for service in running.values())
    assert all(
        "build" in s or s["image"].partition(":")[2].lstrip("v")[0].isdigit()
        for s in running.values()
    )

    volumes = [volume for service in running.values() for volume in service.get("volumes", ())]
    mounted = [v.partition(":")[0] if isinstance(v, str) else v["source"] for v in volumes]
    assert all(Path(path).exists() for path in mounted if path.startswith("/"))
    [targets] = [path for path in mounted if "targets" in path]
    scraped = yaml.safe_load(Path(targets).read_text())[0]["targets"]
    assert scraped == [f"{name}:8000" for name, service in running.items() if "build" in service]


@pytest.mark.parametrize("files", [SINGLE, REPLICAS], ids=["single", "replicas"])
def test_mounts_suit_selinux_and_prometheus_has_its_files_and_keeps_a_year(files):
    mounts = [m for s in services(files).values() for m in s.get("volumes", ()) if m[0] == "/"]
    assert mounts
    assert all(mount.endswith(":ro,z") for mount in mounts)
    prometheus = services(files)["prometheus"]
    for file in yaml.safe_load((ROOT / "deploy/prometheus/prometheus.yml").read_text())[
        "rule_files"
    ]:
        assert any(f":/etc/prometheus/{file}:" in mount for mount in prometheus["volumes"])
    assert "--storage.tsdb.retention.time=400d" in prometheus["command"]


def test_grafana_waits_for_the_first_run_and_neither_uses_a_proxy():
    stack = services(SINGLE)
    waits = stack["grafana"]["depends_on"]["first-run"]
    assert waits["condition"] == "service_completed_successfully"
    for name in "grafana", "first-run", "demo":
        for variable in "no_proxy", "NO_PROXY":
            assert {"oracle", "prometheus"} <= {*stack[name]["environment"][variable].split(",")}


@pytest.mark.parametrize("name", ["oracle", "replica-1", "nginx", "prometheus", "grafana"])
def test_a_health_check_goes_round_a_proxy(name):
    """The images of Prometheus and Grafana have BusyBox's wget, which ignores no_proxy."""
    _, command, *arguments = services(REPLICAS)[name]["healthcheck"]["test"]
    start = [program("busybox"), command] if command == "wget" else [program(command)]
    with (
        serving(lambda *_: (200, {}, b"ok")) as service,
        serving(lambda *_: (502, {}, b"")) as proxy,
    ):
        arguments = [re.sub(r"http://127.0.0.1:\d+", service, word) for word in arguments]
        run(*start, *arguments, env={"http_proxy": proxy, "PATH": os.environ["PATH"]})


def test_the_overlay_takes_down_the_oracle_whose_port_it_needs():
    """`up` leaves alone a service whose profile is off, and scales any other to its number."""
    oracle = services(REPLICAS)["oracle"]
    assert not oracle.get("profiles")
    assert oracle["deploy"]["replicas"] == 0


def test_the_manual_names_only_services_that_exist():
    named = [
        next(word for word in shlex.split(arguments) if not word.startswith("-"))
        for _, _, verb, arguments in COMMANDS
        if verb in ("run", "exec", "restart")
    ]
    assert "demo" in named
    assert set(named) <= set(services(REPLICAS))


def test_each_down_in_the_manual_leaves_no_container():
    """`down` passes over a service whose profile is off, and over one that its files lack."""
    downs = [command for command in COMMANDS if command[2] == "down"]
    assert downs
    for files, profiles, _, arguments in downs:
        known = services(tuple(files.split()) or SINGLE)
        assert {p for s in known.values() for p in s.get("profiles", ())} <= {*profiles.split()}
        assert set(known) == set(services(REPLICAS)) or "--remove-orphans" in arguments


def test_the_image_is_given_every_package():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = project["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    copies = re.findall(r"^COPY (?!--from)(.+) \S+$", (ROOT / "Dockerfile").read_text(), re.M)
    copied = set(" ".join(copies).split())
    assert {Path(package).parts[0] for package in packages} <= copied
    assert copied == set(re.findall(r"^!(.+)", (ROOT / ".dockerignore").read_text(), re.M))
    assert all((ROOT / path).exists() for path in copied)
