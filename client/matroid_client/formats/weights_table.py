"""Finding the table in a weights file, and each element's row in it.

Every element must get exactly one weight, and the labels are known. So the right encoding, sheet
and delimiter are those under which rows name elements, and what is above those rows is a title.
"""

import json
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import chain, combinations
from typing import ClassVar, NamedTuple

from matroid_common.tables.delimited import DELIMITERS, read_text, split_line
from matroid_common.tables.encodings import possible_encodings
from matroid_common.tables.errors import TableError, unreadable
from matroid_common.tables.header import was_row_numbers
from matroid_common.tables.layout import find_table, without_rules
from matroid_common.tables.numbers import count_up, is_number, read_numbers
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.records import cell_of, read_records
from matroid_common.tables.source import COMMENT_MARKS, Source
from matroid_common.tables.table import SAMPLE_ROWS, Flawed, Row, Sheet, Table, extent, filled
from matroid_common.tables.vocabulary import WEIGHT, are_automatic, is_identifier, meaning
from matroid_common.tables.workbook import read_workbook
from matroid_common.text import counted, quoted

_BETWEEN_ENDS = " -- "
# An edge's ends are looked for among this many columns, since each is tried with each.
_END_COLUMNS = 8

_PADDING = " \t\u00a0;,|"
# Notes may point to options that only a matroid's file takes.
_FOREIGN_OPTION = re.compile(r" \(see --(?!weights)[\w-]+\)")
# Lines such as "7,5" look like a table when nearly all of them start with a different element.
_NEARLY_ALL = 0.9


