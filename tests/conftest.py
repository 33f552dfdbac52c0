import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import matroid_client as mc
from tests.support.postgres import running_postgres
from tests.support.servers import running_server

# A run in a shell's background ignores SIGINT, and so would the processes that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)

NO_DATA = "MATROID_TEST_DATA is not set"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public files with known answers."""
    folder = os.environ.get("MATROID_TEST_DATA")
    if not folder:
        pytest.skip(NO_DATA)
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One open server for every test that needs no special settings."""
    with running_server(tmp_path_factory.mktemp("server")) as running:
        yield running


@pytest.fixture(scope="session")
def remote(server):
    """The client of that server."""
    with mc.Server(server.url, key="") as client:
        yield client


@pytest.fixture(scope="session")
def postgres():
    with running_postgres() as running:
        yield running


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI installs everything but the public data, so any other skip is a check that did not run."""
    report = yield
    if report.skipped and os.environ.get("CI") and NO_DATA not in report.longrepr[-1]:
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr[-1]}"
    return report
