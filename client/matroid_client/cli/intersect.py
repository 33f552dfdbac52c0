"""`matroid intersect`."""

from functools import partial
from typing import Annotated

from typer import Argument

from matroid_client.cli.basis import Exclude, Include
from matroid_client.cli.options import Connection, Solving, Tolerance, flag
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading, Weights
from matroid_client.cli.sides import SideOptions, open_pair
from matroid_client.cli.solving import solve
from matroid_client.errors import InvalidInput
from matroid_client.tasks.intersection.solve import intersect, labelled_one


def command(
    sources: Annotated[
        list[str],
        Argument(
            metavar="FIRST [SECOND]",
            help="Files, matroids' URLs or names on --server. One file alone is read twice.",
        ),
    ],
    *,
    sides: SideOptions,
    largest: Annotated[bool, flag("largest", "Find the heaviest of the largest sets.")] = False,
    minimize: Annotated[bool, flag("minimize", "Find the lightest of the largest sets.")] = False,
    include: Include = None,
    exclude: Exclude = None,
    tolerance: Tolerance = 0,
    weights: Weights,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Find the heaviest set that is independent in two matroids.

    Given one file, it reads it twice. For a cost matrix or a bipartite graph, see assign.

    Example: matroid intersect examples/tables/offers.csv --first group=worker --second group=job
    """
    if len(sources) > 2:
        raise InvalidInput("intersect takes one or two sources; for more, use 'matroid select'")
    first_source, second_source = sources[0], sources[1] if sources[1:] else None
    settings = sides.settings(connection)
    hint_files = [side.hint for side in settings]
    output.check(first_source, second_source, *hint_files, weights.weights_file, solving.resume)
    needed = weights.weights_file is None
    opened = open_pair(first_source, second_source, settings, reading, needs_weights=needed)
    with opened as (oracles, hints):
        solver = partial(
            intersect,
            second=oracles[1],
            weights=weights.read(labelled_one(*oracles)),
            largest=largest,
            minimize=minimize,
            include=include,
            exclude=exclude,
            first_hint=hints[0],
            second_hint=hints[1],
            tolerance=tolerance,
        )
        solve(solver, oracles[0], solving, output)
