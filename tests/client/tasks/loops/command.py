"""`matroid loops`."""

from matroid_client.tasks.loops.solve import loops

from matroid_client.cli.options import Connection, Solving, Source
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import open_source


def command(
    matroid: Source, *, solving: Solving, output: Output, reading: Reading, connection: Connection
):
    """Find the elements that are in no basis."""
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        solve(loops, oracle, solving, output)
