"""Which text in a weights file is which element's weight.

Titles and headers may be skipped freely, since every element must get exactly one weight.
"""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matroid_client.formats.documents import Malformed
from matroid_client.formats.numerals import DecimalMark, is_number
from matroid_client.text import counted, quoted

_DELIMITERS = ("\t", ";", ",", "|", " ")
_PADDING = " \t\u00a0;,|"
_COMMENTS = ("#", "%", "//")
_WEIGHT_NAMES = ("weight", "weights")
# Enough lines to get past any title and to tell the layouts apart.
_SAMPLE_LINES = 200
# Lines such as "7,5" look like a table when nearly all of them start with a different element.
_NEARLY_ALL = 0.9


class Cell(NamedTuple):
    line: int
    text: str


class _Row(NamedTuple):
    line: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class _Elements:
    """The elements that a label or a number in the file stands for."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = labels
        self._by_label = defaultdict(list)
        for element, label in enumerate(labels):
            self._by_label[_normal(label)].append(element)

    def labelled(self, text: str) -> list[int]:
        # An apostrophe is how CSV output keeps a label from being a formula.
        text = _normal(text)
        return self._by_label.get(text) or self._by_label.get(text.removeprefix("'"), [])

    def numbered(self, text: str) -> list[int]:
        return [int(text)] if _is_index(text) and int(text) < len(self.labels) else []


@dataclass(frozen=True)
class _Table:
    delimiter: str
    header: list[str]
    rows: list[_Row]


def find_weights(
    text: str, labels: Sequence[str], decimal: DecimalMark | None
) -> tuple[list[Cell], str | None]:
    """Each element's weight as it is written, and the delimiter if the file is a table."""
    elements = _Elements(labels)
    lines = [
        Cell(number, line)
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1)
        if line.strip(_PADDING + '"') and not _is_comment(line, elements)
    ]
    delimiter = _table_delimiter(lines[:_SAMPLE_LINES], elements, decimal)
    if delimiter is None:
        return _listed(lines, len(labels)), None
    return _tabled(_table(lines, delimiter, elements), elements), delimiter


def _is_comment(line: str, elements: _Elements) -> bool:
    return line.lstrip().startswith(_COMMENTS) and not any(
        elements.labelled(_split(line, delimiter)[0]) for delimiter in _DELIMITERS
    )


def _table_delimiter(
    sample: list[Cell], elements: _Elements, decimal: DecimalMark | None
) -> str | None:
    tables = [_table(sample, delimiter, elements) for delimiter in _DELIMITERS]
    table = max(tables, key=lambda table: sum(_is_entry(row, elements) for row in table.rows))
    entries = [row for row in table.rows if _is_entry(row, elements)]
    numbers = [line for line in sample if is_number(_bare(line.text))]
    if not entries or len(entries) < _NEARLY_ALL * len(numbers):
        return None
    if len(numbers) < _NEARLY_ALL * len(entries) or sum(map(bool, table.header)) > 1:
        return table.delimiter
    # What is left are lines such as "7,5" and "1 250", which can be read either way.
    distinct = len({row.cells[0] for row in entries})
    if distinct < _NEARLY_ALL * len(entries) or set(table.header) & set(_WEIGHT_NAMES):
        return None
    if decimal and table.delimiter == ",":
        return "," if decimal == "point" else None
    line, text = numbers[0]
    raise Malformed(
        f"line {line}: {quoted(text)} may be one number, or an element and its weight; "
        f"start the file with the line 'weight' or 'label{table.delimiter}weight'"
    )


def _listed(lines: list[Cell], size: int) -> list[Cell]:
    cells = [Cell(line, _bare(text)) for line, text in lines]
    start = next((i for i, cell in enumerate(cells) if is_number(cell.text)), len(cells))
    if start == len(cells) and size:
        last = f"; line {cells[-1].line} is {quoted(cells[-1].text)}" if cells else ""
        raise Malformed(f"no line is a number, or one of the matroid's labels and a number{last}")
    # If the count is right with the lines above the first number, they are bad weights, not titles.
    if len(cells) - start < size <= len(cells):
        line, text = cells[start - 1]
        raise Malformed(
            f"it has {counted(len(cells) - start, 'weight')} for {counted(size, 'element')}, "
            f"and {quoted(text)} on line {line} is not a number"
        )
    cells = cells[start:]
    if len(cells) != size and all(is_number(cell.text) for cell in cells):
        raise Malformed(
            f"it has {counted(len(cells), 'weight')}, on lines {cells[0].line} to "
            f"{cells[-1].line}, for {counted(size, 'element')}"
        )
    return cells


