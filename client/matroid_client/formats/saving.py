"""A result in a file, in the format that the file's name asks for."""

import csv
import io
import os
import re
from collections.abc import Iterable
from pathlib import Path

from matroid_client.errors import InvalidInput
from matroid_client.files import write_atomically
from matroid_client.formats.result_json import to_json
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result


def save(result: Result, path: str | os.PathLike[str], oracle: Oracle | None = None) -> None:
    """Write a result to a file, whole or not at all.

    Args:
        result: What a task, `verify` or `compare` returned.
        path: A name that ends in `.json`, which `load` can read, or in `.csv`, for a spreadsheet.
        oracle: Gives the labels for a `.csv` file. It is asked no query.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(3, lambda chosen: len(chosen) <= 1, labels=["a", "b", "c"])
        >>> mc.save(mc.rank(oracle), "basis.csv", oracle)
    """
    path = Path(path)
    if not is_csv(path):
        write_atomically(path, to_json(result).encode())
        return
    if oracle is None:
        raise InvalidInput("saving a result as CSV takes the oracle, for its labels")
    text = to_csv(result, oracle)
    # Without the mark, Excel takes UTF-8 for the local code page.
    encoding = "ascii" if text.isascii() else "utf-8-sig"
    write_atomically(path, text.encode(encoding, errors="backslashreplace"))


def is_csv(path: Path) -> bool:
    """Whether `path` asks for CSV rather than JSON. A name with no extension asks for JSON."""
    suffix = path.suffix.lower()
    if suffix not in (".csv", ".json", ""):
        raise InvalidInput(f"cannot tell what to write to {path}: end its name in .json or .csv")
    return suffix == ".csv"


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