class Elements:
    """The elements that a label, or two ends, may stand for."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = labels

    def __len__(self) -> int:
        return len(self.labels)

    def labelled(self, text: str) -> list[int]:
        text, known = _normal(text), self._by_label
        # An apostrophe is how CSV output keeps a label from being a formula.
        if found := known.get(text) or known.get(text.removeprefix("'")):
            return found
        source, between, target = text.partition(_BETWEEN_ENDS)
        return known.get(target + between + source, [])

    def joining(self, source: str, target: str) -> list[int]:
        return self.labelled(source + _BETWEEN_ENDS + target)

    def is_entry(self, row: Row) -> bool:
        """Whether the row names an element, and has a number in another cell."""
        numbers = {i for i, cell in enumerate(row) if is_number(cell) or isinstance(cell, Flawed)}
        if any(numbers - {i} and self.labelled(cell) for i, cell in enumerate(row) if cell):
            return True
        pairs = combinations(range(min(len(row), _END_COLUMNS)), 2)
        if any(numbers - {i, j} and self.joining(row[i], row[j]) for i, j in pairs):
            return True
        return len(numbers) > 1 and _is_index(next(filter(None, row)))

    def example(self) -> str:
        return f"such as {quoted(self.labels[0])}" if self.labels else "of which there are none"

    @cached_property
    def _by_label(self) -> dict[str, list[int]]:
        elements = defaultdict(list)
        for element, label in enumerate(self.labels):
            elements[_normal(label)].append(element)
        return elements


class _Key(NamedTuple):
    """How the rows say which element they are for."""

    columns: tuple[int, ...]
    names: Sequence[str]
    find: Callable[[str], list[int]]
    kind: str


def names_weights(name: str) -> bool:
    return meaning(name) in WEIGHT[:2]


def in_element_order(source: Source, table: Table, elements: Elements) -> tuple[Table, int]:
    """The table with one row for each element in turn, and its column of weights."""
    if not table.names or not len(table):
        raise unreadable("it holds no weights")
    key = _key(source, table, elements)
    weight = _weight_column(table, key.columns)
    _check_overflow(table, key, weight)
    if "" in table.columns[weight]:
        raise unreadable(f"{table.where([table.columns[weight].index('')])} has no weight")
    rows: dict[int, int] = {}
    for row, name in enumerate(key.names):
        named = key.find(name)
        if len(named) == 1 and rows.setdefault(named[0], row) == row:
            continue
        where = f"{table.where([row])}: {quoted(name)}"
        if not named:
            raise unreadable(f"{where} is not the {key.kind}")
        # Where labels repeat, only the order of the rows can tell the elements apart.
        if _is_in_order(key, elements):
            return table, weight
        if len(named) == 1:
            raise unreadable(f"{where} already has a weight, on {table.where([rows[named[0]]])}")
        raise unreadable(
            f"{where} is the label of {len(named)} elements; put the rows in element order, or "
            "number them from 0 in a column called 'element'"
        )
    if missing := [element for element in range(len(elements)) if element not in rows]:
        more = f" and {len(missing) - 1:,} more" if missing[1:] else ""
        raise unreadable(f"no line gives a weight to {quoted(elements.labels[missing[0]])}{more}")
    return table.keep([rows[element] for element in range(len(elements))]), weight


def _is_in_order(key: _Key, elements: Elements) -> bool:
    return (
        key.kind.startswith("label")
        and len(key.names) == len(elements)
        and all(
            _normal(label) in (_normal(name), _normal(name).removeprefix("'"), _reversed(name))
            for name, label in zip(key.names, elements.labels, strict=True)
        )
    )


def _key(source: Source, table: Table, elements: Elements) -> _Key:
    names = [name.casefold() for name in table.names]
    columns = [c for c, name in enumerate(names) if not names_weights(name)] or [0]
    if "element" in names and all(map(_is_index, table.columns[names.index("element")])):
        return _numbered(source, table, names.index("element"), len(elements))
    samples = [column[:SAMPLE_ROWS] for column in table.columns]
    matches: dict[tuple[int, ...], int] = {
        (c,): len({cell for cell in samples[c] if elements.labelled(cell)}) for c in columns
    }
    for i, j in combinations(columns[:_END_COLUMNS], 2):
        ends = set(zip(samples[i], samples[j], strict=True))
        matches[i, j] = sum(bool(elements.joining(u, v)) for u, v in ends)
    best = max(matches, key=lambda key: (matches[key], names[key[0]] != ""))
    if "label" in names and (matches[names.index("label"),] or not matches[best]):
        best = (names.index("label"),)
    # If the labels are numbers, row numbers match some of them by chance.
    is_index = any(names) and not names[0] and count_up(table.columns[0])
    is_chance = is_index and best == (0,) and not all(map(elements.labelled, table.columns[0]))
    if (
        names[best[0]] != "label"
        and any(map(_is_index, samples[0]))
        and (is_chance or not matches[best])
    ):
        if len(names) > 2:
            source.notes.append("No column holds the labels, so the first was read as numbers.")
        return _numbered(source, table, 0, len(elements))
    labels = list(map(_BETWEEN_ENDS.join, zip(*(table.columns[c] for c in best), strict=True)))
    return _Key(best, labels, elements.labelled, f"label of an element, {elements.example()}")


def _numbered(source: Source, table: Table, column: int, size: int) -> _Key:
    cells = table.columns[column]
    first = int(set(cells) == set(map(str, range(1, size + 1))) and size > 0)
    if first:
        source.notes.append("The rows are numbered from 1, so row 1 was taken for element 0.")

    def find(cell: str) -> list[int]:
        return [int(cell) - first] if _is_index(cell) and int(cell) - first < size else []

    return _Key((column,), cells, find, "number of an element")


def _weight_column(table: Table, key: tuple[int, ...]) -> int:
    free = [column for column in range(len(table.names)) if column not in key]
    numeric = [
        column
        for column in free
        if table.flaw(column) is not None or any(map(is_number, table.sample(column)))
        if not _numbers_the_rows(table, column)
    ]
    found = [column for column in free if names_weights(table.names[column])]
    found = found or [column for column in numeric if meaning(table.names[column]) in WEIGHT]
    # A first column that counts the rows may have got its name from a header that is too short.
    named = [c for c in numeric if table.names[c] and (c or not count_up(table.columns[0]))]
    found = found or named or numeric
    if len(found) > 1:
        raise unreadable(
            f"{table.titles(found)} could be the weights; call just one 'weight' in a header"
            + (", and quote any number that holds a comma" if table.delimiter == "," else "")
        )
    if not found:
        raise unreadable(f"no column holds weights beside {table.titles(key)}")
    return found[0]


def _numbers_the_rows(table: Table, column: int) -> bool:
    name = table.names[column]
    if name:
        is_made_up = name.startswith("Unnamed") or was_row_numbers(table, column)
        return name.casefold() == "element" or is_identifier(name) or is_made_up
    return column == 0 and (
        any(table.names) or (len(table.names) > 2 and count_up(table.columns[0]))
    )


def _check_overflow(table: Table, key: _Key, weight: int) -> None:
    """A cell past the last name is the rest of a number that a comma has cut in two."""
    width = max(weight, *key.columns, *(c for c, name in enumerate(table.names) if name)) + 1
    for cells in table.columns[width:] if table.delimiter == "," else ():
        for row in (row for row, cell in enumerate(cells) if cell[:1].isdigit()):
            raise unreadable(
                f"{table.where([row])}: {quoted(key.names[row])} has too many cells; quote a "
                "number that holds a comma"
            )


def _is_index(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) <= 10


def _reversed(label: str) -> str:
    return "".join(reversed(_normal(label).partition(_BETWEEN_ENDS)))


def _normal(label: str) -> str:
    return unicodedata.normalize("NFC", label.strip().replace("\u00a0", " "))


class _Options(ReadOptions):
    DECIMAL_FLAG: ClassVar[str] = "--weights-decimal"
    ENCODING_ADVICE: ClassVar[str] = "save it as UTF-8"


def weights_in(
    content: bytes, labels: Sequence[str], decimal: str | None
) -> tuple[list[float], list[str]]:
    """Each element's weight, and notes on what was assumed."""
    # A label may begin as a comment does, so comments are told apart here.
    options = _Options.model_validate({"decimal": decimal, "comments": "none"})
    first, elements = Source(content, options), Elements(labels)
    refusals = []
    for source in chain([first], _other_readings(first)):
        try:
            weights = _weights(source, elements)
        except TableError as refusal:
            refusals.append(refusal)
        else:
            notes = [note for note in source.notes if "--encoding" not in note]
            return weights, [_FOREIGN_OPTION.sub("", note) for note in notes]
    raise refusals[0]


