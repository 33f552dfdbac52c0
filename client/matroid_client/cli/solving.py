"""What the commands of all tasks share."""

from collections.abc import Callable, Iterable
from dataclasses import asdict
from typing import Annotated, Any, Literal

from typer import Option

from matroid_client.cli.options import Solving
from matroid_client.cli.output import Output, finish
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result


def choice(names: Iterable[str], help: str) -> Any:
    """The annotation of an option that takes one of these names."""
    return Annotated[Literal[tuple(names)], Option(help=help)]


def solve(solver: Callable[..., Result], oracle: Oracle, solving: Solving, output: Output) -> None:
    """Run `solver(oracle, seed=, budget=, resume=, progress=)`, deliver its result and exit."""
    _ = oracle.labels  # Fetched first, so that no failure comes between paying and printing.
    result = output.deliver(
        oracle, lambda report: solver(oracle, progress=report, **asdict(solving))
    )
    if result.stopped == "budget" and solving.resume:
        finish(result, "Run it again with a larger one, and it goes on without paying twice.")
    finish(result, "A run with --resume FILE can go on later without paying twice.")
