"""A weights file: one number a line in element order, or a table of elements and weights."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from matroid_client.errors import InvalidInput
from matroid_client.files import read_bytes
from matroid_common.tables.errors import TableError

DecimalMark = Literal["point", "comma"]

log = logging.getLogger("matroid_client")


def read_weights(
    path: str | os.PathLike[str], labels: Sequence[str], *, decimal: DecimalMark | None = None
) -> list[float]:
    """Read a weights file: one number a line in element order, or a table of labels and weights.

    In place of a label, a row may have an edge's two ends or the element's number from 0. The file
    may be text, a workbook or JSON, and may be compressed. What had to be assumed is logged.

    Args:
        path: The file.
        labels: The matroid's labels, as in `oracle.labels`. The result has a weight for each.
        decimal: "point" or "comma", to settle numbers such as 1,234.

    Example:
        >>> import pathlib, matroid_client as mc
        >>> _ = pathlib.Path("tolls.csv").write_text("label,weight\\nb -- c,2.5\\na -- b,4\\n")
        >>> mc.read_weights("tolls.csv", ["a -- b", "b -- c"])
        [4, 2.5]
    """
    from matroid_client.formats.weights_table import weights_in  # slow to import

    if decimal not in (None, "point", "comma"):
        raise InvalidInput(f"the decimal mark is 'point' or 'comma', not {decimal!r}")
    try:
        weights, notes = weights_in(read_bytes(Path(path)), labels, decimal)
    except TableError as refusal:
        raise InvalidInput(f"{path}: {refusal}") from None
    for note in notes:
        log.warning("%s: %s", path, note)
    return weights
