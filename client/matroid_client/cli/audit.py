"""`matroid audit`."""

from functools import partial
from typing import Annotated

import typer

from matroid_client.cli.options import Connection, Source, Spending
from matroid_client.cli.output import ExitCode, Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import open_source
from matroid_client.tasks.audit.result import AuditResult
from matroid_client.tasks.audit.solve import audit


def command(
    matroid: Source,
    *,
    effort: Annotated[
        int, typer.Option(min=1, metavar="N", help="The most to spend, in runs of greedy.")
    ] = 6,
    solving: Spending,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Test whether your own check is a matroid, as the other commands assume.

    It exits with 1 if it finds a violation. Finding none is a proof only on up to 8 elements.

    Example: matroid audit shifts.py
    """
    output.check(matroid, solving.resume)
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        result = solve(partial(audit, effort=effort), oracle, solving, output)
    if isinstance(result, AuditResult) and result.violation:
        raise typer.Exit(ExitCode.FAILED)
