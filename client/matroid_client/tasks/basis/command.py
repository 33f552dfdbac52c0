"""`matroid basis`."""

from functools import partial
from typing import TYPE_CHECKING

from matroid_client.cli.options import Circumference, Connection, Minimize, Solving, Source
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading, Weights
from matroid_client.cli.solving import choice, solve
from matroid_client.cli.sources import open_source
from matroid_client.tasks.basis.algorithms import ADVICE, ALGORITHMS
from matroid_client.tasks.basis.solve import max_weight_basis

if TYPE_CHECKING:
    BasisAlgorithm = str
else:
    BasisAlgorithm = choice(ALGORITHMS, ADVICE)


def command(
    matroid: Source,
    *,
    algorithm: BasisAlgorithm = "auto",
    circumference: Circumference = None,
    minimize: Minimize = False,
    weights: Weights,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find a basis of greatest weight, or of least."""
    output.check(matroid, weights.weights_file, solving.resume)
    with open_source(matroid, reading, connection, needs_weights=True) as oracle:
        solver = partial(
            max_weight_basis,
            weights=weights.read(oracle),
            algorithm=algorithm,
            circumference=circumference,
            minimize=minimize,
        )
        solve(solver, oracle, solving, output)
