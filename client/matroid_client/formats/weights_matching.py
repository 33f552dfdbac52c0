"""Which row of a table of weights is for which element, and which column holds its weight."""

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from matroid_common.tables.errors import quoted, unreadable
from matroid_common.tables.numbers import count_up, is_number
from matroid_common.tables.source import AnySource
from matroid_common.tables.table import SAMPLE_ROWS, Flawed, Row, Table
from matroid_common.tables.vocabulary import WEIGHT, is_identifier, meaning

_BETWEEN_ENDS = " -- "
# An edge's ends are looked for among this many columns, since each is tried with each.
_END_COLUMNS = 8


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


def in_element_order(source: AnySource, table: Table, elements: Elements) -> tuple[Table, int]:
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


def _key(source: AnySource, table: Table, elements: Elements) -> _Key:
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


def _numbered(source: AnySource, table: Table, column: int, size: int) -> _Key:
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
    found = found or [c for c in numeric if table.names[c] or not any(table.names)] or numeric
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
        return name.casefold() == "element" or is_identifier(name) or name.startswith("Unnamed")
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
