"""A table whose rows are elements. Only the columns that the user names are read."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from matroid_client.algorithms.arrays import Floats
from matroid_common.tables.errors import unreadable
from matroid_common.tables.layout import read_table
from matroid_common.tables.names import incomplete_advice, nameless_rows, note_similar_names
from matroid_common.tables.numbers import are_plain_numbers, is_number, is_value, read_numbers
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.source import Source
from matroid_common.tables.vocabulary import LABEL, MISSING, meaning
from matroid_common.text import counted

Named = tuple[str, str]
"""A column as the user typed it, and the option that it was typed after."""


class _Options(ReadOptions):
    named: tuple[str, ...] = ()

    def column_names(self) -> list[str]:
        return [*super().column_names(), *self.named]


class Rows:
    """The rows that have a value in each named column. Any fault raises `TableError`.

    `groups` hold a name each, `numbers` a number, and `lists` any number of items.
    """

    def __init__(
        self,
        content: bytes,
        reading: Mapping[str, Any],
        *,
        groups: Sequence[Named],
        numbers: Sequence[Named],
        lists: Sequence[Named],
    ) -> None:
        named = [*groups, *numbers, *lists]
        options = _Options.parse(reading).model_copy(update={"named": [n for n, _ in named]})
        self._source = Source(content, options)
        self._table = read_table(self._source)
        self._column = {name: self._table.find(name, option) for name, option in named}
        self._groups = [self._column[name] for name, _ in groups]
        if options.fill_down:
            self._fill_down()
        lacking: set[int] = set()
        for name, _ in groups:
            lacking.update(self._lacking(name, self._nameless(name)))
        for name, _ in numbers:
            lacking.update(self._lacking(name, self._not_numbers(name), "is not a finite number"))
        for name, _ in lists:  # An empty list is a list.
            rows = [row for row in self._nameless(name) if self._cells(name)[row]]
            lacking.update(self._lacking(name, rows))
        self._table = self._source.without_incomplete(self._table, lacking)
        if not len(self._table):
            raise unreadable("the table has no complete rows")

    def __len__(self) -> int:
        return len(self._table)

    @property
    def notes(self) -> list[str]:
        return self._source.all_notes()

    def names(self, name: str) -> list[str]:
        names = [unicodedata.normalize("NFC", cell) for cell in self._cells(name)]
        note_similar_names(self._source, names)
        return names

    def numbers(self, name: str) -> list[float]:
        return read_numbers(self._source, self._table, self._column[name])

    def costs(self, name: str) -> list[float]:
        costs = self.numbers(name)
        if min(costs) < 0:
            self._table.refuse(costs.index(min(costs)), self._column[name], "is a negative cost")
        return costs

    def lists(self, name: str) -> list[list[str]]:
        """The items between semicolons."""
        cells = [unicodedata.normalize("NFC", cell) for cell in self._cells(name)]
        lists = [list(filter(None, map(str.strip, cell.split(";")))) for cell in cells]
        note_similar_names(self._source, (item for own in lists for item in own))
        if max(map(len, lists)) < 2 and any("," in cell or "|" in cell for cell in cells):
            title = self._table.title(self._column[name])
            self._source.notes.append(f"Each cell of {title} is one item, as only ; parts items.")
        return lists

    def points(self, names: Sequence[str]) -> Floats:
        try:
            return np.array([self.numbers(name) for name in names], np.float64).T
        except OverflowError:
            raise unreadable("a number in the columns of --represent is too large") from None

    def labels(self) -> list[str] | None:
        """From --label, a column with a name such as "name", or words that tell the rows apart."""
        table, given = self._table, self._source.options.label
        if given is not None:
            found = [table.find(given, "--label")]
        else:
            unused = [c for c in range(len(table.names)) if c not in self._column.values()]
            found = [c for word in LABEL for c in unused if meaning(table.names[c]) == word]
            words = [c for c in unused if not any(map(is_value, table.sample(c)))]
            found += [c for c in words if len(set(table.columns[c])) == len(table)]
            found += [c for c in unused if meaning(table.names[c]) == "id"]
        for column in found:
            if any(table.columns[column]):
                return [cell or str(row) for row, cell in enumerate(table.columns[column])]
        return None

    def described(self) -> list[str]:
        """For want of labels: each row's groups, or else its number."""
        table = self._table
        cells = [
            [f"{table.names[c] or c + 1}={cell}" for cell in table.columns[c]] for c in self._groups
        ]
        return list(
            map(" ".join, zip(*cells, strict=True)) if cells else map(str, range(len(table)))
        )

    def _cells(self, name: str) -> Sequence[str]:
        return self._table.columns[self._column[name]]

    def _nameless(self, name: str) -> list[int]:
        return nameless_rows(self._source, self._table, self._column[name])

    def _not_numbers(self, name: str) -> list[int]:
        if are_plain_numbers(cells := self._cells(name)):
            return []
        bad = {cell for cell in set(cells) if not is_number(cell)}
        return [row for row, cell in enumerate(cells) if cell in bad]

    def _lacking(self, name: str, rows: list[int], fault: str = "is no name") -> list[int]:
        """The rows to leave out. Without --skip-incomplete, any such row is refused."""
        table, column = self._table, self._column[name]
        if (flaw := table.flaw(column)) is not None:
            table.refuse(flaw, column, "")
        if not rows or (self._source.options.skip_incomplete and len(rows) < len(table)):
            return rows
        advice = f"; {incomplete_advice(table, rows[0], column)}" if len(rows) < len(table) else ""
        if unread := [row for row in rows if table.columns[column][row] not in MISSING]:
            table.refuse(unread[0], column, fault + advice)
        if advice and column in self._groups and not table.columns[column][rows[0]]:
            advice += ", and --fill-down takes an empty cell to be the one above"
        verb = "has" if len(rows) == 1 else "have"
        raise unreadable(f"{table.where(rows)} {verb} no value in {table.title(column)}{advice}")

    def _fill_down(self) -> None:
        columns = list(self._table.columns)
        for column in self._groups:
            if gaps := columns[column].count(""):
                columns[column] = list(accumulate(columns[column], _own_or_above))
                count = counted(gaps - columns[column].count(""), "empty cell")
                self._source.notes.append(
                    f"Filled {count} of {self._table.title(column)} from above."
                )
        self._table = replace(self._table, columns=columns)


def _own_or_above(above: str, own: str) -> str:
    return own or above


def standardised(points: Floats) -> Floats:
    """Each column with mean 0 and population standard deviation 1. A constant one is all 0."""
    varies = points.min(axis=0) < points.max(axis=0)
    points = points / np.where(varies, np.abs(points).max(axis=0), 1)  # So no square overflows.
    spread = np.where(varies, points.std(axis=0), np.inf)
    scaled: Floats = (points - points.mean(axis=0)) / spread
    return scaled
