"""A basis of a file of 36 edges, from typing the command to its end.

With MATROID_BASELINE set to the `matroid` command of an earlier release, the two take turns.
"""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from benchmarks.report import Figure, seconds

ROADS = Path(__file__).parents[1] / "examples" / "data" / "roads.csv"
TURNS = 9


def run() -> Iterator[Figure]:
    ours = [Path(sys.executable).with_name("matroid"), "basis", ROADS]
    libraries = [sys.executable, "-c", "import fastapi, numpy, sqlalchemy, typer, uvicorn"]
    yield _ratio("this release / importing its libraries once", ours, libraries)
    if baseline := os.environ.get("MATROID_BASELINE"):
        yield _ratio("this release / the baseline", ours, [baseline, *ours[1:]], at_most=0.7)


def _ratio(name: str, ours: list, theirs: list, at_most: float | None = None) -> Figure:
    runs = [partial(subprocess.run, c, check=True, capture_output=True) for c in (ours, theirs)]
    # The first turn fills the caches of bytecode and kernels, and is not counted.
    _, *turns = [list(map(seconds, runs)) for _ in range(TURNS + 1)]
    ratios = [one / other for one, other in turns]
    medians = map(statistics.median, zip(*turns, strict=True))
    detail = "{:.2f} s and {:.2f} s; worst turn {:.2f}".format(*medians, max(ratios))
    return Figure(name, statistics.median(ratios), at_most=at_most, detail=detail)
