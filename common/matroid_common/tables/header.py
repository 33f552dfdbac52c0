"""Where a table starts, whether its first row names the columns, and its first column the rows."""

import re
from collections import Counter
from itertools import permutations
from typing import NamedTuple

from matroid_common.tables import vocabulary
from matroid_common.tables.dates import is_moment
from matroid_common.tables.errors import bad_option, unreadable
from matroid_common.tables.numbers import count_up, is_number, is_value
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Row, Sheet, Table, extent, filled
from matroid_common.tables.vocabulary import (
    KNOWN,
    MISSING,
    are_automatic,
    is_end,
    meaning,
    pair_stem,
    plain,
)
from matroid_common.text import quoted

# Fewer rows than this show no habit that a first row could break.
_HABIT = 3
# A pair of names is looked for among this many.
_PAIRED_COLUMNS = 6

# What such a column is called once it has been read back and saved again.
_ROW_NAMES = frozenset({"", "level0", "index", "rownames", "rowname", "#"})
# pandas and readr make up these for a column without a name. A join adds a suffix.
_UNNAMED = re.compile(r"(Unnamed\W+0(\.\d+)*|\.\.\.1|__index_level_\d__)([._][xy])?", re.I)
# So do R, data.table, Spark, Excel, QGIS and SAS, but a user may also have chosen one of these.
_MADE_UP = re.compile(r"X(\.\d+)*(\.[xy])?|X1(_\d)?|V1|_c0|Column1|field_1|VAR1|\.\.\.\d+")


class Top(NamedTuple):
    start: int
    """The table's first row, which may be its header."""
    has_header: bool


def familiar_names(source: Source, row: Row) -> int:
    """How many of a row's cells are usual column names, or ones that the options ask for."""
    asked = set(map(plain, source.options.column_names()))
    names = {cell for cell in row if cell and not cell.isdigit()}
    if not any(name[:1].isdigit() for name in asked):  # Most cells of a wide table are numbers.
        names = {name for name in names if not name.lstrip("-")[:1].isdigit()}
    return sum(meaning(name) in KNOWN or plain(name) in asked for name in names)


def find_top(source: Source, sheet: Sheet, underlined: int | None) -> Top:
    """`underlined` is a row with a rule below it, as a Markdown table's header has."""
    given, rows = source.options.header, _without_margin(sheet.rows[:SAMPLE_ROWS])
    if given and given.isdigit():
        if int(given) not in sheet.places[: len(rows)]:
            raise bad_option(f"--header {given}: that row is empty, a comment or too far down")
        return Top(sheet.places.index(int(given)), True)
    counts = Counter(map(filled, rows))
    usual = max(counts, key=lambda cells: (counts[cells], cells))
    body = next(row for row in rows if filled(row) == usual)
    if given != "no":
        # Words such as From and To may stand above the names of a matrix's columns.
        if len(rows) > 3 and not rows[1][0] and filled(rows[0]) <= 2 < filled(rows[1]):
            if {row[0] for row in rows[2:]} <= set(rows[1][1:]) - {""}:
                return Top(1, True)
        scores = [familiar_names(source, row) for row in rows]
        for index in sorted(range(len(rows)), key=lambda index: -scores[index]):
            header = rows[index]
            if scores[index] >= min(2, usual) and _stands_apart(header, rows[index + 1 :]):
                is_an_edge = max(map(len, header[:2])) == 1 and any(map(is_number, header))  # u v 4
                if not is_an_edge and all(_is_title(row, header) for row in rows[:index]):
                    return Top(index, True)
    start = next(i for i, row in enumerate(rows) if not _is_preamble(row, body, rows[i + 1 :]))
    if given != "no":
        for index in range(min(start + 1, len(rows) - 1)):
            is_wide = extent(rows[index]) == extent(rows[index + 1])
            if (index == underlined and is_wide) or _is_over_row_names(source, sheet, index):
                return Top(index, True)
    if given:
        return Top(start, given == "yes")
    return Top(start, _is_header(source, sheet, start))


def top_above(sheet: Sheet, first: int) -> Top:
    """The top of a table whose `first` row of data is known, as when it names an element."""
    names, width = sheet.rows[first - 1], max(map(extent, sheet.rows[first:]))
    is_title = filled(names) < 2 and extent(names) != width
    is_short = len(names) + 1 == width and all(row[0].isdigit() for row in sheet.rows[first:])
    return Top(first - 1, True) if first and (is_short or not is_title) else Top(first, False)


