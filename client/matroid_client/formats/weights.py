"""A weights file: one number a line in element order, or a table of labels and weights."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path

from matroid_client.errors import InvalidInput
from matroid_client.formats.decoding import decodings
from matroid_client.formats.documents import Malformed
from matroid_client.formats.files import read_bytes
from matroid_client.formats.numerals import DecimalMark, parse_number
from matroid_client.formats.weights_layout import Cell, find_weights
from matroid_client.text import quoted

log = logging.getLogger("matroid_client")


def read_weights(
    path: str | os.PathLike[str], labels: Sequence[str], *, decimal: DecimalMark | None = None
) -> list[float]:
    """Read a weights file: one number a line in element order, or a table of labels and weights.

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
    if decimal not in (None, "point", "comma"):
        raise InvalidInput(f"the decimal mark is 'point' or 'comma', not {decimal!r}")
    refusals = []
    # The right code page is the one in which the file's labels are the matroid's.
    for text in decodings(read_bytes(Path(path))):
        try:
            cells, delimiter = find_weights(text, labels, decimal)
            return _numbers(cells, decimal or _decimal_mark(cells, delimiter))
        except Malformed as refusal:
            refusals.append(refusal)
    raise InvalidInput(f"{path}: {refusals[0]}")


def _numbers(cells: Sequence[Cell], decimal: DecimalMark) -> list[float]:
    numbers = []
    for line, text in cells:
        if not text:
            raise Malformed(f"line {line} has no weight")
        if (number := parse_number(text, decimal)) is None:
            raise Malformed(
                f"line {line}: {quoted(text)} is not a finite number with a decimal {decimal}"
            )
        numbers.append(number)
    return numbers


def _decimal_mark(cells: Sequence[Cell], delimiter: str | None) -> DecimalMark:
    """The mark of the first number that can be read in one way only."""
    doubtful = None
    for cell in sorted(cells):
        point, comma = parse_number(cell.text, "point"), parse_number(cell.text, "comma")
        if (point is None) != (comma is None):
            return "comma" if point is None else "point"
        if point != comma:
            doubtful = doubtful or cell
    if doubtful is None:
        return "point"
    doubt = f"line {doubtful.line}: {quoted(doubtful.text)} may have a decimal or a thousands mark"
    if "," in doubtful.text or delimiter == ";":
        raise Malformed(f"{doubt}; give --weights-decimal point or --weights-decimal comma")
    if delimiter != ",":
        log.warning("weights file, %s; it was read as a decimal (see --weights-decimal)", doubt)
    return "point"
