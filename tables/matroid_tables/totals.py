"""Rows of totals. A row is taken for one only if its numbers bear that out, since Total is also a
company, and a film begins with the word."""

import math
import re
from bisect import bisect_left
from functools import cached_property
from itertools import accumulate

from matroid_tables.errors import quoted, unreadable
from matroid_tables.numbers import count_up, is_number, spelled
from matroid_tables.packed import joined
from matroid_tables.source import AnySource
from matroid_tables.table import SAMPLE_ROWS, Flawed, Table
from matroid_tables.vocabulary import AMOUNT, KNOWN, MEASURE, MISSING, WEIGHT, meaning

_TOTAL = (
    r"(?:grand[ -]?|sub[ -]?|overall )?total(?:s|e|es|t)?|totaal|sum(?:me|ma|a)?|somme|razem|celkem"
    r"|(?:ins)?gesamt(?:summe|ergebnis)?|zwischensumme|toplam|итого|всего|合计|合計|总计|小计|합계|[Σ∑]"
)
_MEAN = r"average|mean|avg|mittelwert|moyenne"
_DRESSING = r"[\s*_=:.-]*+"
# The word alone says that the row is a total. Within other words, or as "All", it only may.
_CLEAR = re.compile(rf"{_DRESSING}(?:{_TOTAL})(?: ?\(.*\))?{_DRESSING}", re.IGNORECASE)
_POSSIBLE = re.compile(
    rf"\b(?:{_TOTAL}|{_MEAN})\b|^(?:all|overall)\b", re.IGNORECASE | re.MULTILINE
)
_STEMS = (
    "tota",
    "sum",
    "somme",
    "razem",
    "celkem",
    "gesamt",
    "toplam",
    "\nall",
    "\noverall",
    *_MEAN.split("|"),
    "итого",
    "всего",
    "计",
    "計",
    "합계",
    "Σ".lower(),
    "∑",
)
_SUM_FORMULA = re.compile(
    r"=\s*(SUM|SUBTOTAL|AVERAGE)\(\$?([A-Z]+)\$?\d+:\$?\2\$?\d", re.IGNORECASE
)
_SUMMED = frozenset({*KNOWN, *MEASURE, "row", "edge", "result", "general", "général"})
_SHORT_NAME = 3
# The share of a column's first cells that must be numbers for it to be added up.
_MOSTLY = 0.6


def without_totals(source: AnySource, table: Table) -> Table:
    if source.options.totals == "keep" or len(table) < 2:
        return table
    sums = _Sums(table)
    totals, doubtful = [], []
    for row in sums.suspects:
        verdict = sums.is_total(row)
        if verdict or (verdict is None and source.options.totals == "skip"):
            totals.append(row)
        elif verdict is None:
            doubtful.append(row)
        elif any(map(_CLEAR.fullmatch, table.row(row))):
            if source.options.totals == "skip":
                totals.append(row)
            else:
                source.notes.append("A row such as Total was read as an element (see --totals).")
    if doubtful:
        cells = quoted(" ".join(filter(None, table.row(doubtful[0]))))
        raise unreadable(
            f"{table.where(doubtful[:1])}, {cells}, may be a row of totals; give --totals skip if "
            "it is, or --totals keep if it is an element"
        )
    if totals:
        places = [table.places[row] for row in totals]
        source.skip_rows("row of totals", places, table.row(totals[0]), "; see --totals")
    return table.without(set(totals))


def is_total_name(name: str) -> bool:
    return _CLEAR.fullmatch(name) is not None or name == "All"  # as pandas calls a margin


def _has_a_stem(text: str) -> bool:
    """A test of a whole column in lower case, which is far quicker than the patterns are."""
    if text.isascii() and text.upper() == text:  # no letters at all
        return False
    lines = f"\n{text}"
    return any(stem in lines for stem in _STEMS) and _POSSIBLE.search(text) is not None


