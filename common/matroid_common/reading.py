"""What a user may say about how a file is to be read.

`ReadingOptions` is the one declaration. Each of its keys is a keyword in Python, a flag on the
command line and a query parameter of an upload, so a new option takes one entry there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, TypedDict, get_args

FORMATS = (
    *("table", "xlsx", "json", "networkx", "arrows", "tuples", "adjacency-list"),
    *("adjacency-matrix", "sif", "gml", "graphml", "gexf", "pajek", "dimacs", "metis"),
    *("matrix-market", "graph6", "sparse6", "tsplib"),
)
FAMILIES = ("graphic", "bicircular", "partition", "scheduling", "convex-transversal", "linear")
"""The families that a table can be read as."""
COLUMN = "COLUMN"
"""An option's value is a column, by its name or its number from 1."""


@dataclass(frozen=True)
class Option:
    help: str
    value: str | None = None
    """What the help calls the option's value."""
    is_flag: bool = True
    """Whether every command that reads a file has it."""
    kind: Any = str | None
    """Its type outside Python: a switch, a count or else text."""

    @property
    def default(self) -> bool | None:
        return False if self.kind is bool else None


class ReadingOptions(TypedDict, total=False):
    """How to read a file. Each is the command-line flag of the same name."""

    format: Annotated[
        str | None, Option(f"The format, if it is not recognised: {', '.join(FORMATS)}.", "NAME")
    ]
    family: Annotated[
        str | None, Option(f"The family to read the file as: {', '.join(FAMILIES)}.", "NAME")
    ]
    simple: Annotated[bool, Option("Drop loops, and all but the first of parallel edges.")]
    weight_column: Annotated[str | None, Option("The weights, by name or number from 1.", COLUMN)]
    unweighted: Annotated[bool, Option("Read no weights.")]
    label: Annotated[str | None, Option("The labels.", COLUMN)]
    source: Annotated[str | None, Option("Each edge's first end.", COLUMN)]
    target: Annotated[str | None, Option("Each edge's second end.", COLUMN)]
    points: Annotated[
        str | Sequence[str | int] | None,
        Option("Read rows as points with these coordinates, and join each two.", "X,Y,..."),
    ]
    no_link: Annotated[
        str | float | None,
        Option("The entry of a matrix that means no edge, in place of 0, or none.", "VALUE"),
    ]
    group: Annotated[str | None, Option("Each item's group.", COLUMN)]
    capacity: Annotated[int | None, Option("How many items a group may give.", "N")]
    capacity_column: Annotated[str | None, Option("Each group's own capacity.", COLUMN)]
    deadline: Annotated[str | None, Option("Each job's last slot or day.", COLUMN)]
    first_day: Annotated[str | None, Option("The day of slot 1, if deadlines are dates.", "DATE")]
    start: Annotated[str | None, Option("Each job's first slot or day.", COLUMN)]
    end: Annotated[str | None, Option("With a start, each job's last slot or day.", COLUMN)]
    field: Annotated[str | int | None, Option("A matrix's field: rational or a prime.")]
    skip_incomplete: Annotated[bool, Option("Leave out rows with a missing or unreadable value.")]
    fill_down: Annotated[bool, Option("Take an empty group, vertex or date to be the one above.")]
    date_order: Annotated[str | None, Option("dmy, mdy or ymd, for dates such as 03/04/21.")]
    decimal: Annotated[str | None, Option("point or comma, for numbers such as 1,234.")]
    encoding: Annotated[str | None, Option("The text's encoding, such as cp1251.")]
    delimiter: Annotated[str | None, Option("What parts columns: one character, tab or space.")]
    header: Annotated[str | int | bool | None, Option("yes, no, or the header's row number.")]
    row_names: Annotated[
        str | bool | None, Option("yes or no: whether the first column only names the rows.")
    ]
    footer: Annotated[int | None, Option("How many rows at the end are not in the table.", "N")]
    totals: Annotated[str | None, Option("skip or keep, for rows such as Total.")]
    comments: Annotated[str | None, Option("The mark that starts a comment line, or none.")]
    sheet: Annotated[str | None, Option("A workbook's sheet, by name or number from 1.")]
    cost_function: Annotated[
        str | Mapping[str, float] | None,
        Option('linear, constant, nlogn, or JSON such as {"power": 2}.'),
    ]
    hide_labels: Annotated[
        bool,
        Option(
            "Keep the labels from ordinary keys. By default, as the name had it.", is_flag=False
        ),
    ]
    weights_optional: Annotated[
        bool, Option("If the weights are in doubt, read none and do not refuse.", is_flag=False)
    ]


def _declared(annotation: object) -> Option:
    kind, option = get_args(annotation)
    declared: Option = replace(option, kind=kind) if kind in (bool, int | None) else option
    return declared


OPTIONS = {name: _declared(kind) for name, kind in ReadingOptions.__annotations__.items()}
