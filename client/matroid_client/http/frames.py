"""A DataFrame, an array or a sparse matrix as a file, so that one reader serves them and files.

Neither pandas nor SciPy is imported: their objects are known by what they can do.
"""

from collections.abc import Iterable, Sequence
from numbers import Number
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from matroid_client.errors import InvalidInput

# Nothing in a frame is a title, a comment or a note, so none of that is left to be guessed.
_PLAIN_CSV = {
    "filename": "frame.csv",
    "encoding": "utf-8",
    "delimiter": ",",
    "decimal": "point",
    "comments": "none",
    "footer": 0,
}


@runtime_checkable
class Array(Protocol):
    """A NumPy array, a pandas DataFrame or Series, or a SciPy sparse matrix."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Tabular = Array | Sequence[Sequence[object]]


class Written(NamedTuple):
    content: bytes
    options: dict[str, object]
    """The reading options that say how it was written."""


def is_tabular(value: object) -> bool:
    return isinstance(value, Array | list | tuple)


def written(table: Any, *, as_assignment: bool = False) -> Written:
    """The file that holds a frame or an array.

    As an assignment, an array is always a matrix, and its rows and columns count from 0.
    """
    if hasattr(table, "tocoo"):
        return Written(_matrix_market(table.tocoo()), {"filename": "matrix.mtx"})
    if hasattr(table, "to_frame"):  # a Series
        table = table.to_frame("weight" if table.name is None else table.name)
    if hasattr(table, "columns") and hasattr(table, "index"):
        return _frame(table, as_assignment)
    if hasattr(table, "columns") and hasattr(table, "to_pandas"):  # Polars
        return _frame(table.to_pandas(), as_assignment)
    array = table if isinstance(table, np.ndarray) else np.array(table, object)
    if array.ndim != 2:
        raise InvalidInput(
            f"expected rows of equal length, and this array has the shape {array.shape}"
        )
    array = np.ma.filled(array.astype(object), np.nan) if np.ma.is_masked(array) else array
    rows = map(_cells, np.asarray(array))
    if not as_assignment:
        return Written(_csv(rows), _PLAIN_CSV | {"header": "no"})
    header = ["", *map(str, range(array.shape[1]))]
    lines = _csv([header]) + _csv([str(number), *row] for number, row in enumerate(rows))
    options = {"header": 1, "row_names": "yes", "format": "adjacency-matrix"}
    return Written(lines, _PLAIN_CSV | options)


def _frame(frame: Any, as_assignment: bool) -> Written:
    index, options = frame.index, _PLAIN_CSV | {"header": 1}
    names = [
        " ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns
    ]
    columns = [frame.iloc[:, column] for column in range(len(names))]
    # The default index says nothing, but an assignment may need it to name the rows.
    is_default = index.names == [None] and index.dtype.kind in "iu"
    are_numbers = all(column.dtype.kind in "iuf" for column in columns)
    has_ids = any(str(name).lower().endswith("id") for name in names[:1])
    if not is_default or (as_assignment and are_numbers and not has_ids):
        names = [*(name or "" for name in index.names), *names]
        columns = [*map(index.get_level_values, range(index.nlevels)), *columns]
        if as_assignment:
            options["row_names"] = "yes"
        if as_assignment and are_numbers and index.nlevels == 1 and _are_numbered(frame.columns):
            options["format"] = "adjacency-matrix"
    cells = [
        ["" if gap else cell for cell, gap in zip(_cells(_values(c)), c.isna(), strict=True)]
        for c in columns
    ]
    header = [_quoted(str(name)) for name in names]
    return Written(_csv([header]) + _csv(zip(*cells, strict=True)), options)


def _are_numbered(columns: Any) -> bool:
    return bool(columns.dtype.kind in "iu")


def _values(column: Any) -> Any:
    """A column's values. Dates go as pandas writes them, without a time of day if none has one."""
    if column.dtype.kind == "M":
        return column.astype(str).to_numpy(object)
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.to_numpy(object)


def _cells(values: Any) -> list[str]:
    """Numbers with all their digits, and text in quotes, so that "NA" stays a name."""
    if values.dtype.kind in "iu" or values.dtype == np.float64:
        return list(map(repr, values.tolist()))
    return [
        "NA" if value is None else str(value) if isinstance(value, Number) else _quoted(str(value))
        for value in values
    ]


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _csv(rows: Iterable[Iterable[str]]) -> bytes:
    return "".join(",".join(row) + "\n" for row in rows).encode(errors="replace")


def _matrix_market(matrix: Any) -> bytes:
    matrix = matrix.copy()
    matrix.sum_duplicates()
    values = matrix.data.astype(int) if matrix.dtype == bool else matrix.data
    entries = zip((matrix.row + 1).tolist(), (matrix.col + 1).tolist(), _cells(values), strict=True)
    lines = [
        "%%MatrixMarket matrix coordinate real general",
        f"{matrix.shape[0]} {matrix.shape[1]} {matrix.nnz}",
        *(f"{row} {column} {value}" for row, column, value in entries),
    ]
    return "\n".join([*lines, ""]).encode()
