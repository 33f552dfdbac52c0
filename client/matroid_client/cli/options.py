"""The options that commands share."""

from dataclasses import asdict, dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Annotated, Any, Literal, cast

import typer
from typer import Argument, Option

from matroid_client.formats.weights import read_weights
from matroid_client.http.session import DEFAULT_PATIENCE, DEFAULT_TIMEOUT
from matroid_client.http.uploads import ReadingOptions
from matroid_client.oracle.protocol import Oracle

_BUDGET_DIGITS = 100


def flag(name: str, help: str) -> Any:
    """A switch with no --no- twin."""
    return Option(f"--{name}", help=help)


def _cost(text: str) -> int:
    """A whole number, which may be written as 5e6 or 5,000,000."""
    try:
        number = Decimal(text.replace(",", "") if text[-4:-3] == "," else text)
        if number >= 0 and number.adjusted() < _BUDGET_DIGITS and number == int(number):
            return int(number)
    except InvalidOperation:
        pass
    raise typer.BadParameter(f"{text!r} is not a whole number, 0 or more")


Source = Annotated[
    str, Argument(metavar="SOURCE", help="A file, a matroid's URL, or a name on --server.")
]
AsJson = Annotated[bool, flag("json", "Print the result as JSON.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same bill.")]
Budget = Annotated[int | None, Option(parser=_cost, metavar="COST", help="Never spend more.")]
Circumference = Annotated[
    int | None,
    Option(min=1, metavar="C", help="The size of the largest circuit, for bounded-circumference."),
]
Minimize = Annotated[bool, flag("minimize", "Find the basis of least weight.")]


def _column(help: str) -> Any:
    return Option(metavar="COLUMN", help=help)


@dataclass(frozen=True)
class Reading:
    format: Annotated[str | None, Option(help="The file's format, if it is not recognised.")] = None
    family: Annotated[str | None, Option(help="The family to read the file as.")] = None
    simple: Annotated[bool, flag("simple", "Drop loops and parallel edges.")] = False
    weight_column: Annotated[str | None, _column("The weights, by name or number from 1.")] = None
    unweighted: Annotated[bool, flag("unweighted", "Read no weights.")] = False
    label: Annotated[str | None, _column("The labels.")] = None
    source: Annotated[str | None, _column("Each edge's first end.")] = None
    target: Annotated[str | None, _column("Each edge's second end.")] = None
    group: Annotated[str | None, _column("Each item's group.")] = None
    capacity: Annotated[
        int | None, Option(min=0, metavar="N", help="How many items a group may give.")
    ] = None
    deadline: Annotated[str | None, _column("Each job's last slot or day.")] = None
    first_day: Annotated[
        str | None, Option(metavar="DATE", help="The day of slot 1, if deadlines are dates.")
    ] = None
    start: Annotated[str | None, _column("Each job's first slot or day.")] = None
    end: Annotated[str | None, _column("With --start, its last one.")] = None
    field: Annotated[str | None, Option(help="A matrix's field: rational or a prime.")] = None
    skip_incomplete: Annotated[
        bool, flag("skip-incomplete", "Leave out rows that lack a needed value.")
    ] = False
    date_order: Annotated[str | None, Option(help="dmy, mdy or ymd, for 03/04/21.")] = None
    decimal: Annotated[str | None, Option(help="point or comma, for 1,234.")] = None
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1251.")] = None
    delimiter: Annotated[str | None, Option(help="One character, tab or space.")] = None
    header: Annotated[str | None, Option(help="yes, no, or the header's row number.")] = None
    sheet: Annotated[str | None, Option(help="A workbook's sheet, by name or number.")] = None
    cost_function: Annotated[
        str | None, Option(help='linear, constant, nlogn, or JSON such as {"power": 2}.')
    ] = None

    def given(self) -> ReadingOptions:
        options = {k: v for k, v in asdict(self).items() if v is not None and v is not False}
        return cast(ReadingOptions, options)


@dataclass(frozen=True)
class Connection:
    server: Annotated[
        str | None, Option(metavar="URL", help="The server. By default, MATROID_SERVER.")
    ] = None
    timeout: Annotated[float, Option(metavar="SECONDS", help="How long to wait for one reply.")] = (
        DEFAULT_TIMEOUT
    )
    patience: Annotated[
        float, Option(metavar="SECONDS", help="How long to keep retrying through an outage.")
    ] = DEFAULT_PATIENCE
    resend: Annotated[bool, flag("resend", "Retry even where it may be billed twice.")] = False


@dataclass(frozen=True)
class Solving:
    seed: Seed = 0
    budget: Budget = None
    resume: Annotated[
        Path | None, Option(metavar="FILE", help="Record paid answers here, and go on from them.")
    ] = None


@dataclass(frozen=True)
class Weights:
    weights_file: Annotated[
        Path | None,
        Option(metavar="FILE", help="One weight a line, or a table of labels and weights."),
    ] = None
    weights_decimal: Annotated[
        Literal["point", "comma"] | None, Option(help="The decimal mark in that file.")
    ] = None

    def read(self, oracle: Oracle) -> list[float] | None:
        if self.weights_file is None:
            return None
        return read_weights(self.weights_file, oracle.labels, decimal=self.weights_decimal)
