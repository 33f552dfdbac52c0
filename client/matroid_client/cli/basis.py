"""`matroid basis`."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Option

from matroid_client.algorithms.basis import ADVICE, ALGORITHMS
from matroid_client.cli.options import Circumference, Connection, Minimize, Solving, Source
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading, Weights
from matroid_client.cli.solving import choice, solve
from matroid_client.cli.sources import HintFile, open_hinted
from matroid_client.tasks.basis.solve import max_weight_basis

if TYPE_CHECKING:
    BasisAlgorithm = str
else:
    BasisAlgorithm = choice(ALGORITHMS, ADVICE)

Include = Annotated[
    list[str] | None,
    Option(metavar="ELEMENT", help="A label or number that must be chosen. Repeat it for more."),
]
Exclude = Annotated[
    list[str] | None, Option(metavar="ELEMENT", help="A label or number that must not be chosen.")
]


def command(
    matroid: Source,
    *,
    algorithm: BasisAlgorithm = "auto",
    circumference: Circumference = None,
    minimize: Minimize = False,
    include: Include = None,
    exclude: Exclude = None,
    weights: Weights,
    hint: HintFile = None,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find a basis of greatest weight, or of least.

    Example: matroid basis roads.csv --minimize --output tree.json
    """
    output.check(matroid, weights.weights_file, hint, solving.resume)
    opened = open_hinted(matroid, hint, reading, connection, needs_weights=not weights.weights_file)
    with opened as (oracle, matched):
        solver = partial(
            max_weight_basis,
            weights=weights.read(oracle),
            algorithm=algorithm,
            circumference=circumference,
            minimize=minimize,
            include=include,
            exclude=exclude,
            hint=matched,
        )
        solve(solver, oracle, solving, output, algorithm=algorithm)