class _Sums:
    def __init__(self, table: Table) -> None:
        self._table, self._last = table, len(table) - 1
        samples = [table.sample(column) for column in range(len(table.names))]
        self._numeric = [
            column
            for column, cells in enumerate(samples)
            if sum(is_number(c) or isinstance(c, Flawed) for c in cells) > _MOSTLY * len(cells)
        ]
        self._textual = sorted(set(range(len(samples))) - set(self._numeric))
        self._worded = {
            row
            for cells in table.columns
            if _has_a_stem(joined(cells).lower())
            for row, cell in enumerate(cells)
            if _POSSIBLE.search(cell)
        }
        self.suspects = sorted(self._worded | ({self._last} if self._may_end_in_sums() else set()))

    def is_total(self, row: int) -> bool | None:
        """None if it cannot be told."""
        cells = self._table.row(row)
        numbers = [c for c in self._numeric if is_number(cells[c]) or isinstance(cells[c], Flawed)]
        matching = [column for column in numbers if self._adds_up(row, column)]
        others = [
            cell
            for column, cell in enumerate(cells)
            if column not in numbers and cell not in MISSING and not _POSSIBLE.search(cell)
        ]
        words = [cell for cell in cells if _POSSIBLE.search(cell)]
        is_clear, is_new = (
            any(map(_CLEAR.fullmatch, words)),
            self._ordinary_names.isdisjoint(others),
        )
        if not any(map(self._names_a_sum, words)):
            if not matching or len(matching) < len(numbers) or not is_new:
                return False
            if not (words or others):
                return True
            # One sum may be chance, and a short name is likelier to be an element's.
            return None if words or min(map(len, others)) > _SHORT_NAME else False
        amounts = [c for c in numbers if meaning(self._table.names[c]) in WEIGHT + AMOUNT]
        if not set(matching).isdisjoint(amounts or numbers[-1:]):
            # A subtotal repeats its group's name, but so does an edge to a vertex called Total.
            return (is_new and (is_clear or not others)) or self._all_add_up or None
        is_at_end = self._last - row < len(self.suspects) - bisect_left(self.suspects, row)
        if not (is_clear and is_at_end) or not all(map(is_number, others)):
            return False
        # What is left of the row is nothing, or the count of the rows.
        count = str(len(self._table) - len(self.suspects))
        return True if {*others, *(cells[column] for column in numbers)} <= {count} else None

    def _names_a_sum(self, cell: str) -> bool:
        """As "Total", "Total cost" and "East total" do, and "Total Recall" does not."""
        rest = _POSSIBLE.sub("", cell).strip(" :*_=.-")
        is_usual = meaning(rest).removesuffix("s") in _SUMMED or rest in self._table.names
        return bool(_CLEAR.fullmatch(cell)) or not rest or is_usual or rest in self._ordinary_names

    @cached_property
    def _all_add_up(self) -> bool:
        """Whether there are several suspects, each of which is the sum of the rows above it."""
        return len(self.suspects) > 1 and all(
            any(self._adds_up(row, column) for column in self._numeric) for row in self.suspects
        )

    @cached_property
    def _ordinary_names(self) -> set[str]:
        suspects, columns = set(self.suspects), self._table.columns
        return {c for i in self._textual for row, c in enumerate(columns[i]) if row not in suspects}

    @cached_property
    def _running(self) -> dict[int, list[float]]:
        """For each column of numbers, the sum of the ordinary rows above each row."""
        suspects = set(self.suspects)
        running = {}
        for column in self._numeric:
            cells = enumerate(self._table.columns[column])
            values = (0.0 if row in suspects else self._value(cell) for row, cell in cells)
            running[column] = [0.0, *accumulate(values)]
        return running

    def _adds_up(self, row: int, column: int) -> bool:
        """Whether the cell sums all the other rows, or those since the last suspect."""
        cell, running = self._table.columns[column][row], self._running[column]
        if isinstance(cell, Flawed):
            return _SUM_FORMULA.match(cell) is not None
        value, index = self._value(cell), bisect_left(self.suspects, row)
        start = self.suspects[index - 1] + 1 if index else 0
        count = len(self._table) - len(self.suspects)
        spans = [(running[-1], count)] if count > 1 and (start == row or row == self._last) else []
        spans += (
            [(running[-1], count)] if count > 1 and row > self._last - len(self.suspects) else []
        )
        if row > start and (len(self.suspects) > 1 or row - start > 1):
            spans.append((running[row] - running[start], row - start))
        if re.search(_MEAN, " ".join(self._table.row(row)), re.IGNORECASE):
            spans = [(total / terms, 1) for total, terms in spans]
        # Rounding errors of half a last place each add up like a random walk.
        decimals = re.search(r"[.,](\d{1,2})\D*$|[.,](\d{4,})\D*$", cell)
        unit = 10.0 ** -len(decimals[1] or decimals[2]) if decimals else 0
        return value != 0 and any(
            math.isclose(value, total, abs_tol=unit * math.sqrt(terms) * 0.75)
            for total, terms in spans
        )

    def _may_end_in_sums(self) -> bool:
        """Whether the last row, with no such word, is nameless or has several large numbers."""
        table, cells = self._table, self._table.row(self._last)
        numbers = [c for c in self._numeric if is_number(cells[c]) or isinstance(cells[c], Flawed)]
        numbers = [c for c in numbers if c >= table.row_names and not count_up(table.columns[c])]
        is_nameless = all(cells[column] in MISSING for column in self._textual)
        if is_nameless and (self._textual or not all(cells)):
            return bool(numbers) and len(table) > 2
        if not self._textual or len(numbers) < 2 or len(table) < 4:
            return False
        above = slice(min(self._last, SAMPLE_ROWS))
        return all(
            self._value(cells[c]) >= 0.99 * sum(map(self._value, table.columns[c][above]))
            for c in numbers
        )

    def _value(self, cell: str) -> float:
        mark = self._table.decimal or ","
        cell = cell.removesuffix("%").rstrip()
        return float(spelled(cell, mark) or spelled(cell, "," if mark == "." else ".") or 0)
