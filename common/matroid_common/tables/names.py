"""Columns of names: the cells that stand for no name, and the names that are nearly the same."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

from matroid_common.tables.errors import some_of
from matroid_common.tables.numbers import is_value
from matroid_common.tables.source import Source
from matroid_common.tables.table import Absent, Quoted, Table
from matroid_common.tables.vocabulary import ERRORS, MISSING, is_unit
from matroid_common.text import quoted

# Programs write these for a missing value. Nobody gives the first kind as a name.
_NEVER_NAMES = ERRORS | {"", "NaN", "NaT", "<NA>", "\\N"}
_SELDOM_NAMES = frozenset({"NA", "N/A", "n/a", "nan", "NULL", "null"})
_SUSPECTS = MISSING | ERRORS
# Among codes such as US and EUR, NA is Namibia or North America.
_CODE = re.compile(r"[A-Z][A-Z\d]{1,4}")
_ENDING = re.compile(r"(?<=\d)\.0+$|(?<=[^.])[.。]$")
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufeff]")


def nameless_rows(source: Source, table: Table, column: int) -> list[int]:
    """The rows that have no name in this column.

    NA and the like are missing values among numbers, or if they lack the quotes that the file's
    names have. Otherwise they are names, with a note, unless incomplete rows are to be skipped.
    """
    cells = table.columns[column]
    if not (found := _SUSPECTS.intersection(cells)):
        return []
    others = table.sample(column)
    are_numbers = bool(others) and all(map(is_value, others))
    are_codes = bool(others) and all(map(_CODE.fullmatch, others))
    skippable = _SELDOM_NAMES - {"NA"} if are_codes else _SELDOM_NAMES
    rows, doubtful = [], set()
    for row, cell in enumerate(cells):
        if cell not in found or (isinstance(cell, Quoted) and cell not in ERRORS):
            continue
        is_skipped = cell in skippable and source.options.skip_incomplete
        if is_skipped or are_numbers or cell in _NEVER_NAMES or isinstance(cell, Absent):
            rows.append(row)
        elif cell in _SELDOM_NAMES:
            doubtful.add(cell)
    for cell in sorted(doubtful):
        advice = "give" if cell in skippable else "empty those cells and give"
        source.notes.append(
            f"{quoted(cell)} was read as a name. If it marks a missing value, {advice} "
            "--skip-incomplete to leave its rows out."
        )
    return rows


def incomplete_advice(table: Table, row: int, column: int) -> str:
    """What to do about a cell that cannot be read."""
    if row == 0 and is_unit(table.columns[column][row]):
        return "if that row only gives the units, --skip-incomplete leaves it out"
    return "--skip-incomplete leaves such rows out"


def note_similar_names(source: Source, names: Iterable[str]) -> None:
    """Names that differ only in case, width, spacing or a final full stop stay different."""
    spellings = defaultdict(list)
    for name in dict.fromkeys(names):
        spellings[essence(name)].append(name)
    if similar := [alike for alike in spellings.values() if len(alike) > 1]:
        shown = (" / ".join(map(quoted, alike[:3])) for alike in similar)
        source.notes.append(
            f"Read as different names, though nearly the same: {some_of(shown, len(similar))}. "
            "If they mean one thing, spell them in one way."
        )


def essence(name: str) -> str:
    """What the spellings of one name have in common."""
    if name.isascii() and name.isalnum():  # as most are
        return name.lower()
    folded = _INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).casefold()
    return _ENDING.sub("", " ".join(folded.split()))
