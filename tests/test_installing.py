"""The built package, away from the checkout. Its dependencies are this environment's."""

import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.support.servers import clean_environment

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_solves_a_file(source, tmp_path):
    pip = sys.executable, "-m", "pip", "--disable-pip-version-check"
    alone = "--no-deps", "--no-build-isolation", "--no-index"
    if source == "wheel":
        run(*pip, "wheel", *alone, "--wheel-dir", tmp_path, ROOT)
        [package] = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists() and shutil.which("git"):
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    run(*pip, "install", *alone, "--target", tmp_path / "site", package)

    (tmp_path / "triangle.txt").write_text("a b 1\nb c 2\nc a 3\n")
    where = {"cwd": tmp_path, "env": clean_environment(PYTHONPATH=str(tmp_path / "site"))}
    program = "import matroid_client as c, matroid_server as s; print(c.__file__, s.__file__)"
    assert all(
        str(tmp_path) in path for path in run(sys.executable, "-c", program, **where).split()
    )
    solved = run(tmp_path / "site/bin/matroid", "basis", "triangle.txt", "--json", **where)
    assert json.loads(solved)["weight"] == 5
    # A database in a file needs the migrations, which are not modules.
    assert run(tmp_path / "site/bin/matroid-server", "keys", "add", "one", **where).startswith(
        "mo_"
    )


@pytest.fixture(scope="module")
def client_alone(tmp_path_factory):
    """The commands of a new environment with the client and what it declares, and no more."""
    folder = tmp_path_factory.mktemp("client") / "venv"
    uv = sys.executable, "-m", "uv", "--quiet"
    run(*uv, "venv", "--python", sys.executable, folder)
    pins = "--constraint", ROOT / "requirements.txt"
    run(*uv, "pip", "install", "--python", folder, *pins, ROOT / "client")
    return folder / "bin"


def test_the_client_alone_is_light_and_solves_against_a_url(client_alone, server, tmp_path):
    files = [path for path in client_alone.parent.rglob("*") if not path.is_symlink()]
    assert sum(path.stat().st_size for path in files) < 180e6
    assert not (client_alone / "matroid-server").exists()

    url = server.put("triangle", {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]})
    matroid, where = client_alone / "matroid", {"cwd": tmp_path, "env": clean_environment()}
    run(matroid, "circuits", url, "--output", "table.json", **where)
    (tmp_path / "weights.csv").write_text("element,weight\n0,1\n1,2\n2,3\n")
    options = "--weights-file", "weights.csv", "--hint", "table.json", "--output", "best.json"
    assert "weight 5" in run(matroid, "basis", url, *options, **where)
    assert run(matroid, "verify", url, "best.json", **where).startswith("Valid")


@pytest.mark.parametrize(
    "arguments",
    [
        ["basis", "triangle.txt"],
        ["basis", "URL", "--hint", "triangle.txt"],
        ["compare", "URL", "--plot", "plot.png"],
        ["experiment", "scaling"],
    ],
    ids=" ".join,
)
def test_what_needs_the_full_package_says_so(client_alone, server, arguments, tmp_path):
    url = server.put("triangle", {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 0]]})
    (tmp_path / "triangle.txt").write_text("a b 1\nb c 2\nc a 3\n")
    command = [client_alone / "matroid", *(word.replace("URL", url) for word in arguments)]
    done = subprocess.run(
        command, cwd=tmp_path, env=clean_environment(), capture_output=True, text=True
    )
    [line] = done.stderr.splitlines()
    assert "needs the full package" in line
    assert (done.returncode, done.stdout) == (1, "")


def test_the_client_alone_asks_for_the_versions_that_the_full_package_does():
    client, full = (
        tomllib.loads((folder / "pyproject.toml").read_text())["project"]
        for folder in (ROOT / "client", ROOT)
    )
    assert set(client["dependencies"]) < set(full["dependencies"])
    assert client["version"] == f"{full['version']}+client"
