"""`matroid rank`."""

from functools import partial

from matroid_client.cli.basis import BasisAlgorithm
from matroid_client.cli.options import Circumference, Connection, Solving, Source, Tolerance
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import solve
from matroid_client.cli.sources import HintFile, open_hinted
from matroid_client.tasks.basis.solve import rank


def command(
    matroid: Source,
    *,
    algorithm: BasisAlgorithm = "auto",
    circumference: Circumference = None,
    tolerance: Tolerance = 0,
    hint: HintFile = None,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find the size of a basis.

    Example: matroid rank roads.csv
    """
    output.check(matroid, hint, solving.resume)
    solver = partial(rank, algorithm=algorithm, circumference=circumference, tolerance=tolerance)
    with open_hinted(matroid, hint, reading, connection, needs_weights=False) as (oracle, matched):
        solve(partial(solver, hint=matched), oracle, solving, output, algorithm=algorithm)