def _other_readings(source: Source) -> Iterator[Source]:
    if source.is_workbook:
        changes = [{"sheet": title} for title in source.sheets]
    else:
        changes = [{"encoding": name} for name in possible_encodings(source.content)]
    for change in changes if len(changes) > 1 else []:
        yield Source(source.content, source.options.model_copy(update=change))


def _weights(source: Source, elements: Elements) -> list[float]:
    found = _content(source, elements)
    if isinstance(found, Sheet):
        sheet = _without_comments(without_rules(source, found.unpacked())[0], elements)
        if _is_a_list(sheet, elements):
            return read_numbers(source, _listed(source, sheet, len(elements)), 0)
        found = _tabled(source, sheet, elements)
    table, column = in_element_order(source, found, elements)
    return read_numbers(source, table, column)


def _content(source: Source, elements: Elements) -> Sheet | Table:
    if source.is_workbook:
        return read_workbook(source)
    if source.head.lstrip().startswith(("[", "{")):
        with suppress(ValueError, RecursionError):
            value = json.loads(source.text, parse_float=str, object_pairs_hook=_object)
            if (found := read_records(value)) is not None:
                return found
            if isinstance(value, dict):
                rows: list[Row] = [[label, cell_of(cell)] for label, cell in value.items()]
                return Sheet(rows, list(range(1, len(rows) + 1)))
    if (delimiter := _table_delimiter(source, elements)) is None:
        lines = [(number, bare) for number, line in source.lines() if (bare := _bare(line))]
        decimal = None if "," in source.text else "."
        return Sheet([[line] for _, line in lines], [n for n, _ in lines], decimal, "\n")
    sheet = read_text(source, delimiter).unpacked()
    return replace(sheet, rows=_labels_whole(sheet.rows, elements)) if delimiter == " " else sheet


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    if len(result := dict(pairs)) < len(pairs):
        raise unreadable("an object in the JSON has the same key twice")
    return result


