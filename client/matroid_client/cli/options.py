"""The options that commands share."""

from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from matroid_client.http.session import DEFAULT_PATIENCE, DEFAULT_TIMEOUT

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
    str, Argument(metavar="SOURCE", help="A file, a .py check, a URL, or a name on --server.")
]
AsJson = Annotated[bool, flag("json", "Print the result as JSON.")]
Seed = Annotated[int, Option(min=0, metavar="N", help="The same seed gives the same bill.")]
Budget = Annotated[int | None, Option(parser=_cost, metavar="COST", help="Never spend more.")]
Circumference = Annotated[
    int | None,
    Option(min=1, metavar="C", help="The size of the largest circuit, for bounded-circumference."),
]
Minimize = Annotated[bool, flag("minimize", "Seek the least weight.")]
Tolerance = Annotated[
    float, Option(min=0, metavar="E", help="Stop once the proven bounds are within 1 + E.")
]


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
    concurrency: Annotated[
        int,
        Option(min=1, metavar="N", help="Queries in flight, to an oracle with no batch route."),
    ] = 1


@dataclass(frozen=True)
class Spending:
    seed: Seed = 0
    budget: Budget = None
    resume: Annotated[
        Path | None, Option(metavar="FILE", help="Record paid answers here, and go on from them.")
    ] = None


@dataclass(frozen=True)
class Solving(Spending):
    """The options of a task whose answer can be drawn."""

    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the answer, as .png, .svg or .pdf.")
    ] = None
