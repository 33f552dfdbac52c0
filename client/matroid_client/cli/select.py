"""`matroid select`."""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

from matroid_client.arguments import are_numbers
from matroid_client.cli.basis import Exclude, Include
from matroid_client.cli.options import Connection, Solving, Tolerance
from matroid_client.cli.output import Output, show_notes
from matroid_client.cli.reading import Reading
from matroid_client.cli.solving import choice, solve
from matroid_client.cli.sources import is_file, open_source
from matroid_client.errors import InvalidInput
from matroid_client.files import read_bytes, same_file
from matroid_client.formats.drawing import Points
from matroid_client.http.private import private_server
from matroid_client.oracle.function import FunctionOracle
from matroid_client.oracle.protocol import Oracle
from matroid_client.tasks.selection.certificate import Limit
from matroid_client.tasks.selection.objectives import Coverage, Medoids
from matroid_client.tasks.selection.result import SelectResult
from matroid_client.tasks.selection.solve import ALGORITHMS, select
from matroid_common.checks import is_check
from matroid_common.tables.errors import TableError
from matroid_common.text import counted, quoted

if TYPE_CHECKING:
    SelectAlgorithm = str
else:
    SelectAlgorithm = choice(ALGORITHMS, "greedy stops at the plain greedy answer.")

# The reading options that say how the table was saved, and those that give its columns a role.
# All others, such as --family, are for the files of --within and --subject-to.
_SAVED_AS = {
    *("skip_incomplete", "fill_down", "date_order", "decimal", "encoding", "delimiter", "header"),
    *("row_names", "footer", "totals", "comments", "sheet"),
}
_ROLES = {"weight_column", "label"}


def _repeated(value: str, help: str) -> Any:
    return Option(metavar=value, help=f"{help} It may be repeated.")


@dataclass(frozen=True)
class Selecting:
    """What to select from a table. `verify` takes these too."""

    quota: Annotated[
        list[str] | None, _repeated("COLUMN=N", "Select at most N rows for each value of COLUMN.")
    ] = None
    most: Annotated[int | None, Option(min=0, metavar="N", help="Select at most N rows.")] = None
    limit: Annotated[
        list[str] | None, _repeated("COLUMN=TOTAL", "Keep the selected rows' sum within TOTAL.")
    ] = None
    within: Annotated[
        list[str] | None, _repeated("SOURCE", "Select an independent set of this matroid.")
    ] = None
    subject_to: Annotated[
        list[str] | None, _repeated("SOURCE", "Obey this check, which need not be a matroid.")
    ] = None
    represent: Annotated[
        str | None, Option(metavar="COLUMN,...", help="Select the rows that best stand for all.")
    ] = None
    cover: Annotated[
        str | None, Option(metavar="COLUMN", help="Cover the most items, listed with ; between.")
    ] = None

    @property
    def sources(self) -> list[str]:
        return [*(self.within or ()), *(self.subject_to or ())]


class Posed(NamedTuple):
    """A table's problem, as the arguments of `select`."""

    matroids: list[Oracle]
    checks: list[Oracle]
    objective: Any
    limits: list[tuple[list[float], float]]
    labels: Sequence[str]
    points: Points | None
    """The columns of --represent, before they are scaled."""

    def stand_in(self) -> Oracle:
        """An oracle that only has the labels, for the output."""
        return FunctionOracle(len(self.labels), bool, labels=self.labels)


def command(
    table: Annotated[Path, Argument(metavar="TABLE", help="A file with a row for each element.")],
    *,
    selecting: Selecting,
    include: Include = None,
    exclude: Exclude = None,
    algorithm: SelectAlgorithm = "auto",
    tolerance: Tolerance = 0,
    solving: Solving,
    output: Output,
    reading: Reading,
    connection: Connection,
) -> None:
    """Select the best rows under quotas, limits and checks, with a proven gap.

    It seeks the greatest total of --weight-column, the rows that best --represent all, or those
    that --cover the most. With none of these, it selects as many rows as it can.

    Example: matroid select offers.csv --weight-column score --quota team=2 --limit price=900
    """
    output.check(table, *selecting.sources, solving.resume)
    with open_table(table, selecting, reading, connection) as posed:

        def solver(_: Oracle, **running: Any) -> SelectResult:
            return select(
                posed.matroids,
                posed.objective,
                checks=posed.checks,
                limits=posed.limits,
                include=include,
                exclude=exclude,
                labels=posed.labels,
                algorithm=algorithm,
                tolerance=tolerance,
                options=_recorded(selecting, reading),
                **running,
            )

        solve(solver, posed.stand_in(), solving, output, drawn=posed.points)


