"""Results as CSV, for a spreadsheet. Only the JSON form holds the proofs that `verify` needs."""

import csv
import io
import re
from collections.abc import Iterable

from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def to_csv(result: Result, oracle: Oracle) -> str:
    """A header and a row for each element or run. `oracle` gives labels and is asked nothing."""
    return rows_to_csv(result.csv_rows(oracle))


def rows_to_csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    """The cell, with an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, tuple):
        return " ".join(map(str, cell))
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return f"'{cell}"
    return cell
