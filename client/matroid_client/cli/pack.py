"""`matroid pack`."""

from functools import partial

from matroid_client.cli.options import Connection, Solving, Source, Tolerance
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import open_source
from matroid_client.tasks.packing.solve import pack


def command(
    matroid: Source,
    *,
    tolerance: Tolerance = 0,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find the most disjoint bases, such as spanning trees.

    Example: matroid pack network.csv --output trees.csv
    """
    output.check(matroid, solving.resume)
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        solve(partial(pack, tolerance=tolerance), oracle, solving, output)
