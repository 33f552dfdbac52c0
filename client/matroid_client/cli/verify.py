"""`matroid verify`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from matroid_client.cli.options import Budget, Connection, flag
from matroid_client.cli.output import ExitCode, Output
from matroid_client.cli.reading import Reading, Weights
from matroid_client.cli.select import Selecting, open_claim
from matroid_client.cli.sides import SideOptions, open_assignment, open_pair
from matroid_client.cli.sources import HintFile, open_hinted
from matroid_client.errors import InvalidInput
from matroid_client.formats.result_json import load
from matroid_client.hints.hint import Hint
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_client.tasks import verification
from matroid_client.tasks.intersection.solve import labelled_one
from matroid_client.tasks.registry import tasks
from matroid_client.tasks.selection.result import SelectResult


def command(
    arguments: Annotated[
        list[str],
        Argument(
            metavar="SOURCE [SECOND] RESULT.json",
            help="The source or sources as they were solved, and a result from --json or --output.",
        ),
    ],
    *,
    ignore_id: Annotated[
        bool, flag("ignore-id", "Accept a result that was found on another server.")
    ] = False,
    no_probes: Annotated[
        bool, flag("no-probes", "Do not test whether your own check is a matroid near the answer.")
    ] = False,
    weights: Weights,
    hint: HintFile = None,
    sides: SideOptions,
    selecting: Selecting,
    budget: Budget = None,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Check a saved result, optimality included, with fresh queries.

    Your own check, or someone else's server, is only assumed to be a matroid. It is also probed
    around the answer, for at most as much again. `matroid audit` searches further.

    Example: matroid verify roads.csv tree.json
    """
    if len(arguments) not in (2, 3):
        raise InvalidInput("verify takes SOURCE RESULT.json, or FIRST SECOND RESULT.json")
    *sources, result = arguments
    side_hints = [side.hint for side in sides.settings(connection)]
    output.check(*arguments, weights.weights_file, hint, *side_hints, *selecting.sources)
    claimed = load(result)
    check: Callable[..., Result] = partial(
        verification.verify, probe=not no_probes, ignore_id=ignore_id, budget=budget
    )
    if isinstance(claimed, SelectResult):
        if hint or weights.weights_file or sides.first or sides.second:
            raise InvalidInput("a selection takes no --hint, --weights-file, --first or --second")
        with open_claim(claimed, sources, selecting, reading, connection) as (posed, claimed):
            check = partial(
                check, posed.matroids + posed.checks, claimed, objective=posed.objective
            )
            verdict = output.deliver(posed.stand_in(), lambda report: check(progress=report))
    elif selecting != Selecting():
        raise InvalidInput(f"the options of select do not apply to a {claimed.task} result")
    else:
        has_weights = weights.weights_file or getattr(claimed, "weights", None)
        needed = "weights" in tasks()[claimed.task].verify_options and not has_weights
        opened = _open(claimed, sources, hint, sides, reading, connection, needs_weights=needed)
        with opened as (oracles, matched):
            given = weights.read(labelled_one(*oracles) if oracles[1:] else oracles[0])
            check = partial(check, oracles, claimed, weights=given, hint=matched)
            verdict = output.deliver(oracles[0], lambda report: check(progress=report))
    if not verdict:
        raise typer.Exit(ExitCode.FAILED)


@contextmanager
def _open(
    claimed: Result,
    sources: list[str],
    hint: Path | None,
    sides: SideOptions,
    reading: Reading,
    connection: Connection,
    *,
    needs_weights: bool,
) -> Iterator[tuple[Sequence[Oracle], Hint | None]]:
    """As many oracles as the result is about, and the hint."""
    first, second = sources[0], sources[1] if sources[1:] else None
    if claimed.task == "assign":
        if second is not None or hint is not None:
            raise InvalidInput("an assignment is verified on its one file, and takes no --hint")
        with open_assignment(first, sides.settings(connection), reading) as hosted:
            yield hosted, None
        return
    if len(claimed.oracle_ids()) == 2:
        if hint is not None:
            raise InvalidInput("--hint does not apply to the result of an intersection")
        settings = sides.settings(connection)
        with open_pair(first, second, settings, reading, needs_weights=needs_weights) as (
            oracles,
            _,
        ):
            yield oracles, None
        return
    if second is not None or sides.first or sides.second:
        raise InvalidInput(
            f"a {claimed.task} result is about one matroid, so give one source, "
            "and neither --first nor --second"
        )
    opened = open_hinted(first, hint, reading, connection, needs_weights=needs_weights)
    with opened as (oracle, matched):
        yield [oracle], matched