def _without_margin(rows: list[Row]) -> list[Row]:
    """A table need not start in its sheet's first column."""
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in rows)
    return [row[margin:] for row in rows] if margin else rows


def _is_title(row: Row, header: Row) -> bool:
    """Whether a row above a header of familiar names may be left out."""
    if filled(row) != filled(header):
        return True
    # Among rows of the same width, "i, j" or "7, from, to" is one more of them.
    if any(map(is_value, header)) or max(map(len, header)) == 1:
        return False
    return _stands_apart(header, [row]) and not all(map(is_value, filter(None, row[2:] or row)))


def _is_preamble(row: Row, body: Row, below: list[Row]) -> bool:
    """Whether a row is a title, or a line that only counts the rows."""
    if filled(row) == filled(body) or any(
        cell and cell in other for cell in row[:1] for other in below
    ):
        return False
    if filled(row) == 1:
        return True
    # Split at its spaces, a title has any number of cells, and words where the body has numbers.
    words = not all(map(is_value, filter(None, row[:2])))
    return words and all(map(is_value, body[:2])) and extent(row) != extent(body)


def _is_over_row_names(source: Source, sheet: Sheet, index: int) -> bool:
    """Whether this is a header as pandas and R write it: the row names have no name themselves."""
    row, *below = _without_margin(sheet.rows[index:SAMPLE_ROWS])
    is_short = all(len(other) == len(row) + 1 for other in below)
    row, firsts = row[: extent(row)], [other[0] for other in below]
    names = row if is_short else row[1:]
    if not (all(names) and all(firsts) and len(set(names)) == len(names) > 0):
        return False
    if _is_over_a_matrix(row, names, below, len(sheet) - index - 1):
        return True
    if (row[0] and not is_short) or max(map(extent, below)) > len(names) + 1:
        return False
    numbered = all(map(str.isdigit, firsts))
    if are_automatic(names) or list(names) == ["0"]:
        return not is_short or marks_row_names(sheet, index) or not names[0].isdigit()
    if any(map(is_value, names)) or set(names) & {cell for other in below for cell in other}:
        return False
    if not is_short:
        return numbered or len(set(firsts)) == len(firsts)
    # One cell short, it could be a title. Those have no delimiters, though they do have spaces.
    if sheet.delimiter != " " and len(names) > 1 and count_up(firsts):
        return True
    words_follow = numbered and not any(is_value(other[1]) for other in below)
    return words_follow or marks_row_names(sheet, index) or _are_names(source, names) == len(names)


def _is_over_a_matrix(row: Row, names: Row, below: list[Row], size: int) -> bool:
    """Whether numbers follow, in rows of which most begin with one of these `names`."""
    firsts = {other[0] for other in below}
    shared = firsts.intersection(names)
    if len(firsts) < len(below) or len(shared) < 2 or 2 * len(shared) <= len(firsts):
        return False
    entries = [cell for other in below for cell in other[1:SAMPLE_ROWS]]
    numbers = sum(is_value(cell) or cell.lower() in vocabulary.NO_NUMBER for cell in entries)
    # Unless the corner is empty, the row could be an edge, and so the names must agree exactly.
    is_square = len(names) == size and shared == firsts
    is_corner = len(names) == len(row) or not is_value(row[0])
    return 2 * numbers > len(entries) and (not row[0] or (is_square and is_corner))


