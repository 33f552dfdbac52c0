"""The programs of `deploy/` on loopback, with nothing changed but addresses and paths."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from tests.support.servers import clean_environment, free_port, wait_until

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
EXAMPLES = ROOT / "examples" / "data"
PANELS = {
    panel["title"]: panel
    for file in sorted((DEPLOY / "grafana" / "dashboards").glob("*.json"))
    for panel in json.loads(file.read_text())["panels"]
    if panel.get("targets")
}


def as_grafana_sends(expression, range_seconds=1800, step_seconds=15):
    """A panel's expression with every client, matroid and algorithm selected."""
    variables = dict.fromkeys(("client", "matroid", "algorithm"), ".*") | {
        "__range": f"{range_seconds}s",
        "__interval": f"{step_seconds}s",
        "__interval_ms": str(1000 * step_seconds),
    }
    # A window leaves out its first instant in the pinned Prometheus 3, and not in Debian's 2.
    for name, seconds in ("__range", range_seconds), ("__interval", step_seconds):
        expression = expression.replace(f"[${name}]", f"[{1000 * seconds - 1}ms]")
    return re.sub(r"\$(\w+)", lambda found: variables[found[1]], expression)


def program(name):
    found = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    return found or pytest.skip(f"{name} is not installed")


def run(*command, **options):
    """What a command that must succeed prints, when run in the project's folder."""
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def demo(server, *arguments, **variables):
    environment = clean_environment(MATROID_SERVER=server.url, EXAMPLES=str(EXAMPLES), **variables)
    environment["PATH"] = f"{Path(sys.executable).parent}:{environment['PATH']}"
    return run("sh", DEPLOY / "demo.sh", *arguments, env=environment)


def adapted(file, target, changes):
    text = (DEPLOY / file).read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    target.write_text(text)
    return target


def addresses(replicas):
    return {f"replica-{n}:8000": r.url.removeprefix("http://") for n, r in enumerate(replicas, 1)}


@contextmanager
def _running(command, log, ready):
    with log.open("w") as file, subprocess.Popen(command, stdout=file, stderr=file) as process:
        try:
            wait_until(lambda: process.poll() is not None or ready())
            assert process.poll() is None, log.read_text()
            yield
        finally:
            process.terminate()


@contextmanager
def running_nginx(folder, replicas, *, tls=False):
    """With `tls`, `folder` holds cert.pem and key.pem, and the commented lines are switched on."""
    port = free_port()
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    changes = addresses(replicas) | {
        "/var/run": str(folder),
        "http {": "http {" + "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds),
    }
    if tls:
        changes |= {
            "listen 8000;": "",
            "# listen": "listen",
            "# ssl_": "ssl_",
            "/etc/nginx/tls": str(folder),
        }
    changes["listen 8000"] = f"listen 127.0.0.1:{port}"
    config = adapted("nginx/nginx.conf", folder / "nginx.conf", changes)
    command = [program("nginx"), "-c", config, "-e", "stderr", "-g", "daemon off;"]
    with _running(command, folder / "nginx.log", lambda: httpx.get(f"http://127.0.0.1:{port}")):
        yield f"{'https' if tls else 'http'}://127.0.0.1:{port}"


def running_prometheus(folder, replicas):
    for name in "prometheus.yml", "alerts.yml", "rules.yml":
        adapted(f"prometheus/{name}", folder / name, {})
    adapted("prometheus/targets.replicas.yml", folder / "targets.yml", addresses(replicas))
    return prometheus_on(folder)


@contextmanager
def prometheus_on(folder):
    """With the folder's prometheus.yml, and its data in `samples`."""
    address = f"127.0.0.1:{free_port()}"
    command = [program("prometheus"), f"--config.file={folder}/prometheus.yml"]
    command += [f"--storage.tsdb.path={folder}/samples", f"--web.listen-address={address}"]
    command += ["--storage.tsdb.retention.time=400d"]
    url = f"http://{address}"
    with _running(
        command, folder / "prometheus.log", lambda: httpx.get(f"{url}/-/ready").is_success
    ):
        yield url
