"""`matroid rank`."""

from functools import partial

from matroid_client.cli.options import Circumference, Connection, Solving, Source, Tolerance
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import open_source
from matroid_client.tasks.basis.command import BasisAlgorithm
from matroid_client.tasks.rank.solve import rank


def command(
    matroid: Source,
    *,
    algorithm: BasisAlgorithm = "auto",
    circumference: Circumference = None,
    tolerance: Tolerance = 0,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find the size of a basis."""
    output.check(matroid, solving.resume)
    solver = partial(rank, algorithm=algorithm, circumference=circumference, tolerance=tolerance)
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        solve(solver, oracle, solving, output)