@contextmanager
def open_claim(
    claimed: SelectResult,
    sources: Sequence[str],
    selecting: Selecting,
    reading: Reading,
    connection: Connection,
) -> Iterator[tuple[Posed, SelectResult]]:
    """For `verify`: the table's problem, and the result with that problem's limits as its own.

    An option about the table that is not given is taken from the result. A source never is, since
    a file that is named there might be run.
    """
    table, *others = sources
    if others:
        raise InvalidInput("a selection is verified on its table, with --within and --subject-to")
    given = {flag for flag, _ in _recorded(selecting, reading)}
    if given & (objectives := {"weight-column", "represent", "cover"}):
        given |= objectives
    taken = [(flag, text) for flag, text in claimed.options if flag not in given]
    for flag, text in taken:
        if flag in ("quota", "limit"):
            selecting = replace(selecting, **{flag: [*(getattr(selecting, flag) or ()), text]})  # type: ignore[arg-type]
        elif flag == "most":
            selecting = replace(selecting, most=_count("--most", text))
        elif flag in ("represent", "cover"):
            selecting = replace(selecting, **{flag: text})  # type: ignore[arg-type]
        elif flag == "weight-column":
            reading = replace(reading, weight_column=text)  # type: ignore[call-arg]
    if taken:
        show_notes([f"Took from the result: {' '.join(f'--{f} {quoted(t)}' for f, t in taken)}."])
    matroids = (
        len(selecting.quota or ()) + (selecting.most is not None) + len(selecting.within or ())
    )
    checks = len(claimed.oracles) - claimed.matroid_count
    if (claimed.matroid_count, checks) != (matroids, len(selecting.subject_to or ())):
        raise InvalidInput(
            f"the result is about {counted(claimed.matroid_count, 'matroid')} and "
            f"{counted(checks, 'check')}; give the same --within and --subject-to as to select"
        )
    with open_table(Path(table), selecting, reading, connection) as posed:
        for element, label in zip(claimed.elements, claimed.labels, strict=False):
            if element < len(posed.labels) and label != posed.labels[element]:
                raise InvalidInput(
                    f"the result calls element {element} {quoted(label)}, and the table calls it "
                    f"{quoted(posed.labels[element])}; give the same table and reading options"
                )
        limits = tuple(Limit(tuple(costs), most) for costs, most in posed.limits)
        yield posed, replace(claimed, limits=limits)


