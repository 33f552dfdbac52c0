"""Real oracle servers on loopback, as child processes."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import httpx
from prometheus_client.parser import text_string_to_metric_families

from matroid_server.billing.keys import managing_keys, new_token

_MODULE = "-m", "matroid_server"


@dataclass
class Server:
    url: str
    process: subprocess.Popen
    database: str
    log: Path

    def put(self, name, definition, headers=None):
        """Host a definition and return its URL."""
        url = f"{self.url}/matroids/{name}"
        httpx.put(url, json=definition, headers=headers, timeout=300).raise_for_status()
        return url


def clean_environment(**variables):
    """This process's environment without any MATROID_* setting of the person running the tests."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("MATROID_")}
    return inherited | variables


def _run(command, env, cwd):
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "text": True, "timeout": 600}
    return subprocess.run(command, env=clean_environment(**env or {}), cwd=cwd, **options)


def run_command(*arguments, env=None, cwd=None):
    """Run `matroid-server` to its end."""
    return _run([sys.executable, "-m", "matroid_server", *map(str, arguments)], env, cwd)


def add_key(database, name, *, admin=False, budget=None):
    """Issue a key, as `matroid-server keys add` does but without starting a process."""
    token = new_token()
    with managing_keys(database) as keys:
        keys.add(name, token, admin=admin, budget=budget)
    return token


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


@contextmanager
def running_server(directory, *arguments, database=None, port=0, env=None, python=_MODULE):
    """Run `matroid-server serve`, with its database and log in `directory`."""
    directory = Path(directory)
    directory.mkdir(parents=True, exist_ok=True)
    database = database or f"sqlite:///{directory / 'oracle.db'}"
    log = directory / "server.log"
    command = [sys.executable, *python, "serve", "--port", str(port)]
    command += ["--database", database, *map(str, arguments)]
    with (
        log.open("a") as errors,
        subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
            env=clean_environment(**env or {}),
        ) as process,
    ):
        try:
            line = process.stdout.readline()
            assert line.startswith("Listening on "), log.read_text()
            yield Server(line.split()[2], process, database, log)
        finally:
            process.terminate()


def matroid_command(*arguments):
    return [sys.executable, "-m", "matroid_client", *map(str, arguments)]


def matroid(*arguments, env=None, cwd=None):
    """Run `matroid` to its end."""
    return _run(matroid_command(*arguments), env, cwd)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def wait_until(condition, seconds=60):
    """The first true value of `condition`. A server that is not there yet counts as false."""
    deadline = time.monotonic() + seconds
    while True:
        with suppress(httpx.TransportError):
            if value := condition():
                return value
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def metric(url, name, **labels):
    """The sum of a metric's samples with these labels, in one scrape."""
    families = text_string_to_metric_families(httpx.get(f"{url}/metrics").text)
    samples = [sample for family in families for sample in family.samples if sample.name == name]
    return sum(sample.value for sample in samples if labels.items() <= sample.labels.items())


def ledger_total(url, headers=None, column="cost"):
    lines = httpx.get(f"{url}/usage", headers=headers).raise_for_status().json()["usage"]
    return sum(line[column] for line in lines)
