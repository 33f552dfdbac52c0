"""`matroid circuits`."""

from functools import partial

from matroid_client.cli.options import Connection, Solving, Source
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import HintFile, open_hinted
from matroid_client.tasks.circuits.solve import circuits


def command(
    matroid: Source,
    *,
    hint: HintFile = None,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find circuits, essential elements and separate parts.

    Example: matroid circuits proposals.csv --capacity 3 --output conflicts.json
    """
    output.check(matroid, hint, solving.resume)
    with open_hinted(matroid, hint, reading, connection, needs_weights=False) as (oracle, matched):
        solve(partial(circuits, hint=matched), oracle, solving, output)
