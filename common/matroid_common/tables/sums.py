"""Whether a cell is the sum of other cells in its column."""

import math
import re
from bisect import bisect_left
from functools import cache
from itertools import accumulate

from matroid_common.tables.numbers import holds_numbers, spelled
from matroid_common.tables.table import SAMPLE_ROWS, Flawed, Table

_SUM_FORMULA = re.compile(r"=\s*(SUM|SUBTOTAL|AVERAGE)\(\$?([A-Z]+)\$?\d+:\$?\2\$?\d", re.I)
# A number's decimal places. Three digits may as well follow a thousands mark.
_DECIMALS = re.compile(r"[.,](\d{1,2}|\d{4,})\D*$")
# Rounding errors add up like a random walk. This is some 2.6 standard deviations of one of them,
# in units of the last decimal place.
_ROUNDING = 0.75
# A sum may be a little below its terms, if they were rounded up.
_NEARLY = 0.99


def numeric_columns(table: Table) -> list[int]:
    return [
        column
        for column in range(len(table.names))
        if holds_numbers(table, column) or any(isinstance(c, Flawed) for c in table.sample(column))
    ]


def outweighs_first_rows(table: Table, column: int) -> bool:
    """A quick test of whether the last cell could be the sum of all the others."""
    cells = table.columns[column]
    first = cells[: min(len(cells) - 1, SAMPLE_ROWS)]
    return _value(table, cells[-1]) >= _NEARLY * sum(_value(table, cell) for cell in first)


class Sums:
    """Sums of the ordinary rows: those that are not among the sorted `suspects`."""

    def __init__(self, table: Table, suspects: list[int]) -> None:
        self._table, self._suspects = table, suspects
        self._sums_above = cache(self._running_sums)

    def match(self, row: int, column: int, *, mean: bool = False) -> bool:
        """Whether a suspect's cell is a total or a subtotal, or else the `mean` of such rows."""
        cell = self._table.columns[column][row]
        if isinstance(cell, Flawed):
            return _SUM_FORMULA.match(cell) is not None
        value, decimals = _value(self._table, cell), _DECIMALS.search(cell)
        last_place = 10.0 ** -len(decimals[1]) if decimals else 0
        spans = self._spans(row, column)
        if mean:
            spans = [(total / terms, 1) for total, terms in spans]
        return value != 0 and any(
            math.isclose(value, total, abs_tol=_ROUNDING * last_place * math.sqrt(terms))
            for total, terms in spans
        )

    def _spans(self, row: int, column: int) -> list[tuple[float, int]]:
        """What the row could add up, each as its sum and its number of terms."""
        above, suspects = self._sums_above(column), self._suspects
        index = bisect_left(suspects, row)
        start = suspects[index - 1] + 1 if index else 0
        ordinary = len(self._table) - len(suspects)
        spans = []
        # A grand total is at the top, at the end or right after a subtotal.
        if ordinary > 1 and (row == start or row >= ordinary):
            spans.append((above[-1], ordinary))
        # A lone suspect that equals the one row above it proves nothing.
        if row - start > (len(suspects) == 1):
            spans.append((above[row] - above[start], row - start))
        return spans

    def _running_sums(self, column: int) -> list[float]:
        suspects, cells = set(self._suspects), enumerate(self._table.columns[column])
        values = (0.0 if row in suspects else _value(self._table, cell) for row, cell in cells)
        return [0.0, *accumulate(values)]


def _value(table: Table, cell: str) -> float:
    mark, cell = table.decimal or ",", cell.removesuffix("%").rstrip()
    return float(spelled(cell, mark) or spelled(cell, "," if mark == "." else ".") or 0)
