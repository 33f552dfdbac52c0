"""The commands that solve: basis, rank and partition."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Annotated, Literal

from typer import Option

from matroid_client import solve
from matroid_client.cli.options import (
    Circumference,
    Connection,
    Minimize,
    Reading,
    Solving,
    Source,
    Weights,
)
from matroid_client.cli.output import Output, finish
from matroid_client.cli.sources import open_source
from matroid_client.oracle.protocol import Oracle
from matroid_client.results import Result

BasisAlgorithm = Annotated[
    Literal["auto", "greedy", "bounded-circumference"], Option(help="auto has the lowest bill.")
]
PartitionAlgorithm = Annotated[
    Literal["auto", "push-relabel"], Option(help="auto has the lowest bill.")
]
Tolerance = Annotated[
    float, Option(min=0, metavar="E", help="Stop once the proven bounds are within 1 + E.")
]


def basis(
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
    with open_source(matroid, reading, connection) as oracle:
        solver = partial(
            solve.max_weight_basis,
            weights=weights.read(oracle),
            algorithm=algorithm,
            circumference=circumference,
            minimize=minimize,
        )
        _solve(solver, oracle, solving, output)


def rank(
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
    solver = partial(
        solve.rank, algorithm=algorithm, circumference=circumference, tolerance=tolerance
    )
    with open_source(matroid, reading, connection) as oracle:
        _solve(solver, oracle, solving, output)


def partition(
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
    solver = partial(solve.partition, algorithm=algorithm, tolerance=tolerance)
    with open_source(matroid, reading, connection) as oracle:
        _solve(solver, oracle, solving, output)


def _solve(solver: Callable[..., Result], oracle: Oracle, solving: Solving, output: Output) -> None:
    _ = oracle.labels  # Fetched first, so that no failure comes between paying and printing.
    finish(
        output.deliver(oracle, lambda report: solver(oracle, progress=report, **asdict(solving)))
    )
