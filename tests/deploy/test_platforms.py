"""What a clone and an installation need on any platform."""

import shutil
import subprocess
import tomllib
from importlib.metadata import version

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.deployed import ROOT, program
from tests.support.servers import run_command

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PLATFORMS = [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")]


def applying(lines, system, machine, python):
    environment = {"sys_platform": system, "platform_machine": machine}
    environment |= {"python_version": python, "python_full_version": f"{python}.0"}
    return [r for r in map(Requirement, lines) if not r.marker or r.marker.evaluate(environment)]


def pins(*platform):
    pinned = applying((ROOT / "requirements.txt").read_text().splitlines(), *platform)
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pinned}
    assert len(versions) == len(pinned)
    return versions


@pytest.mark.parametrize("python", ["3.11", "3.13"])
@pytest.mark.parametrize(("system", "machine"), PLATFORMS)
def test_each_dependency_has_one_pin_that_fits_it(system, machine, python):
    pinned = pins(system, machine, python)
    for needed in applying(PROJECT["dependencies"], system, machine, python):
        assert pinned[canonicalize_name(needed.name)] in needed.specifier
    assert "scipy" not in pinned


def test_an_intel_mac_gets_an_llvmlite_that_has_a_wheel_for_it():
    assert pins("darwin", "x86_64", "3.13")["llvmlite"] in Requirement("llvmlite<0.46").specifier


def test_a_clone_with_autocrlf_has_the_same_bytes(tmp_path):
    names = ["deploy/demo.sh", "scripts/setup", "Dockerfile", "examples/data/roads.csv"]
    source = tmp_path / "source"
    for name in [*names, ".gitattributes"]:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, source / name)
    git = [program("git"), "-c", "core.autocrlf=true"]
    for command in ["init"], ["add", "."], ["checkout-index", "--all", f"--prefix={tmp_path}/"]:
        subprocess.run([*git, *command], cwd=source, check=True, capture_output=True)
    for name in names:
        assert (tmp_path / name).read_bytes() == (ROOT / name).read_bytes()


def test_the_server_shows_its_version():
    assert run_command("--version").stdout == f"matroid-oracle {version('matroid-oracle')}\n"
