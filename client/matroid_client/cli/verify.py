"""`matroid verify`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from matroid_client.cli.options import (
    Budget,
    Connection,
    Source,
    flag,
)
from matroid_client.cli.output import ExitCode, Output
from matroid_client.cli.reading import Reading, Weights
from matroid_client.cli.sources import open_source
from matroid_client.formats.result_json import load
from matroid_client.tasks import verification
from matroid_client.tasks.registry import tasks


def verify(
    matroid: Source,
    result: Annotated[Path, Argument(metavar="RESULT.json", help="From --json or --output.")],
    *,
    ignore_id: Annotated[
        bool, flag("ignore-id", "Accept a result that was found on another server.")
    ] = False,
    weights: Weights,
    budget: Budget = None,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Check a saved result, optimality included, with fresh queries."""
    output.check(matroid, result, weights.weights_file)
    claimed = load(result)
    needs_weights = "weights" in tasks()[claimed.task].verify_options
    with open_source(matroid, reading, connection, needs_weights=needs_weights) as oracle:
        given = weights.read(oracle)
        verdict = output.deliver(
            oracle,
            lambda report: verification.verify(
                oracle, claimed, weights=given, ignore_id=ignore_id, budget=budget, progress=report
            ),
        )
    if not verdict:
        raise typer.Exit(ExitCode.FAILED)
