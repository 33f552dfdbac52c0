"""`matroid compare`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from matroid_client.analysis import comparison
from matroid_client.analysis.comparison import plot_comparison
from matroid_client.analysis.contests import CONTESTS
from matroid_client.cli.options import (
    Budget,
    Circumference,
    Connection,
    Minimize,
    Seed,
    Source,
    flag,
)
from matroid_client.cli.output import ExitCode, Output, finish
from matroid_client.cli.reading import Reading, Weights
from matroid_client.cli.solving import choice
from matroid_client.cli.sources import open_source
from matroid_client.errors import InvalidInput

if TYPE_CHECKING:
    TaskName = str
else:
    TaskName = choice(CONTESTS, "What to find.")


def command(
    matroid: Source,
    *,
    task: TaskName = "basis",
    circumference: Circumference = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Draw it: .png, .svg, .pdf.")] = None,
    minimize: Minimize = False,
    weights: Weights,
    no_verify: Annotated[bool, flag("no-verify", "Spend nothing on checking answers.")] = False,
    seed: Seed = 0,
    budget: Budget = None,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Run every algorithm, and show what each spent.

    Example: matroid compare roads.csv --task partition
    """
    if CONTESTS[task].oracles > 1:
        raise InvalidInput(
            f"{task} has one algorithm, so there is nothing to compare it with here; in Python, "
            "compare takes a pair of oracles and your own functions"
        )
    output.check(matroid, weights.weights_file)
    if plot is not None:
        from matroid_client.formats.plotting import check_plot_path  # matplotlib is slow to import

        check_plot_path(plot)
    needs_weights = "weights" in CONTESTS[task].options and not weights.weights_file
    with open_source(matroid, reading, connection, needs_weights=needs_weights) as oracle:
        given = weights.read(oracle)
        result = output.deliver(
            oracle,
            lambda report: comparison.compare(
                oracle,
                task=task,
                circumference=circumference,
                weights=given,
                minimize=minimize,
                verify=not no_verify,
                seed=seed,
                budget=budget,
                progress=report,
            ),
        )
    assert isinstance(result, comparison.Comparison)
    if plot is not None:
        plot_comparison(result, plot)
    finish(result, "It covers all the algorithms together, so give a larger one.")
    if not result.agree:
        raise typer.Exit(ExitCode.FAILED)