@contextmanager
def open_table(
    table: Path, selecting: Selecting, reading: Reading, connection: Connection
) -> Iterator[Posed]:
    """Read the table, and then open an oracle for each quota, for --most and for each source."""
    from matroid_client.tasks.selection.table import Rows, standardised  # slow to import

    quotas = [_split("--quota", "N", text) for text in selecting.quota or ()]
    capacities = [_count(f"--quota {quoted(name)}", text) for name, text in quotas]
    limits = [_split("--limit", "TOTAL", text) for text in selecting.limit or ()]
    totals = [_total(f"--limit {quoted(name)}", text) for name, text in limits]
    weight, represent, cover = reading.weight_column, selecting.represent, selecting.cover
    if sum(option is not None for option in (weight, represent, cover)) > 1:
        raise InvalidInput("give only one of --weight-column, --represent and --cover")
    coordinates = [] if represent is None else [name.strip() for name in represent.split(",")]
    readings = _readings(table, selecting.sources, reading, connection)
    own = {name: value for name, value in reading.given().items() if name in _SAVED_AS | _ROLES}
    numbers = [(name, "--limit") for name, _ in limits]
    numbers += [(name, "--represent") for name in coordinates]
    numbers += [] if weight is None else [(weight, "--weight-column")]
    try:
        rows = Rows(
            read_bytes(table),
            own | {"filename": table.name},
            groups=[(name, "--quota") for name, _ in quotas],
            numbers=numbers,
            lists=[] if cover is None else [(cover, "--cover")],
        )
        definitions: list[dict[str, Any]] = [
            {"family": "partition", "groups": rows.names(name), "capacities": min(most, len(rows))}
            for (name, _), most in zip(quotas, capacities, strict=True)
        ]
        costs = [rows.costs(name) for name, _ in limits]
        points = None
        objective: Any = [1] * len(rows) if weight is None else rows.numbers(weight)
        if coordinates:
            points = Points(unscaled := rows.points(coordinates), coordinates)
            objective = Medoids(standardised(unscaled))
        elif cover is not None:
            objective = Coverage(rows.lists(cover))
        labels = rows.labels()
    except TableError as refusal:
        raise InvalidInput(f"{table}: {refusal}") from None
    show_notes(rows.notes)
    if (weight, represent, cover) == (None, None, None):
        show_notes(["Each row counts as 1 (see --weight-column, --represent and --cover)."])
    if selecting.most is not None:
        rank = min(selecting.most, len(rows))
        definitions.append({"family": "uniform", "size": len(rows), "rank": rank})

    with ExitStack() as stack:
        oracles: list[Oracle] = []
        if definitions:
            server = stack.enter_context(private_server(timeout=connection.timeout))
            for number, definition in enumerate(definitions, 1):
                name = f"matroid-{number}"
                oracles.append(server.host(definition, name, cost_function=reading.cost_function))
        for source, options in zip(selecting.sources, readings, strict=True):
            opened = open_source(source, options, connection, needs_weights=False)
            oracles.append(oracle := stack.enter_context(opened))
            if oracle.size != len(rows):
                raise InvalidInput(
                    f"{table} has {counted(len(rows), 'row')} and {source} has "
                    f"{counted(oracle.size, 'element')}; they must be the same, in the same order"
                )
            if reading.skip_incomplete:
                show_notes(
                    [f"{table} and {source} must leave out the same rows; check that they do."]
                )
            if labels is None and not are_numbers(oracle.labels):
                labels = list(oracle.labels)
        matroids = len(oracles) - len(selecting.subject_to or ())
        pairs = list(zip(costs, totals, strict=True))
        labels = labels or rows.described()
        yield Posed(oracles[:matroids], oracles[matroids:], objective, pairs, labels, points)


def _readings(
    table: Path, sources: Sequence[str], reading: Reading, connection: Connection
) -> list[Reading]:
    """How to read each source. The table itself, read as a matroid, keeps its own spelling."""
    given = {name: value for name, value in reading.given().items() if name not in _ROLES}
    price = {"cost_function": given.pop("cost_function", None)}
    unused = for_files = {name: value for name, value in given.items() if name not in _SAVED_AS}
    readings = []
    for source in sources:
        if not is_file(source, connection) or is_check(source):
            readings.append(Reading())
        elif Path(source).suffix.lower() == ".json":
            readings.append(Reading(**price))
        else:
            readings.append(
                Reading(**price, **given if same_file(table, Path(source)) else for_files)
            )
            unused = {}
    for name in unused:
        raise InvalidInput(
            f"--{name.replace('_', '-')} does not apply to the table, whose constraints come from "
            "--quota, --most and --limit; it is for a file that is given to --within"
        )
    return readings


def _recorded(selecting: Selecting, reading: Reading) -> list[tuple[str, str]]:
    """The options that pose a problem on the table, for the result to keep."""
    options = [("quota", text) for text in selecting.quota or ()]
    options += [("limit", text) for text in selecting.limit or ()]
    single = {
        "most": selecting.most,
        "weight-column": reading.weight_column,
        "represent": selecting.represent,
        "cover": selecting.cover,
    }
    return options + [(flag, str(value)) for flag, value in single.items() if value is not None]


def _split(option: str, value: str, text: str) -> tuple[str, str]:
    column, _, number = text.rpartition("=")
    if not column.strip():
        raise InvalidInput(f"{option} takes COLUMN={value}, not {quoted(text)}")
    return column.strip(), number.strip()


def _count(option: str, text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", text):
        raise InvalidInput(f"{option} must be a whole number, 0 or more, not {quoted(text)}")
    return int(text)


def _total(option: str, text: str) -> float:
    """A comma is refused, since 1,500 means one thing in London and another in Paris."""
    if re.fullmatch(r"[0-9]{1,100}", text):
        return int(text)
    if re.fullmatch(r"[0-9]*\.?[0-9]+([eE][-+]?[0-9]+)?", text) and math.isfinite(float(text)):
        return float(text)
    raise InvalidInput(f"{option} must be a number, 0 or more, such as 1500.25, not {quoted(text)}")
