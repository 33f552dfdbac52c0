"""`matroid circuits`."""

from matroid_client.cli.options import Connection, Solving, Source
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import open_source
from matroid_client.tasks.circuits.solve import circuits


def command(
    matroid: Source,
    *,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find a basis and its circuits: what every solution needs, and which parts do not interact."""
    output.check(matroid, solving.resume)
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        solve(circuits, oracle, solving, output)