def _table(lines: list[Cell], delimiter: str, elements: _Elements) -> _Table:
    rows = [_Row(line, _split(text, delimiter)) for line, text in lines]
    start = next((i for i, row in enumerate(rows) if _is_entry(row, elements)), len(rows))
    # A row above it that starts with a label is an entry too, with a bad weight.
    while 0 < start < len(rows) and elements.labelled(rows[start - 1].cells[0]):
        if {name.casefold() for name in rows[start - 1].cells} & set(_WEIGHT_NAMES):
            break
        start -= 1
    header = [name.casefold() for name in rows[start - 1].cells] if start else []
    return _Table(delimiter, header, rows[start:])


def _tabled(table: _Table, elements: _Elements) -> list[Cell]:
    key, by_number = _key_column(table, elements)
    weight = _weight_column(table, key)
    width = max(len(table.header), key + 1, weight + 1)
    in_order = [_normal(row.at(key)) for row in table.rows] == list(map(_normal, elements.labels))
    found: dict[int, Cell] = {}
    for index, row in enumerate(table.rows):
        name = row.at(key)
        where = f"line {row.line}: {quoted(name)}"
        if table.delimiter == "," and any(row.cells[width:]):
            raise Malformed(f"{where} has too many cells; quote a number that holds a comma")
        named = (
            [index] if in_order else (elements.numbered if by_number else elements.labelled)(name)
        )
        if not named:
            raise Malformed(
                f"{where} is not the {'number' if by_number else 'label'} of an element"
            )
        if len(named) > 1:
            raise Malformed(
                f"{where} is the label of {len(named)} elements; put the rows in element order, "
                "or number them from 0 in a column called 'element'"
            )
        if named[0] in found:
            raise Malformed(f"{where} already has a weight, on line {found[named[0]].line}")
        found[named[0]] = Cell(row.line, row.at(weight))
    if missing := [element for element in range(len(elements.labels)) if element not in found]:
        more = f" and {len(missing) - 1:,} more" if missing[1:] else ""
        raise Malformed(f"no line gives a weight to {quoted(elements.labels[missing[0]])}{more}")
    return [cell for _, cell in sorted(found.items())]


def _key_column(table: _Table, elements: _Elements) -> tuple[int, bool]:
    """The column that says which element a row is for, and whether it does so by number."""
    if "element" in table.header:
        column = table.header.index("element")
        if all(elements.numbered(row.at(column)) for row in table.rows):
            return column, True
    if "label" in table.header:
        return table.header.index("label"), False
    matches = [
        len({row.at(column) for row in table.rows if elements.labelled(row.at(column))})
        * (column >= len(table.header) or table.header[column] not in _WEIGHT_NAMES)
        for column in range(max(len(row.cells) for row in table.rows))
    ]
    return matches.index(max(matches)), not any(matches)


def _weight_column(table: _Table, key: int) -> int:
    columns = [column for column, name in enumerate(table.header) if name in _WEIGHT_NAMES]
    columns = columns or [
        column
        for column in range(max(len(row.cells) for row in table.rows))
        if column != key
        and table.header[column : column + 1] not in (["element"], [""])
        and any(is_number(row.at(column)) for row in table.rows)
    ]
    if len(columns) != 1:
        raise Malformed(
            f"line {table.rows[0].line}: {len(columns)} columns could hold the weights; "
            "call just one of them 'weight' in a header"
        )
    return columns[0]


def _is_entry(row: _Row, elements: _Elements) -> bool:
    """Whether the row names an element in one cell and has a number in another."""
    numbers = {column for column, cell in enumerate(row.cells) if is_number(cell)}
    return any(
        numbers - {column} and (elements.labelled(cell) or (column == 0 and _is_index(cell)))
        for column, cell in enumerate(row.cells)
    )


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # Labels such as "a -- b" hold spaces, so only the last word is the weight.
        return [cell.strip('"') for cell in line.strip().rsplit(maxsplit=1)] or [""]
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def _bare(line: str) -> str:
    """A lone value without its quotes, empty neighbouring cells or trailing comment."""
    return re.sub(r"\s+#.*", "", line).rstrip(_PADDING).lstrip(" \t\u00a0;|").strip('" ')


def _is_index(text: str) -> bool:
    return re.fullmatch(r"[0-9]{1,10}", text) is not None


def _normal(label: str) -> str:
    return unicodedata.normalize("NFC", label.strip())