def _table_delimiter(source: Source, elements: Elements) -> str | None:
    """None if each line is one value."""
    sample = [line for line in source.sample if not _is_comment(line, elements)]
    splits = {mark: [split_line(line, mark) for line in sample] for mark in DELIMITERS}
    splits[" "] = list(map(list, _labels_whole(splits[" "], elements)))
    for mark, rows in splits.items():
        if len(rows) == 1 and len(rows[0]) == len(elements) > 1 and all(map(is_number, rows[0])):
            return mark
        if mark != " " and _has_an_unnamed_column(rows):
            return mark
    scores = {mark: sum(map(elements.is_entry, rows)) for mark, rows in splits.items()}
    mark = max(scores, key=scores.__getitem__)
    entries = list(filter(elements.is_entry, splits[mark]))
    numbers = [line for line in sample if is_number(_bare(line))]
    if not entries or len(entries) < _NEARLY_ALL * len(numbers) - 1:
        return None
    start = splits[mark].index(entries[0])
    header = splits[mark][start - 1] if start else []
    is_over_two = extent(header) > 1 and (header[-1] == "0" or not is_number(header[-1]))
    if len(numbers) < _NEARLY_ALL * len(entries) or is_over_two:
        return mark
    # What is left are lines such as "7,5" and "1 250", which can be read either way.
    firsts = [row[0] for row in entries]
    if len(entries) < _NEARLY_ALL * len(numbers) or len(set(firsts)) < _NEARLY_ALL * len(firsts):
        return None
    if mark == " " and count_up(firsts) and firsts[0] == "0":
        return mark
    if source.options.decimal and mark == ",":
        return mark if source.options.decimal == "." else None
    if any(map(names_weights, header)) and not (
        mark == "," and len(firsts) > 2 and count_up(firsts)
    ):
        return None
    advice = f"start the file with the line 'weight' or 'label{mark}weight'"
    if mark == ",":
        advice = (
            "give --weights-decimal comma for the first, or --weights-decimal point for the other"
        )
    raise unreadable(
        f"{quoted(numbers[0])} may be one number, or an element and its weight; {advice}"
    )


def _has_an_unnamed_column(rows: Sequence[Row]) -> bool:
    """As under the header ",weight", where "0,4" is no decimal number."""
    header = next((row for row in rows if any(map(names_weights, row))), ())
    gaps = [column for column, name in enumerate(header) if not name]
    return any(row[gap] for gap in gaps for row in rows if len(row) == len(header))


def _labels_whole(rows: Sequence[Row], elements: Elements) -> list[Row]:
    """Labels such as "a -- b" hold spaces, and then only a line's last word is its weight."""
    whole: list[Row] = [[" ".join(row[:-1]), row[-1]] if row[2:] else row for row in rows]
    is_better = any(
        len(cut) > 2 and elements.labelled(row[0])
        for row, cut in zip(whole[:SAMPLE_ROWS], rows, strict=False)
    )
    return whole if is_better else list(rows)


def _is_comment(line: str, elements: Elements) -> bool:
    if not line.lstrip().startswith(COMMENT_MARKS):
        return False
    rows: list[Row] = [split_line(line, mark) for mark in DELIMITERS]
    rows += _labels_whole(rows[-1:], elements)
    return not any(elements.labelled(row[0]) or elements.joining(*[*row, ""][:2]) for row in rows)


