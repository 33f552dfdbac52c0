"""What the commands of all tasks share."""

from collections.abc import Callable, Iterable
from typing import Annotated, Any, Literal

from typer import Option

from matroid_client.cli.options import Solving, Spending
from matroid_client.cli.output import Output, finish, say
from matroid_client.cli.progress import Report, WaitingNote
from matroid_client.errors import InvalidInput, MatroidError
from matroid_client.files import same_file
from matroid_client.formats import drawing
from matroid_client.http.oracle import HttpOracle
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Progress, Result


def choice(names: Iterable[str], help: str) -> Any:
    """The annotation of an option that takes one of these names."""
    return Annotated[Literal[tuple(names)], Option(help=help)]


def solve(
    solver: Callable[..., Result],
    oracle: Oracle,
    solving: Spending,
    output: Output,
    *,
    algorithm: str | None = None,
    drawn: object = None,
) -> Result:
    """Run `solver(oracle, seed=, budget=, resume=, progress=)`, deliver it, and exit if it stopped.

    A task that offers "parallel" names the chosen `algorithm`, so that a slow run can advise it.
    `drawn` is what `--plot` draws the answer on, if that is not the oracle.
    """
    plot = solving.plot if isinstance(solving, Solving) else None
    if plot is not None:
        drawing.check_path(plot)
        if solving.resume and same_file(plot, solving.resume):
            raise InvalidInput(f"--plot {plot} would overwrite the resume file")
    _ = oracle.labels  # Fetched first, so that no failure comes between paying and printing.
    singly = isinstance(oracle, HttpOracle) and oracle.one_query_at_a_time
    note = WaitingNote(algorithm, say, one_query_at_a_time=singly)

    def work(bar: Report) -> Result:
        def report(latest: Progress) -> None:
            bar(latest)
            note(latest)

        return solver(
            oracle, seed=solving.seed, budget=solving.budget, resume=solving.resume, progress=report
        )

    result = output.deliver(oracle, work)
    if plot is not None:
        try:
            drawing.draw(result, oracle if drawn is None else drawn, plot)
        except Exception as error:  # Whatever went wrong, the user must not pay again for it.
            raise MatroidError(f"the result stands, but it could not be drawn: {error}") from None
    if result.stopped == "budget" and solving.resume:
        finish(result, "Run it again with a larger one, and it goes on without paying twice.")
    finish(result, "A run with --resume FILE can go on later without paying twice.")
    return result
