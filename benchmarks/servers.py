"""The servers that benchmarks run against."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import httpx

import matroid_client as mc
from matroid_server.billing.keys import managing_keys, new_token
from tests.support.servers import free_port, running_server, wait_until

KEY = new_token()


@contextmanager
def oracle_server() -> Iterator[mc.Server]:
    """A server as an operator runs it: with a key, and the ledger in a file."""
    with tempfile.TemporaryDirectory() as folder, running_server(folder) as running:
        with managing_keys(running.database) as keys:
            keys.add("benchmark", KEY, admin=True)
        with mc.Server(running.url, key=KEY) as server:
            yield server


@contextmanager
def plain_server(app: str) -> Iterator[str]:
    """A FastAPI app on uvicorn with all that would slow it down turned off, the log included."""
    port = free_port()
    command = [sys.executable, "-m", "uvicorn", app, "--port", str(port), "--log-level", "error"]
    command += ["--no-access-log", "--no-proxy-headers", "--no-server-header"]
    url = f"http://127.0.0.1:{port}"
    with subprocess.Popen(command) as process:
        try:
            wait_until(lambda: httpx.get(url))
            yield url
        finally:
            process.terminate()