def _without_comments(sheet: Sheet, elements: Elements) -> Sheet:
    def is_comment(row: Row) -> bool:
        return row[0].startswith(COMMENT_MARKS) and not (
            elements.labelled(row[0]) or elements.joining(*[*row, ""][:2]) or row[0] == "#N/A"
        )

    return sheet.keep([index for index, row in enumerate(sheet.rows) if not is_comment(row)])


def _is_a_list(sheet: Sheet, elements: Elements) -> bool:
    """Whether the values are all in one row, or all in one column."""
    if len(sheet) == 1 and filled(sheet.rows[0]) == len(elements):
        return True
    if sheet.delimiter is None:  # In a workbook, a title may be in any column.
        return all(filled(row) == 1 for row in sheet.rows)
    return all(len(row) == 1 for row in sheet.rows)


def _listed(source: Source, sheet: Sheet, size: int) -> Table:
    """Weights in the order of the elements, below any titles."""
    found = [
        (n, cell) for n, row in zip(sheet.places, sheet.rows, strict=True) for cell in row if cell
    ]
    places, cells = [n for n, _ in found], [cell for _, cell in found]
    start = next((i for i, cell in enumerate(cells) if is_number(cell)), len(cells))
    if start == len(cells) and size:
        reason = getattr(cells[-1], "reason", "") if cells else ""
        last = f"; line {places[-1]} is {quoted(cells[-1])}" if cells else ""
        if reason:
            raise unreadable(f"line {places[-1]}: {quoted(cells[-1])} {reason}")
        raise unreadable(f"no line is a number, or one of the matroid's labels and a number{last}")
    if len(cells) == size + 1 and cells[0] == "0":
        source.notes.append("The 0 on the first line was taken for the header that pandas writes.")
        start = 1
    # If the count is right with the lines above the first number, they are bad weights, not titles.
    if len(cells) - start < size <= len(cells):
        raise unreadable(
            f"it has {counted(len(cells) - start, 'weight')} for {counted(size, 'element')}, "
            f"and {quoted(cells[start - 1])} on line {places[start - 1]} is not a number"
        )
    places, cells = places[start:], cells[start:]
    if len(cells) != size and all(map(is_number, cells)):
        raise unreadable(
            f"it has {counted(len(cells), 'weight')}, on lines {places[0]} to {places[-1]}, "
            f"for {counted(size, 'element')}"
        )
    return Table([""], [cells], places, "line", decimal=sheet.decimal, delimiter=sheet.delimiter)


def _tabled(source: Source, sheet: Sheet, elements: Elements) -> Table:
    rows = sheet.rows
    start = next((i for i, row in enumerate(rows[:SAMPLE_ROWS]) if elements.is_entry(row)), None)
    if start is None:
        raise unreadable(
            f"no line has a number and one of the matroid's labels, {elements.example()}; line "
            f"{sheet.places[-1]} is {quoted(' '.join(filter(None, rows[-1])))}"
        )
    # pandas numbers the columns of a table that has no names.
    if len(rows) > len(elements) and are_automatic(list(filter(None, rows[start]))):
        start += len(rows) - start > len(elements)
    # A row above it with a label or a number is an entry too, with a fault.
    while start and len(rows) - start < len(elements):
        above = rows[start - 1]
        if any(map(names_weights, above)) or not (
            elements.labelled(above[0]) or any(map(is_number, above))
        ):
            break
        start -= 1
    if len(rows) - start > len(elements):
        # Totals and footnotes go. Whatever stays that is no element is refused in its turn.
        with suppress(TableError):
            if len(table := find_table(source, sheet, start)) >= len(elements):
                return replace(table, unit="line")
    keeping_all = Source(b"", ReadOptions(footer=0, totals="keep"))
    return replace(find_table(keeping_all, sheet, start), unit="line")


def _bare(line: str) -> str:
    """A lone value without its quotes, empty neighbouring cells or trailing comment."""
    line = re.sub(r"\s#.*", "", line) if "#" in line else line
    return line.rstrip(_PADDING).lstrip(" \t\u00a0;|").strip('" ')
