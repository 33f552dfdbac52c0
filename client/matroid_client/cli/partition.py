"""`matroid partition`."""

from functools import partial
from typing import TYPE_CHECKING

from matroid_client.cli.options import Connection, Solving, Source, Tolerance
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import choice, solve
from matroid_client.cli.sources import HintFile, open_hinted
from matroid_client.tasks.partition.algorithms import ADVICE, ALGORITHMS
from matroid_client.tasks.partition.solve import partition

if TYPE_CHECKING:
    PartitionAlgorithm = str
else:
    PartitionAlgorithm = choice(ALGORITHMS, ADVICE)


def command(
    matroid: Source,
    *,
    algorithm: PartitionAlgorithm = "auto",
    tolerance: Tolerance = 0,
    hint: HintFile = None,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Split the elements into the fewest independent sets.

    Example: matroid partition network.csv --output layers.csv
    """
    output.check(matroid, hint, solving.resume)
    solver = partial(partition, algorithm=algorithm, tolerance=tolerance)
    with open_hinted(matroid, hint, reading, connection, needs_weights=False) as (oracle, matched):
        solve(partial(solver, hint=matched), oracle, solving, output, algorithm=algorithm)
