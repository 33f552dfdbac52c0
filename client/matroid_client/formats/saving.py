"""A result in a file, in the format that the file's name asks for."""

import os
from pathlib import Path

from matroid_client.errors import InvalidInput
from matroid_client.formats.files import write_atomically
from matroid_client.formats.result_csv import to_csv
from matroid_client.formats.result_json import to_json
from matroid_client.oracle.protocol import Oracle
from matroid_client.results import Result


def save(result: Result, path: str | os.PathLike[str], oracle: Oracle | None = None) -> None:
    """Write a `.json` file, or a `.csv` file with the labels of `oracle`, whole or not at all."""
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
