"""`matroid assign`."""

from typing import Annotated, Any

from typer import Argument

from matroid_client.cli.basis import Exclude, Include
from matroid_client.cli.options import Connection, Solving, Tolerance, flag
from matroid_client.cli.output import Output
from matroid_client.cli.reading import Reading
from matroid_client.cli.sides import SideOptions, open_assignment
from matroid_client.cli.solving import solve
from matroid_client.running.results import Result
from matroid_client.tasks.intersection.assignment import assign


def command(
    file: Annotated[
        str, Argument(metavar="FILE", help="A matrix, a table of pairs or a bipartite graph.")
    ],
    *,
    minimize: Annotated[bool, flag("minimize", "The numbers are costs: find the least.")] = False,
    any_size: Annotated[bool, flag("any-size", "Find the greatest total of any size.")] = False,
    sides: SideOptions,
    include: Include = None,
    exclude: Exclude = None,
    tolerance: Tolerance = 0,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Pair workers with jobs, or any two sides, in the best way.

    It makes as many pairs as it can, and of such sets finds the one of greatest total. In a matrix,
    the rows are the first side and the columns the second. An empty cell, inf, NA, x or - forbids
    a pair. With --second capacity=2, each member of the second side may be in two pairs.

    Example: matroid assign examples/tables/costs.csv --minimize
    """
    output.check(file, solving.resume)
    with open_assignment(file, sides.settings(connection), reading) as hosted:

        def solver(_: object, **running: Any) -> Result:
            return assign(
                hosted,
                minimize,
                any_size=any_size,
                include=include,
                exclude=exclude,
                tolerance=tolerance,
                **running,
            )

        solve(solver, hosted.first, solving, output)
