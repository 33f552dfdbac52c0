"""Dense assignments from file to answer, beside SciPy. Each run is a new process."""

import json
import math
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import Figure

SCIPY = """
import json, sys, numpy
from scipy.optimize import linear_sum_assignment
costs = numpy.loadtxt(sys.argv[1], delimiter=",")
print(json.dumps({"weight": costs[linear_sum_assignment(costs)].sum()}))
"""
_SECONDS_BETWEEN_LOOKS = 0.02


class Run(NamedTuple):
    printed: dict[str, Any]
    seconds: float
    mib: float
    """The peak memory of each of its processes, added up."""


def measured(*arguments: str | Path) -> Run:
    peaks: dict[int, int] = {}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        command = [sys.executable, *arguments]
        with subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                for pid in process.pid, *_children(process.pid):
                    with suppress(OSError, IndexError):
                        status = Path(f"/proc/{pid}/status").read_text()
                        peaks[pid] = int(status.partition("VmHWM:")[2].split()[0])
                time.sleep(_SECONDS_BETWEEN_LOOKS)
        seconds = time.perf_counter() - start
        output.seek(0)
        return Run(json.load(output), seconds, sum(peaks.values()) / 1024)


def _children(pid: int) -> list[int]:
    with suppress(OSError):
        return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
    return []


def costs(kind: str, size: int) -> Any:
    random = np.random.default_rng(size)
    if kind == "whole numbers":
        return random.integers(0, 1000, (size, size))
    if kind == "17-digit decimals":
        return random.random((size, size))
    one, two = 100 * random.random((2, size, 2))
    return np.linalg.norm(one[:, None] - two, axis=2).round(2)


def compared(kind: str, size: int) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(file := Path(folder, "costs.csv"), costs(kind, size), "%s", ",")
        ours = measured("-m", "matroid_client", "assign", file, "--minimize", "--json")
        scipy = measured("-c", SCIPY, file)
    name = f"{size:,} x {size:,}, {kind}"
    agrees = math.isclose(ours.printed["weight"], scipy.printed["weight"], rel_tol=1e-12)
    bill = ours.printed["bill"]
    yield Figure(f"{name}: SciPy's total", agrees, at_least=1)
    yield Figure(f"{name}: seconds", ours.seconds, detail=f"SciPy {scipy.seconds:.2f}")
    yield Figure(f"{name}: MiB", ours.mib, at_most=1e9 / 2**20, detail=f"SciPy {scipy.mib:.0f}")
    yield Figure(f"{name}: bill", bill["cost"], detail=f"{bill['requests']:,} requests")


def run() -> Iterator[Figure]:
    for size in 100, 1000:
        for kind in "whole numbers", "17-digit decimals", "distances":
            yield from compared(kind, size)
