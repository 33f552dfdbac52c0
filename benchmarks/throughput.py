"""Small billed queries under wrk, against an empty FastAPI route on the same uvicorn.

With MATROID_BASELINE set to the Python of another installation, also against that one's server.
"""

import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import httpx
from fastapi import FastAPI

from benchmarks.report import Figure
from benchmarks.servers import plain_server
from tests.support.servers import bearer, clean_environment

CONNECTIONS = 32
# Many short turns, so that a busy spell on the machine falls on every contender alike.
ROUNDS, SECONDS = 27, 1

QUERY = {"matroid": "path", "elements": list(range(10))}
_SCRIPT = """
wrk.method = "POST"
wrk.body = '{body}'
wrk.headers["Content-Type"] = "application/json"
wrk.headers["Authorization"] = "Bearer {key}"
"""
_WITH_RETRY_KEYS = """
local sent = 0
function init(arguments) round = arguments[1] end
function request()
  sent = sent + 1
  wrk.headers["Idempotency-Key"] = round .. "-" .. sent
  return wrk.format()
end
"""

empty_app = FastAPI()


@empty_app.post("/independent")
async def nothing() -> None:
    return None


def run() -> Iterator[Figure]:
    if shutil.which("wrk") is None:
        raise SystemExit("The throughput benchmark needs wrk, from the package of that name.")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        oracle, admin, scripts = stack.enter_context(_oracle(sys.executable, folder / "ours"))
        empty_url = stack.enter_context(plain_server(f"{__name__}:empty_app"))
        contenders = [(empty_url, scripts[0]), *((oracle, script) for script in scripts)]
        if python := os.environ.get("MATROID_BASELINE"):
            baseline, _, scripts = stack.enter_context(_oracle(python, folder / "baseline"))
            contenders += [(baseline, script) for script in scripts]
        rounds = [[_wrk(*contender, i) for contender in contenders] for i in range(ROUNDS)]
        [line] = httpx.get(f"{oracle}/usage", headers=admin).json()["usage"]

    empty, plain, retryable, *others = zip(*rounds, strict=True)
    answered = sum(requests for requests, _ in plain + retryable)
    yield Figure("requests in the ledger / requests answered", line["requests"] / answered, 1)
    yield _ratio("throughput / an empty route's", plain, empty, at_least=0.5)
    yield _ratio("the same, each with an Idempotency-Key", retryable, empty)
    if others:
        yield _ratio("throughput / the baseline's", plain, others[0], at_least=0.9)
        yield _ratio("the same, each with an Idempotency-Key", retryable, others[1], at_least=0.9)


@contextmanager
def _oracle(python: str, folder: Path) -> Iterator[tuple[str, dict[str, str], list[Path]]]:
    """A server of that Python's installation, an admin's headers, and wrk's two scripts for it."""
    folder.mkdir()
    command = [python, "-m", "matroid_server"]
    with (folder / "log").open("w") as log:
        options = {"cwd": folder, "env": clean_environment(), "stderr": log, "text": True}
        add = [*command, "keys", "add", "caller", "--admin", "--budget", str(10**15)]
        key = subprocess.check_output(add, **options).strip()
        serve = [*command, "serve", "--port", "0"]
        with subprocess.Popen(serve, stdout=subprocess.PIPE, **options) as process:
            try:
                url = process.stdout.readline().split()[-1]
                path = {"family": "graphic", "edges": [[i, i + 1] for i in range(1000)]}
                hosted = f"{url}/matroids/path"
                httpx.put(hosted, json=path, headers=bearer(key), timeout=300).raise_for_status()
                plain, retryable = folder / "plain.lua", folder / "retryable.lua"
                plain.write_text(_SCRIPT.format(body=json.dumps(QUERY), key=key))
                retryable.write_text(plain.read_text() + _WITH_RETRY_KEYS)
                yield url, bearer(key), [plain, retryable]
            finally:
                process.terminate()


def _ratio(name: str, ours: tuple, empty: tuple, at_least: float | None = None) -> Figure:
    rates = [[rate for _, rate in turns] for turns in (ours, empty)]
    ratio = statistics.median(a / b for a, b in zip(*rates, strict=True))
    detail = "{:,.0f} and {:,.0f} requests a second".format(*map(statistics.median, rates))
    return Figure(name, ratio, at_least=at_least, detail=detail)


def _wrk(url: str, script: Path, round: int) -> tuple[int, float]:
    """How many requests were answered, and how many a second."""
    command = ["wrk", "-t1", f"-c{CONNECTIONS}", f"-d{SECONDS}s", "-s", str(script)]
    report = subprocess.check_output([*command, f"{url}/independent", "--", str(round)], text=True)
    found = re.search(r"(\d+) requests in.*Requests/sec: +([\d.]+)", report, re.DOTALL)
    if found is None or "Non-2xx" in report or "Socket errors" in report:
        raise RuntimeError(f"some requests failed:\n{report}")
    return int(found[1]), float(found[2])