def _is_header(source: Source, sheet: Sheet, index: int) -> bool:
    row, *below = _without_margin(sheet.rows[index:SAMPLE_ROWS])
    columns = [
        [other[i] for other in below if i < len(other) and other[i] not in MISSING]
        for i in range(min(len(row), SAMPLE_ROWS))
    ]
    if below and are_automatic(row):
        if row[0] != "0":
            return _stands_apart(row, below)
        return _are_column_numbers(source, sheet, index, columns)
    over_values = [
        name
        for name, cells in zip(row, columns, strict=False)
        if name not in MISSING and not _is_value_or_time(name)
        if cells and all(map(_is_value_or_time, cells))
    ]
    if over_values:
        # A word among numbered vertices, or a mistyped weight, is no header.
        is_named = _stands_apart(row, below) or len(over_values) > 1
        is_named |= meaning(over_values[0]) in vocabulary.MEASURE
        # In "New York Boston 4", a space has pushed a name into the column of weights.
        is_cut = extent(row) > max(map(extent, below)) and is_value(row[-1])
        return is_named and not is_cut and not any(map(is_value, row[:2]))
    if not _stands_apart(row, below) or any(map(is_value, row)):
        return False
    if familiar_names(source, row) and filled(row) > 2:
        return True
    # Where the other rows are such words too, as in a list of related words, they tell nothing.
    names = 0 if any(_are_names(source, other) for other in below) else _are_names(source, row)
    if (names > 1 and below) or (_is_pair(row) and not any(map(_is_pair, below[:1]))):
        return True
    if "".join(row[:2]).lower() in ("ab", "xy") and len(below) > 1:
        if all(len(cell) > 1 for cells in columns[:2] for cell in cells):
            return True
    if len(below) >= _HABIT and (names or all(map(_breaks_habit, row[:2], columns[:2]))):
        _ask(sheet, index, "the names of the columns")
    source.notes.append("The first row was read as data (see --header).")
    return False


def _is_value_or_time(cell: str) -> bool:
    return is_value(cell) or (cell[:1].isdigit() and is_moment(cell))


def _are_column_numbers(source: Source, sheet: Sheet, index: int, columns: list[list[str]]) -> bool:
    """Whether a first row of 0, 1, 2 is what pandas writes for columns that have no names."""
    if sheet.delimiter == " " and all(is_value(cell) for cells in columns[:2] for cell in cells):
        return False
    if any(cells and not any(map(is_value, cells)) for cells in columns):  # above words
        are_vertices = not {"0", "1"}.isdisjoint(columns[0] + columns[1])
        return not (are_vertices and all(map(is_value, columns[0])))
    # pandas writes every number of a column in one way, so it would have written 2.0.
    if any(
        all("." in c for c in cells) and any(c.endswith(".0") for c in cells) for cells in columns
    ):
        return True
    is_square = len(columns) > _HABIT and all(len(cells) == len(columns) for cells in columns)
    if is_square and all(cells[i] == "0" for i, cells in enumerate(columns)):
        return True  # What follows is an adjacency matrix.
    # Vertices 0 and 1 would be odd ones out among only large numbers.
    vertices = [cell for cells in columns[:2] for cell in cells]
    if len(vertices) >= 2 * _HABIT and all(len(vertex) > 1 for vertex in vertices):
        if len(sheet) <= SAMPLE_ROWS or all(len(vertex) > 2 for vertex in vertices):
            _ask(sheet, index, "the column numbers that pandas writes")
    source.notes.append(
        "The first row was read as data. If it only numbers the columns, give --header yes."
    )
    return False


def _ask(sheet: Sheet, index: int, reading: str) -> None:
    cells = quoted(" ".join(filter(None, sheet.rows[index])))
    raise unreadable(
        f"row {sheet.places[index]}, {cells}, is unlike the others; give --header yes if it holds "
        f"{reading}, or --header no if it is data"
    )


def _are_names(source: Source, row: Row) -> int:
    """How many cells are words that columns are often called by, familiar or not."""
    if _is_pair(row):
        return len(row)
    usual = vocabulary.NOUNS | vocabulary.MEASURE | vocabulary.CATEGORY
    return sum(
        len(cell) > 1
        and bool(plain(cell).removesuffix("id") in usual or familiar_names(source, [cell]))
        for cell in row[:SAMPLE_ROWS]
    )


def _breaks_habit(name: str, cells: list[str]) -> bool:
    """Whether `name` is a word above codes of one pattern, such as J12 or LHR or single letters."""
    patterns = {re.sub(r"\d+", "0", re.sub("[A-Z]", "A", re.sub("[a-z]", "a", c))) for c in cells}
    is_code = len(patterns) == 1 and not re.search("aa", min(patterns))
    return is_code and re.search("[a-z]{3}", name) is not None


def _is_pair(row: Row) -> bool:
    """As in "protein1, protein2" and "City A, City B"."""
    stems = (pair_stem(*pair) for pair in permutations(row[:_PAIRED_COLUMNS], 2))
    return any(stem is not None and len(stem) != 1 for stem in stems)


def _stands_apart(row: Row, below: list[Row]) -> bool:
    """A vertex may be called "source" or "u", but then other rows are likely to have it too."""
    names = set(row[:2]) - {""}
    if not any(map(is_value, row)) and KNOWN.intersection(map(meaning, row[2:])):
        return True
    return not any(names.intersection(other[:2]) for other in below if other != row)


