"""A matrix as the linear matroid of its columns."""

import re

from matroid_common.tables.errors import bad_option, check_limit, unreadable
from matroid_common.tables.numbers import decimal_mark, is_number, not_a_number, spelled
from matroid_common.tables.source import Source
from matroid_common.text import quoted
from matroid_server import limits
from matroid_server.readers.formats.format import Matrix
from matroid_server.readers.interpret.columns import Columns, Fields

_FRACTION = re.compile(r"[-+]?\d{1,400}/\d{1,400}", re.ASCII)
_PRIME = re.compile(r"(?:gf)?\(?(\d{1,400})\)?", re.ASCII)


def fields(source: Source, matrix: Matrix) -> Fields:
    given = source.options.field or "rational"
    prime = _PRIME.fullmatch(given)
    if not prime and given != "rational":
        raise bad_option(f"--field is 'rational' or a prime, not {quoted(given)}")
    if source.options.family not in (None, "linear"):
        raise bad_option("a matrix that is not square can only be read as --family linear")
    field = int(prime[1]) if prime else given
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
