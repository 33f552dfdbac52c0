"""The options that say how to read a user's files."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, cast

from typer import Option

from matroid_client.cli.options import flag
from matroid_client.formats.weights import read_weights
from matroid_client.http.uploads import ReadingOptions
from matroid_client.oracle.protocol import Oracle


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
        bool, flag("skip-incomplete", "Leave out rows with a missing or unreadable value.")
    ] = False
    fill_down: Annotated[
        bool, flag("fill-down", "Take an empty group, vertex or date to be the one above it.")
    ] = False
    date_order: Annotated[str | None, Option(help="dmy, mdy or ymd, for 03/04/21.")] = None
    decimal: Annotated[str | None, Option(help="point or comma, for 1,234.")] = None
    encoding: Annotated[str | None, Option(help="The text's encoding, such as cp1251.")] = None
    delimiter: Annotated[str | None, Option(help="One character, tab or space.")] = None
    header: Annotated[str | None, Option(help="yes, no, or the header's row number.")] = None
    row_names: Annotated[
        str | None, Option(help="yes or no: whether the first column only names the rows.")
    ] = None
    footer: Annotated[
        int | None, Option(min=0, metavar="N", help="How many rows follow the table.")
    ] = None
    totals: Annotated[str | None, Option(help="skip or keep, for rows such as Total.")] = None
    comments: Annotated[str | None, Option(help="The mark that starts a comment, or none.")] = None
    sheet: Annotated[str | None, Option(help="A workbook's sheet, by name or number.")] = None
    cost_function: Annotated[
        str | None, Option(help='linear, constant, nlogn, or JSON such as {"power": 2}.')
    ] = None

    def given(self) -> ReadingOptions:
        options = {k: v for k, v in asdict(self).items() if v is not None and v is not False}
        return cast(ReadingOptions, options)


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
