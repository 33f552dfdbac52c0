"""`matroid partition`."""

from functools import partial
from typing import TYPE_CHECKING

from matroid_client.cli.options import Connection, Solving, Source, Tolerance
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import choice, solve
from matroid_client.cli.sources import open_source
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
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Split the elements into the fewest independent sets."""
    output.check(matroid, solving.resume)
    solver = partial(partition, algorithm=algorithm, tolerance=tolerance)
    with open_source(matroid, reading, connection, needs_weights=False) as oracle:
        solve(solver, oracle, solving, output)
