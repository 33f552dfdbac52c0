"""Rows of totals.

A row is taken for one only if its numbers bear that out, since Total is also a company, and
Total Recall is a film.
"""

import math
import re
from bisect import bisect_left
from enum import Enum, auto
from functools import cache, cached_property
from itertools import accumulate

from matroid_common.tables.errors import unreadable
from matroid_common.tables.numbers import count_up, holds_numbers, is_number, spelled
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Flawed, Table, joined
from matroid_common.tables.vocabulary import AMOUNT, KNOWN, MEASURE, MISSING, WEIGHT, meaning
from matroid_common.text import quoted

_TOTALS = """total totals totale totales totalt totaal sum summe summa suma somme razem celkem
gesamt gesamtsumme gesamtergebnis insgesamt zwischensumme toplam итого всего
合计 合計 总计 小计 합계 Σ ∑"""
_MEANS = "average mean avg mittelwert moyenne"
_TOTAL = rf"(?:grand[ -]?|sub[ -]?|overall )?(?:{'|'.join(_TOTALS.split())})"
_MEAN = re.compile("|".join(_MEANS.split()), re.IGNORECASE)
# The word alone says that the row is a total. Among other words, or as "All", it only may be.
_CLEAR = re.compile(rf"[\s*_=:.-]*+{_TOTAL}(?: ?\(.*\))?[\s*_=:.-]*+", re.IGNORECASE)
_POSSIBLE = re.compile(rf"\b(?:{_TOTAL}|{_MEAN.pattern})\b|^(?:all|overall)\b", re.I | re.MULTILINE)
# What a total may be of, as in "Total cost".
_SUMMED = frozenset({*KNOWN, *MEASURE, "row", "edge", "result", "general", "général"})
# A name of no more letters than this is no word for a total in any language.
_SHORT_NAME = 3

_SUM_FORMULA = re.compile(r"=\s*(SUM|SUBTOTAL|AVERAGE)\(\$?([A-Z]+)\$?\d+:\$?\2\$?\d", re.I)
# A number's decimal places. Three digits may as well follow a thousands mark.
_DECIMALS = re.compile(r"[.,](\d{1,2}|\d{4,})\D*$")
# Rounding errors add up like a random walk. This is some 2.6 standard deviations of one of them,
# in units of the last decimal place.
_ROUNDING = 0.75
# A sum may be a little below its terms, if they were rounded up.
_NEARLY = 0.99


class _Verdict(Enum):
    TOTAL = auto()
    ELEMENT = auto()
    DOUBTFUL = auto()


def is_total_name(name: str) -> bool:
    return _CLEAR.fullmatch(name) is not None or name == "All"  # as pandas calls a margin


def without_totals(source: Source, table: Table) -> Table:
    choice = source.options.totals
    if choice == "keep" or len(table) < 2:
        return table
    suspects, totals = _Suspects(table), []
    for row in suspects.rows:
        verdict, cells = suspects.verdict(row), table.row(row)
        is_so_called = any(map(_CLEAR.fullmatch, cells))
        if verdict is _Verdict.ELEMENT and not is_so_called:
            continue
        if verdict is _Verdict.TOTAL or choice == "skip":
            totals.append(row)
        elif verdict is _Verdict.ELEMENT:
            source.notes.append("A row such as Total was read as an element (see --totals).")
        else:
            raise unreadable(
                f"{table.where([row])}, {quoted(' '.join(filter(None, cells)))}, may be a row of "
                "totals; give --totals skip if it is, or --totals keep if it is an element"
            )
    if totals:
        places = [table.places[row] for row in totals]
        source.skip_rows("row of totals", places, table.row(totals[0]), "; see --totals")
    return table.without(set(totals))


