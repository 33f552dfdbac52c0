"""What a table's columns hold, as far as that bears on which of them are the ends of edges."""

import re
from functools import cache
from itertools import combinations, islice

from matroid_common.tables import vocabulary
from matroid_common.tables.dates import is_moment
from matroid_common.tables.numbers import holds_numbers
from matroid_common.tables.table import Table
from matroid_common.tables.vocabulary import MISSING, meaning

Pair = tuple[int, int]

AMOUNTS = frozenset({*vocabulary.WEIGHT, *vocabulary.AMOUNT, *vocabulary.MEASURE})
COMPARED_COLUMNS = 10
"""Each of these is compared with each."""

# Among this many rows, two columns of the same vertices are all but sure to share one.
_COMPARED_ROWS = 100_000
_ATTRIBUTES = AMOUNTS | vocabulary.CATEGORY | {*vocabulary.LABEL, *vocabulary.SERIAL, "date"}
# 7, 7.0, or 7.000e+00 as numpy.savetxt writes it.
_WHOLE = re.compile(r"[-+]?\d+([.,]0*)?|\d\.\d+e\+\d+")


class Contents:
    def __init__(self, table: Table) -> None:
        self.table = table
        self.is_text = cache(self._is_text)
        self._names = cache(self._distinct_names)

    def open_columns(self) -> list[int]:
        """The columns that are neither empty nor row names, and whose names give no other use."""
        table = self.table
        return [
            column
            for column in range(table.row_names, len(table.names))
            if not _is_attribute(table.names[column])
            if any(table.columns[column]) or not len(table)
        ]

    def linked(self, first: int, second: int) -> bool:
        """Whether two columns share a name."""
        if not set(self.table.sample(first)).isdisjoint(self.table.sample(second)):
            return True
        return not self._names(first).isdisjoint(self._names(second))

    def links(self, columns: list[int]) -> list[Pair]:
        return [pair for pair in combinations(columns[:COMPARED_COLUMNS], 2) if self.linked(*pair)]

    def has_fractions(self, column: int) -> bool:
        sample = self.table.sample(column)
        has_mark = any(re.search(r"\d[.,]\d", cell) for cell in sample)
        is_whole = all(map(_WHOLE.fullmatch, sample))
        return has_mark and not is_whole and holds_numbers(self.table, column)

    def is_constant(self, column: int) -> bool:
        return len(self.table) > 1 and len(set(self.table.sample(column))) == 1

    def is_distinct(self, column: int) -> bool:
        """Whether no name repeats, in enough rows for that to be more than chance."""
        rows = min(len(self.table), _COMPARED_ROWS)
        return rows > 2 and len(self._names(column)) == rows

    def _is_text(self, column: int) -> bool:
        sample = self.table.sample(column)
        is_time = all(is_moment(cell) and any(map(str.isdigit, cell)) for cell in sample)
        is_flag = {cell.lower() for cell in sample} <= {"true", "false", "yes", "no"}
        is_flawed = self.table.flaw(column) is not None
        return not (is_time or is_flag or is_flawed or holds_numbers(self.table, column))

    def _distinct_names(self, column: int) -> set[str]:
        cells = islice(self.table.columns[column], _COMPARED_ROWS)
        return {cell.removesuffix(".0") for cell in cells} - MISSING


def _is_attribute(name: str) -> bool:
    """An edge's own id is one. A name such as user_id is a vertex's."""
    words = vocabulary.words(name)
    is_own = len(words) == 1 or words[:1] in (["edge"], ["link"], ["row"])
    return meaning(name) in _ATTRIBUTES or (is_own and vocabulary.is_identifier(name))
