"""The paper's results, and what hints save, measured over a real HTTP oracle."""

import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from importlib import import_module
from pathlib import Path

from matroid_client.analysis.candidates import Algorithms
from matroid_client.analysis.experiments.lab import Lab
from matroid_client.arguments import whole_number
from matroid_client.errors import InvalidInput
from matroid_client.files import check_writable, make_folder, write_atomically
from matroid_client.formats.saving import rows_to_csv
from matroid_client.http.private import private_server
from matroid_client.running.results import Progress

# Each is a module with `measure(lab)`, `findings(points)` and `draw(points, path)`.
NAMES = ("scaling", "lower-bound", "cost-functions", "hints")


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """The rows of its CSV, what they show in words, and the files that were written."""

    name: str
    rows: tuple[Mapping[str, object], ...]
    findings: tuple[str, ...]
    table: Path
    plot: Path


def experiment(
    name: str,
    out: str | os.PathLike[str] = "results",
    *,
    large: bool = False,
    seed: int = 0,
    basis: Algorithms = (),
    rank: Algorithms = (),
    partition: Algorithms = (),
    progress: Callable[[Progress], None] | None = None,
) -> Experiment:
    """Run one experiment, and write NAME.csv and NAME.png in `out`.

    Args:
        name: Which to run, such as "scaling". `matroid experiment --help` lists them.
        out: The folder for its two files.
        large: Use larger sizes, and take far longer.
        seed: Fixes the inputs and the algorithms' random choices.
        basis: Algorithms of your own, as for `compare`, to run wherever ours find a best basis.
        rank: The same, wherever ours find a rank.
        partition: The same, wherever ours find a partition.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> mc.experiment("scaling", "results").plot.name  # doctest: +SKIP
        'scaling.png'
    """
    if name not in NAMES:
        raise InvalidInput(f"unknown experiment {name!r}; choose from {', '.join(NAMES)}")
    seed = whole_number("seed", seed, 0)
    module = import_module(f"{__name__}.{name.replace('-', '_')}")  # They load matplotlib.
    table, plot = Path(out, f"{name}.csv"), Path(out, f"{name}.png")
    make_folder(Path(out))
    check_writable(table)
    check_writable(plot)
    with private_server() as server:
        guests = {"basis": basis, "rank": rank, "partition": partition}
        points = module.measure(Lab(server, large, seed, guests, progress))
    rows = tuple(map(asdict, points))
    write_atomically(table, rows_to_csv([rows[0], *(row.values() for row in rows)]).encode())
    module.draw(points, plot)
    findings = tuple(module.findings(points))
    return Experiment(name=name, rows=rows, findings=findings, table=table, plot=plot)
