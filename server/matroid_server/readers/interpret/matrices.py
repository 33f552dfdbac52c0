"""A matrix as the linear matroid of its columns."""

import math
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from matroid_common.tables.errors import bad_option, check_limit, unreadable
from matroid_common.tables.numbers import decimal_mark, is_number, not_a_number, spelled
from matroid_common.tables.source import Source
from matroid_common.text import quoted
from matroid_server import limits
from matroid_server.errors import InputError
from matroid_server.matroids.values import rational
from matroid_server.readers.formats.format import Matrix
from matroid_server.readers.interpret.columns import Columns, Fields

_FRACTION = re.compile(r"[-+]?\d{1,400}/\d{1,400}", re.ASCII)
_PRIME = re.compile(r"(?:gf)?\(?(\d{1,400})\)?", re.ASCII)
# Looking for rounding takes about a second for this many entries.
_MOST_CHECKED = 100_000
# With fewer digits, as in 0.5, an entry is likelier to be meant exactly.
_FEWEST_ROUNDED_DIGITS = 3
# Beyond these, a float's digits are the dust of binary arithmetic.
_MOST_DIGITS = 13


def fields(source: Source, matrix: Matrix) -> Fields:
    given = source.options.field or "rational"
    prime = _PRIME.fullmatch(given)
    if not prime and given != "rational":
        raise bad_option(f"--field is 'rational' or a prime, not {quoted(given)}")
    if source.options.family not in (None, "linear"):
        raise bad_option("a matrix that is not square can only be read as --family linear")
    field = int(prime[1]) if prime else given
    if not prime:
        _note_rounding(source, matrix)
    return {"columns": matrix.columns, "field": field, "labels": matrix.labels}


def read_table(columns: Columns) -> Fields:
    """A header holds the labels, and a first column of words or under no name holds row names."""
    source, table = columns.source, columns.table
    if source.options.weight_column or source.options.label:
        raise bad_option("a matrix has no column of weights or labels; see --weights-file")
    if not table.names:
        raise unreadable("the matrix has no columns")
    check_limit("the size of the matrix", len(table) * len(table.names), limits.MAX_MATRIX_CELLS)
    used = list(range(len(table.names)))
    words = not any(is_number(cell) or _FRACTION.fullmatch(cell) for cell in table.columns[0])
    is_guessed = source.options.row_names is None and words
    if len(used) > 1 and len(table) and (table.row_names or is_guessed):
        source.notes.append("The first column was read as the names of the rows (see --row-names).")
        used = used[max(1, table.row_names) :]
    decimal = decimal_mark(source, table, used)

    def entry(row: int, column: int) -> int | str:
        cell = table.columns[column][row]
        text = cell if _FRACTION.fullmatch(cell) else spelled(cell, decimal)
        if text is None:
            table.refuse(row, column, not_a_number(source, cell, decimal))
        return int(text) if text.lstrip("-").isdigit() else text

    entries = [[entry(row, column) for row in range(len(table))] for column in used]
    labels = [table.names[column] for column in used] if any(table.names) else None
    return fields(source, Matrix(entries, labels))


def _note_rounding(source: Source, matrix: Matrix) -> None:
    """Entries are exact, so a column that was computed from others and rounded is independent."""
    columns = matrix.columns
    size = sum(map(len, columns))
    if size > _MOST_CHECKED or all(type(entry) is int for column in columns for entry in column):
        return
    try:
        exact = [[Fraction(rational(entry, "")) for entry in column] for column in columns]
        floats = np.array(exact, np.float64)
    except (InputError, OverflowError):  # The definition's own check reports the first.
        return
    # In units of its last digit, each entry is off by a half at most. Such errors, if they are
    # unrelated, move no singular value by much more than this.
    noise = 0.3 * sum(map(math.sqrt, floats.shape))
    units = np.array([[_last_digit(column)] for column in floats])
    rough = int((np.linalg.svd(floats / units, compute_uv=False) > noise).sum())
    if rough < min(floats.shape) and rough < (rank := _rank(exact)):
        source.notes.append(
            f"The rank is {rank:,}, but it is {rough:,} to within rounding: some column is nearly "
            "a combination of others. Entries are read exactly, so if it was computed from them, "
            "leave it out or write it with fractions, such as 1/3."
        )


def _last_digit(column: NDArray[np.float64]) -> float:
    """The unit that a column seems rounded to. Whole numbers and short decimals count as exact."""
    largest = float(np.abs(column).max())
    if not 1e-200 < largest < 1e200:
        return largest * 1e-12 or 1
    digits = max(
        len(Decimal(repr(entry)).normalize().as_tuple().digits) for entry in column.tolist()
    )
    if digits < _FEWEST_ROUNDED_DIGITS or (column == np.trunc(column)).all():
        digits = _MOST_DIGITS
    return 10.0 ** (math.floor(math.log10(largest)) + 1 - min(digits, _MOST_DIGITS))


def _rank(columns: list[list[Fraction]]) -> int:
    """Modulo a large prime, where it is never too high and all but never too low."""
    from flint import nmod_mat  # slow to import

    prime = 2**61 - 1
    residues = [[x.numerator * pow(x.denominator, prime - 2, prime) for x in c] for c in columns]
    return int(nmod_mat(residues, prime).rank())