def marks_row_names(sheet: Sheet, header: int) -> bool:
    """Whether the text shows them: R quotes them even beside numbers, and pandas indents."""
    places = sheet.places[header : header + 2]
    if len(places) < 2 or places[1] > len(sheet.lines):
        return False
    names, first = (sheet.lines[place - 1] for place in places)
    is_indented = names.startswith((" ", '"" ')) and not first.startswith(" ")
    is_quoted = re.match(r'"[^"]*".*[\s,;][-.\d]+([\s,;]|$)', first) and names.startswith('"')
    return bool(is_quoted or (is_indented and sheet.delimiter == " "))


def lacks_first_name(source: Source, names: Row, body: Sheet, is_marked: bool) -> bool:
    """Whether a header is one cell short because of row names, rather than of its last name."""
    rows = body.rows
    if not body.delimiter or not rows or max(map(len, rows)) != len(names) + 1:
        return False
    if source.options.row_names:
        return str(source.options.row_names) == "yes"
    firsts, lasts = [row[0] for row in rows], [row[-1] for row in rows if row[-1] not in MISSING]
    if len(set(firsts)) < len(firsts) or not all(firsts) or not lasts:
        return False
    is_numbered = all(map(str.isdigit, firsts))
    if is_marked and (is_numbered or body.delimiter == " "):
        return True
    if any(len(row) <= len(names) for row in rows):
        return False
    if len(names) == len(body) and set(firsts) <= set(names):  # an adjacency matrix
        return True
    seconds = [row[1] for row in rows]
    ends_with_an_end = is_end(names[-1])
    if not any(map(is_value, lasts)):
        # Either the last column is the header's last, or it holds remarks.
        is_linked = not set(firsts).isdisjoint(seconds)
        if is_numbered:
            return not (is_linked and ends_with_an_end)
        return not is_linked and not {*lasts}.isdisjoint(row[-2] for row in rows)
    if not any(is_value(row[-2]) for row in rows):
        return not ends_with_an_end and set(firsts).isdisjoint(seconds)
    if is_numbered and not any(map(is_value, seconds)):
        return True
    if is_numbered and (not ends_with_an_end or all(map(str.isdigit, lasts))):
        if not (count_up(firsts) or ends_with_an_end):
            return False
        raise unreadable(
            f"the header has {len(names)} names for {len(names) + 1} columns; give --row-names yes "
            "if the first column only numbers the rows, or --row-names no if the last has no name"
        )
    return False


def count_row_names(source: Source, table: Table) -> int:
    """How many of the first columns are row names. pandas writes several for a MultiIndex."""
    given, names = source.options.row_names, table.names
    if given == "no":
        return 0
    is_matrix = source.options.family == "linear" or source.options.field

    def is_row_names(column: int) -> bool:
        if plain(names[column]) in _ROW_NAMES or _UNNAMED.fullmatch(names[column]):
            return True
        # In a matrix, a column X of 1, 2, 3 is as likely as any other.
        is_a_copy = column > 0 and table.columns[column] == table.columns[0]
        return (is_a_copy or not is_matrix) and was_row_numbers(table, column)

    count = next((column for column in range(len(names)) if not is_row_names(column)), 0)
    return max(count, given == "yes")


def was_row_numbers(table: Table, column: int) -> bool:
    """Whether a column holds the row numbers of a table that was read and saved again."""
    name, cells = table.names[column], table.columns[column]
    if _UNNAMED.fullmatch(name):
        return True
    if not _MADE_UP.fullmatch(name) or not all(c.isascii() and c.isdigit() for c in cells):
        return False
    # Beside Y or V2, it is one of the user's columns.
    sibling = "y" if name == "X" else plain(name).replace("1", "2").replace("0", "1")
    if "." not in name and sibling in map(plain, table.names):
        return False
    if len(set(cells)) < len(cells) or max(map(len, cells), default=0) > 18:
        return False
    numbers = list(map(int, cells))
    is_leading = all(not other or _MADE_UP.fullmatch(other) for other in table.names[:column])
    # Sorting and filtering leave any different numbers, and the new row names then come first.
    if is_leading and (column > 0 or numbers == sorted(numbers)):
        return True
    return count_up(list(map(str, sorted(numbers))))
