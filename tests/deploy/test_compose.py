"""The Compose files, the image, and the manual's Compose commands. No Docker engine is needed."""

import re
import shlex
import tomllib
from functools import cache
from pathlib import Path

import pytest
import yaml

from tests.support.deployed import ROOT, program, run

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
    """The services that a plain `up` runs."""
    return {
        name: service
        for name, service in services(files).items()
        if not service.get("profiles") and service.get("deploy", {}).get("replicas") != 0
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
