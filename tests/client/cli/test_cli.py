"""The `matroid` command, as a process."""

import csv
import itertools
import json
import os
import pty
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support.servers import clean_environment, free_port, matroid, matroid_command, wait_until
from tests.support.third_party import minimal_oracle

ROADS = Path(__file__).parents[3] / "examples" / "data" / "roads.csv"


@pytest.fixture(scope="module")
def awkward(server):
    labels = ["=1+1", "[red]x[/red]", "\x1b[2Jclear", "Zoë"]
    definition = {"family": "graphic", "edges": [[0, 1], [1, 2], [2, 3], [3, 3]], "labels": labels}
    return server.put("awkward", definition)


def test_a_file_is_solved_saved_and_verified_in_another_run(tmp_path):
    saved = tmp_path / "tree.json"
    solved = matroid("basis", ROADS, "--minimize", "--json", "--output", saved)
    result = json.loads(solved.stdout)
    assert result == json.loads(saved.read_text())
    assert (result["version"], result["rank"], result["weight"]) == (1, 15, 310)
    assert "36 elements, weights from column 'weight'" in solved.stderr
    assert matroid("verify", ROADS, saved).returncode == 0

    saved.write_text(json.dumps(result | {"minimize": False}))
    refuted = matroid("verify", ROADS, saved)
    assert (refuted.returncode, refuted.stdout[:9]) == (1, "Not valid")


def test_labels_stay_text(awkward, tmp_path):
    done = matroid("basis", awkward, "--output", tmp_path / "basis.csv")
    assert "[red]x[/red]" in done.stdout
    assert r"\x1b[2Jclear" in done.stdout
    assert "\x1b" not in done.stdout
    with (tmp_path / "basis.csv").open(newline="") as file:
        assert [row["label"] for row in csv.DictReader(file)][:2] == ["'=1+1", "[red]x[/red]"]


@pytest.mark.parametrize(
    ("arguments", "code", "cause"),
    [
        (["partition", "URL"], 2, "element 3 (Zoë) is a loop"),
        (["query", "URL", "9"], 2, "element 9 is out of range"),
        (["query", "URL", "-1"], 2, "element -1 is out of range"),
        (["query", "URL", "1", "1"], 2, "repeated"),
        (["query", "URL", "2.5"], 2, "'2.5' is not an integer"),
        (["rank", "URL-2"], 2, "there is no matroid 'awkward-2'"),
        (["rank", "URL", "--simple"], 2, "--simple is for reading a file"),
        (["rank", "URL", "--budget", "-4"], 2, "--budget"),
        (["rank", "URL", "--tolerance", "nan"], 2, "tolerance"),
        (["rank", "URL", "--output", "nowhere/rank.json"], 2, "cannot write"),
        (["basis", "URL", "--algorithm", "bounded-circumference"], 2, "--circumference"),
        (["basis", "missing.csv"], 2, "cannot read missing.csv"),
        (["basis", ROADS, "--output", ROADS], 2, "would overwrite"),
        (["rank", f"http://127.0.0.1:{free_port()}/matroids/a"], 1, "cannot reach"),
    ],
    ids=itertools.count(),
)
def test_an_error_is_one_line(awkward, arguments, code, cause):
    done = matroid(*(str(argument).replace("URL", awkward) for argument in arguments))
    [line] = done.stderr.splitlines()
    assert (done.returncode, done.stdout) == (code, "")
    assert cause in line


def test_the_catalog_commands(server):
    def run(*arguments):
        return matroid(*arguments, env={"MATROID_SERVER": server.url})

    assert run("push", ROADS, "--name", "cli-roads", "--cost-function", "constant").returncode == 0
    assert "cli-roads" in run("list").stdout
    assert json.loads(run("show", "cli-roads", "--json").stdout)["size"] == 36
    assert run("query", "cli-roads", 0, 1).stdout == "Independent\nBill: 1\n"
    assert run("delete", "cli-roads").returncode == 0
    assert run("show", "cli-roads").returncode == 2
    assert ["anonymous", "cli-roads", "query", "1", "1", "2", "1"] in map(
        str.split, run("usage").stdout.splitlines()
    )


def test_compare_prints_a_table_and_draws(awkward, tmp_path):
    (tmp_path / "weights").write_text("1\n2\n3\n4\n")
    options = "--circumference", 2, "--weights-file", tmp_path / "weights"
    done = matroid("compare", awkward, *options, "--plot", tmp_path / "plot.png")
    rows = [line.split()[:2] for line in done.stdout.splitlines()[1:5]]
    assert rows == [[name, "6"] for name in ("auto", "parallel", "greedy", "bounded-circumference")]
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_a_budget_gives_exit_code_3_and_the_best_answer_so_far(awkward):
    done = matroid("rank", awkward, "--algorithm", "greedy", "--budget", 4, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["exact"], result["bill"]["cost"]) == (3, False, 3)
    assert (result["lower_bound"], result["upper_bound"]) == (2, 4)


@pytest.mark.parametrize(("kill", "paid_twice"), [(signal.SIGINT, 0), (signal.SIGKILL, 1)])
def test_a_run_that_is_ended_by_a_signal_resumes(kill, paid_twice, tmp_path):
    asked = []

    def answer(query):
        asked.append(query)
        if len(asked) == 20:
            process.send_signal(kill)
            time.sleep(0.2)
        return 200, {}, {"independent": len(query["elements"]) <= 25}

    with minimal_oracle({"size": 40}, answer) as url:
        arguments = "rank", url, "--algorithm", "greedy", "--json", "--resume", tmp_path / "job"
        command = matroid_command(*arguments)
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            printed = process.stdout.read()
        resumed = json.loads(matroid(*arguments).stdout)
    if kill == signal.SIGINT:
        assert (process.returncode, json.loads(printed)["lower_bound"]) == (130, 20)
    # Someone else's oracle is asked about each element, and about the answer once more.
    assert (resumed["rank"], resumed["bill"]["queries"]) == (25, 41)
    assert len(asked) == 41 + paid_twice


def test_a_terminal_shows_the_running_bill(awkward):
    reading, terminal = pty.openpty()
    environment = clean_environment(TERM="xterm")
    subprocess.run(matroid_command("rank", awkward), stderr=terminal, env=environment, check=True)
    os.close(terminal)
    shown = b""
    with suppress(OSError):
        while chunk := os.read(reading, 1 << 16):
            shown += chunk
    os.close(reading)
    assert b"bill " in shown
    assert b"| rank " in shown
    assert re.search(rb"\| \d+ requests, [\d.]+ m?s each", shown)


def test_the_private_server_does_not_outlive_a_killed_parent():
    program = (
        "import matroid_client as mc\n"
        "with mc.private_server() as server:\n"
        "    print(server.url, flush=True)\n"
        "    input()"
    )
    command = [sys.executable, "-c", program]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as parent:
        url = parent.stdout.readline().strip()
        assert "needs an API key" in matroid("list", "--server", url).stderr
        parent.kill()
    assert wait_until(lambda: "cannot reach" in matroid("list", "--server", url).stderr)
