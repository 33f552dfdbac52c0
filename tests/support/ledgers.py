"""Ledgers with a past: charges at chosen hours, and servers whose clocks a test sets."""

import os
from contextlib import closing
from datetime import UTC, datetime
from unittest import mock

import numpy as np

from matroid_server.billing import ledger
from matroid_server.storage.database import Database

# Python imports a module of this name at every start, so the product needs no hook for tests.
_SITECUSTOMIZE = """
import os, pathlib, time
time.time = lambda: float(os.readlink(pathlib.Path(__file__).with_name("now")))
"""


def seconds(moment):
    return datetime.fromisoformat(moment).replace(tzinfo=UTC).timestamp()


def hour(moment):
    return int(seconds(moment) // 3600)


def spend(url, charges):
    """Post each (hour, key, matroid, algorithm, sizes) at that hour, and return the outcomes."""
    outcomes = []
    with (
        closing(Database(url, timeout=60)) as database,
        closing(ledger.Ledger(database)) as book,
        mock.patch.object(ledger, "this_hour") as clock,
    ):
        for clock.return_value, *line, sizes in charges:
            charge = ledger.Charge(ledger.Line(*line), sum(sizes), np.array(sizes))
            outcomes += book.post([charge])[0]
    return outcomes


class Clock:
    """Stands still until it is set. A server that is started with `env` reads it."""

    def __init__(self, folder, moment):
        self.folder = folder
        folder.mkdir(parents=True)
        (folder / "sitecustomize.py").write_text(_SITECUSTOMIZE)
        self.env = {"PYTHONPATH": os.pathsep.join([str(folder), os.getenv("PYTHONPATH", "")])}
        self.set(moment)

    def set(self, moment):
        (self.folder / "next").symlink_to(str(seconds(moment)))
        (self.folder / "next").replace(self.folder / "now")