class _Suspects:
    """The rows that have a word such as Total, and a last row that looks like sums without one."""

    def __init__(self, table: Table) -> None:
        self._table, self._last = table, len(table) - 1
        self._numeric = _numeric_columns(table)
        self._textual = sorted(set(range(len(table.names))) - set(self._numeric))
        worded = {
            row
            for cells in table.columns
            if _may_have_the_word(joined(cells).lower())
            for row, cell in enumerate(cells)
            if _POSSIBLE.search(cell)
        }
        self.rows = sorted(worded | ({self._last} if self._may_end_in_sums() else set()))
        self._sums = _Sums(table, self.rows)

    def verdict(self, row: int) -> _Verdict:
        cells, numbers = self._table.row(row), self._numbers_in(row)
        words = list(filter(_POSSIBLE.search, cells))
        names = [
            cell
            for column, cell in enumerate(cells)
            if column not in numbers and cell not in MISSING and cell not in words
        ]
        is_mean = any(map(_MEAN.search, words))
        matching = {column for column in numbers if self._sums.match(row, column, mean=is_mean)}
        is_new = self._ordinary_names.isdisjoint(names)

        if not any(map(self._names_a_sum, words)):
            # Without the word, every number must be a sum, and even that may be chance.
            if not (matching and matching == set(numbers) and is_new):
                return _Verdict.ELEMENT
            if not (words or names):
                return _Verdict.TOTAL
            is_short = not words and min(map(len, names)) <= _SHORT_NAME
            return _Verdict.ELEMENT if is_short else _Verdict.DOUBTFUL

        is_clear = any(map(_CLEAR.fullmatch, words))
        amounts = [c for c in numbers if meaning(self._table.names[c]) in WEIGHT + AMOUNT]
        if not matching.isdisjoint(amounts or numbers[-1:]):
            # A subtotal repeats its group's name, but so does an edge to a vertex called Total.
            if (is_new and (is_clear or not names)) or self._all_add_up:
                return _Verdict.TOTAL
            return _Verdict.ELEMENT if is_mean else _Verdict.DOUBTFUL

        later = len(self.rows) - bisect_left(self.rows, row) - 1
        is_at_end = row + later == self._last
        if not (is_clear and is_at_end and all(map(is_number, names))):
            return _Verdict.ELEMENT
        # All that is left in the row is nothing, or the count of the other rows.
        rest = {*names, *(cells[column] for column in numbers)}
        is_a_count = rest <= {str(len(self._table) - len(self.rows))} and len(words) == 1
        return _Verdict.TOTAL if is_a_count else _Verdict.DOUBTFUL

    def _numbers_in(self, row: int) -> list[int]:
        cells = self._table.row(row)
        return [c for c in self._numeric if is_number(cells[c]) or isinstance(cells[c], Flawed)]

    def _names_a_sum(self, cell: str) -> bool:
        """As "Total", "Total cost" and "East total" do, and "Total Recall" does not."""
        rest = _POSSIBLE.sub("", cell).strip(" :*_=.-")
        is_usual = meaning(rest).removesuffix("s") in _SUMMED or rest in self._table.names
        return bool(_CLEAR.fullmatch(cell)) or not rest or is_usual or rest in self._ordinary_names

    @cached_property
    def _all_add_up(self) -> bool:
        """Whether there are several suspects, and each has a sum in some column."""
        return len(self.rows) > 1 and all(
            any(self._sums.match(row, column) for column in self._numeric) for row in self.rows
        )

    @cached_property
    def _ordinary_names(self) -> set[str]:
        suspects, columns = set(self.rows), self._table.columns
        return {c for i in self._textual for row, c in enumerate(columns[i]) if row not in suspects}

    def _may_end_in_sums(self) -> bool:
        """Whether the last row is nameless, or has several numbers that are large enough."""
        table, cells = self._table, self._table.row(self._last)
        numbers = [
            column
            for column in self._numbers_in(self._last)
            if column >= table.row_names and not count_up(table.columns[column])
        ]
        is_nameless = all(cells[column] in MISSING for column in self._textual)
        if is_nameless and (self._textual or not all(cells)):
            return bool(numbers) and len(table) > 2
        is_telling = bool(self._textual) and len(numbers) > 1 and len(table) > 3
        return is_telling and all(_outweighs_first_rows(table, column) for column in numbers)


def _may_have_the_word(text: str) -> bool:
    """A test of a whole column in lower case, which is far quicker than the pattern alone."""
    if text.isascii() and text.upper() == text:  # no letters at all
        return False
    words = f"{_TOTALS} {_MEANS} all".lower().split()
    return any(word in text for word in words) and _POSSIBLE.search(text) is not None


def _numeric_columns(table: Table) -> list[int]:
    return [
        column
        for column in range(len(table.names))
        if holds_numbers(table, column) or any(isinstance(c, Flawed) for c in table.sample(column))
    ]


def _outweighs_first_rows(table: Table, column: int) -> bool:
    """A quick test of whether the last cell could be the sum of all the others."""
    cells = table.columns[column]
    first = cells[: min(len(cells) - 1, SAMPLE_ROWS)]
    return _value(table, cells[-1]) >= _NEARLY * sum(_value(table, cell) for cell in first)


class _Sums:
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
