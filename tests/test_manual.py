"""The manual's snippets and the examples, run as they are written.

A `console` block is commands with their output, and a `python` block is a program. `sh` blocks
install or serve, and are not run here. A page has a server with the examples, unless it starts one.
"""

import re
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from matroid_client.cli.app import app as client_app
from matroid_server.app.cli import app as server_app
from matroid_server.matroids import FAMILIES
from matroid_server.readers.formats import FORMATS
from tests.support.servers import clean_environment, free_port, running_server

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "examples" / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
PAGES.append(ROOT / "CONTRIBUTING.md")
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))

LAST_LINES = {
    "assignment.py": "The best 5 offers are worth 310",
    "balanced_sample.py": "has a total distance below 49.1",
    "changing_prices.py": "has paid for itself after",
    "deadlines.py": "of 14 jobs, worth",
    "layers.py": "4 layers are needed",
    "network_quotas.py": "7 elements of weight 105",
    "own_algorithm.py": "halving: rank 200",
    "own_check.py": "3 sensors cost 95",
    "own_oracle.py": "3 shifts worth 110",
    "road_network.py": "make a basis of least weight",
    "sensors.py": "cover 35 fields; no choice covers more than 35",
    "shortlist.py": "8 proposals",
}


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_an_example_runs(example, tmp_path):
    printed = subprocess.check_output(
        [sys.executable, example], cwd=tmp_path, text=True, timeout=300
    )
    assert LAST_LINES[example.name] in printed.splitlines()[-1]


def blocks(page):
    return re.findall(
        r"^```(console|python)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL
    )


@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_snippets_print_what_the_page_says(page, tmp_path):
    """In expected output, `...` stands for anything."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = clean_environment()
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"

    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode in (0, 1, 3), done.stderr
        assert "Error:" not in done.stderr, done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done.stdout.strip()

    with ExitStack() as stack:
        url = f"http://localhost:{(port := free_port())}"

        def serve(*arguments, database=None):
            server = running_server(tmp_path, *arguments, database=database, port=port)
            return f"Listening on {stack.enter_context(server).url}".replace(str(port), "8000")

        if "$ matroid-server serve" not in page.read_text():
            serve(*(ROOT / "examples" / "data").iterdir())
            environment["MATROID_SERVER"] = url
        for kind, text in blocks(page):
            text = text.replace("http://localhost:8000", url)
            if kind == "python":
                expected = re.findall(r"^\s*print\(.*\)  # (.*)", text, re.MULTILINE)
                assert run(sys.executable, "-c", text).splitlines() == expected
                continue
            for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                pattern = ".*".join(map(re.escape, shown.strip().split("...")))
                if command.startswith("matroid-server serve "):
                    files = (tmp_path / word for word in command.split()[2:])
                    printed = serve(*files, database=f"sqlite:///{tmp_path}/matroid-oracle.db")
                elif exported := re.match(r"export (\w+)=", command):
                    name, printed = exported[1], ""
                    environment[name] = run("sh", "-c", f"{command}; echo ${name}")
                else:
                    printed = run("sh", "-c", command)
                assert re.fullmatch(pattern, printed, re.DOTALL), f"{command}\n{printed}"


@every_page
def test_links_lead_somewhere(page):
    broken = []
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags(command):
    inner = (flag for each in getattr(command, "commands", {}).values() for flag in flags(each))
    return {*inner, *(flag for p in command.params for flag in p.opts if flag.startswith("--"))}


def test_every_flag_family_and_format_is_in_the_manual():
    manual = "".join(page.read_text() for page in PAGES)
    names = {
        flag for app in (client_app, server_app) for flag in flags(typer.main.get_command(app))
    }
    names |= {*FAMILIES, *(known.name for known in FORMATS)}
    assert [name for name in sorted(names) if not re.search(rf"`{name}\b", manual)] == []


@pytest.mark.parametrize("name", typer.main.get_command(client_app).commands)
def test_the_first_screen_of_a_commands_help_has_an_example_of_it(name):
    command = typer.main.get_command(client_app).commands[name]
    first_screen = CliRunner().invoke(client_app, [name, "--help"]).output.splitlines()[:24]
    [example, *_] = [line for line in first_screen if f"Example: matroid {name}" in line]
    assert set(re.findall(r"--[a-z-]+", example)) <= flags(command)
