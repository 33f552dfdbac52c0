"""Whether a sheet holds a cost matrix or a list of pairs, and which of its cells are names.

The usual search for a table will not do for a matrix. Any of its cells may be empty, so a sparse
row is no title, and its header may be all numbers.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from matroid_common.tables import vocabulary
from matroid_common.tables.errors import TableError, bad_option, unreadable
from matroid_common.tables.header import count_row_names
from matroid_common.tables.layout import without_footer, without_rules
from matroid_common.tables.numbers import count_up, is_number
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Flawed, Row, Sheet, Table, filled
from matroid_common.tables.totals import is_total_name
from matroid_common.tables.vocabulary import is_identifier, meaning
from matroid_common.text import quoted
from matroid_server.readers.assignments.sides import MATRIX_ADVICE, forbids
from matroid_server.readers.interpret.ends import named_ends
from matroid_server.readers.interpret.items import is_capacity_name

# Columns of a list of pairs go by these names, and those of a matrix by the names of its members.
_AMOUNTS = frozenset({*vocabulary.WEIGHT, *vocabulary.AMOUNT, *vocabulary.MEASURE, "time"}) - {"w"}
_KINDS = frozenset({*vocabulary.NOUNS, *vocabulary.LABEL, "agent", "row", "col", "column"})
# A few numbers may count up by chance. This many do not.
_BEYOND_CHANCE = 4
# Nobody sorts a list of pairs that is longer than this by chance, or leaves a shorter one unsorted.
_SHORT_LIST = 6
# Enough to outvote titles. A row may have thousands of cells, so not many more are looked at.
_TELLING_ROWS = 30


class Grid(NamedTuple):
    table: Table
    labels: int
    """How many of its first columns name the rows."""


def matrix_in(source: Source, sheet: Sheet, *, is_certain: bool) -> Grid | None:
    """The sheet as a matrix, or None if it lists pairs and is not a matrix for `is_certain`."""
    sheet, _ = without_rules(source, sheet)
    if not sheet.rows:
        raise unreadable("the file has no rows")
    sheet = _without_sizes(source, sheet)
    values, texts = _kinds_of_column(source, sheet.rows[:_TELLING_ROWS])
    if not values and len(sheet) == 1:
        raise unreadable("the file has only one row, and no numbers")
    if not is_certain and (not values or (len(values) == 1 and len(texts) > 1)):
        return None
    if not values:
        raise unreadable("a matrix must hold numbers, and this table has none")
    table = _table(source, sheet, values, texts)
    labels = _count_labels(source, table, is_certain=is_certain)
    if not is_certain and _lists_pairs(source, table, labels):
        return None
    if table.delimiter == " " and len(table.lengths) > 1:
        raise unreadable(
            "the rows have different numbers of cells, and spaces cannot show which are empty; "
            "write x for a forbidden pair, and quote a name that holds a space"
        )
    if not labels and any(table.names) and _holds_words(source, table, -1):
        if len(set(table.columns[-1]) - {""}) == len(table):  # The names come last.
            names = [table.names[-1], *table.names[:-1]]
            columns = [table.columns[-1], *table.columns[:-1]]
            return Grid(replace(table, names=names, columns=columns), 1)
    return Grid(table, labels)


def _is_entry(source: Source, cell: str) -> bool:
    return isinstance(cell, Flawed) or forbids(cell, source.options) or is_number(cell)


def _without_sizes(source: Source, sheet: Sheet) -> Sheet:
    """Without a first line of "n" or "rows columns". After one, rows may wrap over lines."""
    first = sheet.rows[0]
    is_short = len(sheet.rows) > 1 and len(first) < min(3, len(sheet.rows[1]))
    if not is_short or not _are_whole(first) or source.options.header:
        return sheet
    whole, rows, columns = sheet.unpacked(), int(first[0]), int(first[-1])
    cells = [cell for row in whole.rows[1:] for cell in row]
    if len(cells) != rows * columns:
        return sheet
    source.skip_rows("line of sizes", sheet.places[:1], first, "")
    places = [at for at, row in zip(whole.places[1:], whole.rows[1:], strict=True) for _ in row]
    lines: list[Row] = [cells[start : start + columns] for start in range(0, len(cells), columns)]
    return replace(whole, rows=lines, places=places[::columns])


def _kinds_of_column(source: Source, rows: Sequence[Row]) -> tuple[list[int], list[int]]:
    """The columns that mostly hold entries, and those that mostly hold words."""
    entries = {cell for row in rows for cell in row if cell and _is_entry(source, cell)}
    lead: Counter[int] = Counter()
    for row in [row for row in rows if not entries.isdisjoint(row)] or rows:
        lead.update({c: 1 if cell in entries else -1 for c, cell in enumerate(row) if cell})
    return sorted(c for c in lead if lead[c] >= 0), sorted(c for c in lead if lead[c] < 0)


def _table(source: Source, sheet: Sheet, values: list[int], texts: list[int]) -> Table:
    """The rows under their header, if they have one, without titles and notes."""
    first = min(values + texts)
    rows = _with_corner(source, sheet, first in texts)
    header, start = _find_header(source, sheet, rows, values, first)
    body = without_footer(source, sheet.keep(range(start, len(sheet.rows))))
    if not body.rows:
        raise unreadable("the matrix has a header and no rows")
    above = [row for row in range(start) if row not in header]
    if above:
        places = [sheet.places[row] for row in above]
        source.skip_rows("row above the table", places, sheet.rows[above[0]], "; see --header")
    levels = [rows[row] for row in header]
    names = [" ".join(filter(None, cells)) for cells in zip(*levels, strict=False)]
    if names in body.rows and not all(_is_entry(source, name) for name in names):
        kept = [row for row, cells in enumerate(body.rows) if cells != names]
        source.skip("repeat of the header", len(body.rows) - len(kept))
        body = body.keep(kept)
    table = body.table(names)
    return table if names or source.options.header else _under_numbers(source, table)


def _with_corner(source: Source, sheet: Sheet, has_names: bool) -> list[Row]:
    """The first rows. R and pandas may leave out a header's empty first cell, which is put back."""
    rows = sheet.rows[:SAMPLE_ROWS]
    width = Counter(map(len, reversed(rows))).most_common(1)[0][0]
    full = next(index for index, row in enumerate(rows) if len(row) == width)
    if sheet.delimiter and full and len(above := rows[full - 1]) == width - 1 and all(above):
        are_words = not any(_is_entry(source, cell) for cell in above if cell != "x")
        if are_words or count_up(above) or (has_names and is_number(above[0])):
            rows[full - 1] = ["", *above]
    return rows


def _find_header(
    source: Source, sheet: Sheet, rows: list[Row], values: list[int], first: int
) -> tuple[list[int], int]:
    """The rows that name the columns in words, and the first row below them and any titles."""
    given = source.options.header
    if given and given.isdigit():
        if int(given) not in sheet.places[: len(rows)]:
            raise bad_option(f"--header {given}: that row is empty, a comment or too far down")
        return [index := sheet.places.index(int(given))], index + 1
    # The first column may hold numbers and yet have a word above it, such as "id".
    inner = [column for column in values if column != first] or values

    def count(row: Row) -> tuple[int, int]:
        cells = [row[column] for column in inner if column < len(row) and row[column]]
        entries = sum(_is_entry(source, cell) for cell in cells)
        return entries, len(cells) - entries

    def is_header(row: Row) -> bool:
        entries, words = count(row)
        has_corner = any(row[: first + 1]) and not is_total_name(row[-1])
        named_x = sum(cell.lower() == "x" for cell in row)  # as in x, y, z
        is_worded = words + named_x > entries - named_x or not has_corner
        is_worded = is_worded or (first < len(row) and _names_a_kind(row[first]))
        return words > 0 and is_worded and 2 * (entries + words) > len(inner)

    def is_plain_row(row: Row) -> bool:
        """A short line such as "Year, 2024" may yet be a title."""
        entries, words = count(row)
        return entries > 0 and not words and (filled(row) > 2 or len(inner) <= 2)

    top = next((index for index, row in enumerate(rows) if is_plain_row(row)), len(rows))
    found = [index for index in range(top) if is_header(rows[index])] if given != "no" else []
    if found:
        # Of several, such as names above units, the one that tells the columns apart is meant.
        distinct = [i for i in found if len(set(filter(None, rows[i]))) == filled(rows[i])]
        header = (distinct[-1:] if sheet.delimiter == " " else distinct[:1]) or found
        start = header[-1] + 1
        while start in found and (start not in distinct or not any(rows[start][: first + 1])):
            start += 1
        return header, start
    start = next((i for i, row in enumerate(rows) if count(row)[0] > count(row)[1]), 0)
    while start and given != "yes" and _is_row(rows[start - 1], rows[start]):
        start -= 1
    return ([start], start + 1) if given == "yes" else ([], start)


def _is_row(row: Row, below: Row) -> bool:
    """Whether a row that is not mostly entries is a faulty row of the matrix, and no title."""
    return len(row) == len(below) and any(map(is_number, row)) and filled(row) == filled(below)


def _under_numbers(source: Source, table: Table) -> Table:
    """The table under its first row, if that names the columns by numbers."""
    if len(table) < 2:
        return table
    first, body = table.row(0), table.without({0})
    worded = [c for c in range(len(first)) if _holds_words(source, body, c)]
    # Above the rows' names is a corner. Those names may be numbers too, so it may be any word.
    corner = [c for c in range(len(first)) if c in worded or (c == 0 and not is_number(first[0]))]
    numbered = [c for c in range(len(first)) if c not in corner]
    rows = range(min(len(table), SAMPLE_ROWS))
    lines = [[table.columns[column][row] for column in numbered] for row in rows]
    tops, words = lines[0], [first[column] for column in corner if first[column]]
    if not tops or not all(map(is_number, tops)) or any(_is_entry(source, w) for w in words):
        return table
    if not corner:
        is_header = _is_numbering(source, table, lines, "header")
    elif not words:
        side = list(body.columns[0])
        is_header = corner[0] in worded and corner[0] < numbered[0]
        if 0 in corner and 0 not in worded and _are_ids(tops) and _are_ids(side):
            is_header = is_header or _has_numbered_sides(table, tops, side)
    elif _names_a_kind(words[0]) or (first[0].isalpha() and 0 not in worded and _rise(tops)):
        is_header = True
    else:
        is_header = _is_numbering(source, table, lines, "header")
        if not is_header and len(tops) > 2 and _rise(tops) and not _rise(lines[1]):
            raise _doubt(table, "header")
    return replace(body, names=first) if is_header else table


def _has_numbered_sides(table: Table, tops: Row, side: Row) -> bool:
    """With an empty corner, ids along both sides look like a bare matrix with a forbidden pair."""
    if count_up(tops) and (len(tops) > 1 or tops == ["0"]) and (count_up(side) or len(tops) > 2):
        return True
    if _rise(tops) and count_up(side) and len(side) > 2:
        return True
    # A bare matrix that lacks its corner most often lacks its whole diagonal, or other entries.
    is_hollow = not any(table.columns[i][i] for i in range(min(len(table), len(table.names))))
    is_full = not is_hollow and not any("" in column[1:] for column in table.columns)
    could_be_chance = len(tops) + len(side) <= 2 or (
        is_hollow and max(len(tops), len(tops[0])) <= 2
    )
    if is_full or (_rise(tops) and _rise(side) and not could_be_chance):
        raise _doubt(table, "header")
    return False


def _is_numbering(source: Source, table: Table, lines: Sequence[Row], option: str) -> bool:
    """Whether the first of some rows or columns only numbers the others, as 0, 1, 2 may."""
    first, others = lines[0], lines[1:]
    if not others or not count_up(first):
        return False
    numbers = [cell for line in others for cell in line if is_number(cell)]
    # Ranks, distances along a line and examples made by counting all begin with such a line.
    is_regular = _rise(others[0]) or sorted(others[0]) == sorted(first) or _mirrors(lines)
    are_decimals = bool(numbers) and not any(cell.lstrip("-").isdigit() for cell in numbers)
    is_numbering = are_decimals and len(first) > int(first[0]) + (option != "header")
    is_numbering |= len(first) >= _BEYOND_CHANCE + int(first[0]) and not is_regular
    is_short = len(first) <= 1 + int(first[0])
    if not (is_numbering or is_short or (is_regular and len(first) == len(lines))):
        raise _doubt(table, option)
    line, other = "row" if option == "header" else "column", "no" if is_numbering else "yes"
    reading = "names" if is_numbering else "entries"
    source.notes.append(f"The first {line} was read as {reading} (see --{option} {other}).")
    return is_numbering


def _doubt(table: Table, option: str) -> TableError:
    if option == "header":
        line, cells, others = table.where([0]), table.row(0), "columns"
    else:
        line, cells, others = table.title(0), table.sample(0), "rows"
    return unreadable(
        f"{line}, {quoted(' '.join(filter(None, cells)))}, may only number the {others}; give "
        f"--{option} yes if it does, or --{option} no if it is part of the matrix"
    )


def _count_labels(source: Source, table: Table, *, is_certain: bool) -> int:
    """How many of the first columns name the rows."""
    if source.options.row_names == "no":
        return 0
    count, width = count_row_names(source, table), len(table.names)
    if not count and width > 1:
        has_amount = not is_certain and any(meaning(name) in _AMOUNTS for name in table.names[1:])
        count = int(
            any(_holds_words(source, table, column) for column in (0, 1))
            or _is_called_an_id(table.names[0])
            or (not has_amount and _numbers_the_rows(source, table))
        )
    while 0 < count < width and (_holds_words(source, table, count) or _holds_ids(table, count)):
        count += 1
    return count


def _is_called_an_id(name: str) -> bool:
    """Code and Key may as well be jobs."""
    return is_identifier(name) and meaning(name) not in ("code", "key")


def _holds_ids(table: Table, column: int) -> bool:
    """Whether a later column has ids, by its name. After pandas' index, `worker` may have them."""
    name, *others = table.names[column:]
    follows_index = column == 1 and not table.names[0] and _are_ids(table.columns[0])
    is_the_only_kind = _names_a_kind(name) and not any(map(_names_a_kind, others))
    is_an_id = follows_index and is_the_only_kind and not is_identifier(name)
    return _is_called_an_id(name) or (is_an_id and _are_ids(table.columns[column]))


def _holds_words(source: Source, table: Table, column: int) -> bool:
    """Past the first column, one number shows that it is a column of entries with faults."""
    cells = [cell for cell in table.sample(column) if not forbids(cell, source.options)]
    are_entries = (_is_entry(source, cell) for cell in cells)
    return (
        2 * sum(are_entries) < len(cells) if column == 0 else bool(cells) and not any(are_entries)
    )


def _numbers_the_rows(source: Source, table: Table) -> bool:
    """Whether a first column of numbers, under a name that does not say so, holds ids."""
    name, cells = table.names[0], list(table.columns[0])
    if name and not is_number(name) and all(map(is_number, table.names[1:])):
        return True
    if not _are_ids(cells):
        return False
    if not name or _are_alike(name, table.names[1]):
        if name and not (count_up(cells) and len(cells) >= _BEYOND_CHANCE):
            return False
        columns = [list(column) for column in table.columns[:SAMPLE_ROWS]]
        return _is_numbering(source, table, columns, "row-names")
    numbers = list(map(int, cells))
    are_consecutive = _rise(cells) and numbers[-1] - numbers[0] == len(cells) - 1
    if (_names_a_kind(name) and _rise(cells)) or (are_consecutive and len(cells) >= _BEYOND_CHANCE):
        return True
    longest = max(
        (len(cell) for c in range(1, len(table.names)) for cell in table.sample(c)), default=0
    )
    are_long = len(cells) > 2 and min(map(len, cells)) > max(2, longest)
    is_sorted = _rise(cells) and len(cells) > _BEYOND_CHANCE
    if _names_a_kind(name) or are_long or is_sorted or (count_up(cells) and len(cells) > 1):
        raise _doubt(table, "row-names")
    return False


def _lists_pairs(source: Source, table: Table, labels: int) -> bool:
    """Whether each row is one pair. A table that could be read either way is refused."""
    used = [c for c, name in enumerate(table.names) if not is_capacity_name(name)]
    used = [c for c in used if any(table.columns[c]) or table.names[c]]
    words = [c for c in used if _holds_words(source, table, c)]
    # A column that only numbers the rows says nothing of what they are.
    used = [c for c in used if c >= labels or c in words or not _is_serial(table, c)]
    names = [c for c in used if c < labels]
    values = [c for c in used if c >= labels and c not in words]
    if len(used) < 2:
        return False
    has_amount = any(meaning(table.names[c]) in _AMOUNTS for c in values)
    repeats = [len(set(table.columns[c])) < len(table) for c in used[:2]]
    has_distinct = any(len(set(table.columns[c])) == len(table) for c in names)
    is_narrow = len(used) <= 3
    if (ends := named_ends(table)) and (is_narrow or has_amount or len(table.names[ends[0]]) > 1):
        return True  # source, target; or i, j, cost
    if len({*names, *words}) > 1 and (len(values) <= 1 or (has_amount and len(values) == 2)):
        return True  # two columns of names, and too few of numbers for a matrix
    if not has_distinct:
        if repeats[0] and all(_names_a_kind(table.names[c]) for c in used[:2]):
            return True  # worker, job, with the same worker in several rows
        are_ids = all(_are_whole(table.sample(c)) for c in used if c not in values[-1:])
        if has_amount and (names or are_ids or any(repeats)):
            return True  # a, b, cost
    if names:
        has_second_side = len(names) > 1 or (is_narrow and _are_whole(table.sample(used[1])))
        is_doubtful = has_second_side and (has_amount or not has_distinct)
    else:
        is_doubtful = is_narrow and _could_be_pairs(table, used)
    one, two = (table.reference(column) for column in used[:2])
    as_pairs = f"--first group={one} --second group={two}"
    if is_doubtful:
        raise unreadable(
            f"the table may be a matrix or a list of pairs; give {MATRIX_ADVICE} if each of its "
            f"numbers is the weight of a pair, or {as_pairs} if each row is one pair",
        )
    if is_narrow and not labels and all(_are_whole(table.sample(c)) for c in used[:2]):
        source.notes.append(f"If each row is one pair instead, give {as_pairs}.")
    return False


def _is_serial(table: Table, column: int) -> bool:
    """Whether it only numbers the rows, as a column called id does and worker_id does not."""
    is_a_kind = not _KINDS.isdisjoint(vocabulary.words(table.names[column]))
    return column == 0 and not is_a_kind and _are_ids(table.columns[column])


def _could_be_pairs(table: Table, columns: list[int]) -> bool:
    """Whether two columns of numbers look like ids, of which some have a choice of partner."""
    ends = [list(table.columns[column]) for column in columns[:2]]
    ends = [[re.sub(r"^(\d+)\.0*$", r"\1", _plain(cell)) for cell in end] for end in ends]
    is_symmetric = len(table) == len(table.columns) and _mirrors(table.columns)
    if is_symmetric or not all(_are_whole(end) for end in ends):
        return False
    repeating = [list(map(int, end)) for end in ends if len(set(end)) < len(end)]
    if not repeating or 2 * len(set(zip(*ends, strict=True))) <= len(table):
        return False
    if len(table) > _SHORT_LIST and len(repeating) == 2:
        return True
    are_dense = all(count_up(sorted(set(end), key=int)) for end in ends)
    return are_dense or any(end == sorted(end) for end in repeating)


def _plain(cell: str) -> str:
    """A number that NumPy wrote with an exponent, without it."""
    return repr(float(cell)) if re.fullmatch(r"\d\.\d+e\+\d\d", cell) else cell


def _are_whole(cells: Row) -> bool:
    return all(cell.isascii() and cell.isdigit() and len(cell) < 19 for cell in cells)


def _are_ids(cells: Row) -> bool:
    return _are_whole(cells) and len(set(cells)) == len(cells)


def _mirrors(lines: Sequence[Row]) -> bool:
    return list(map(tuple, lines)) == list(zip(*lines, strict=False))


def _rise(cells: Row) -> bool:
    return _are_ids(cells) and all(a < b for a, b in pairwise(map(int, cells)))


def _names_a_kind(name: str) -> bool:
    """Whether a heading says what the rows are, as "Worker", "id" and "Worker / Job" do."""
    is_corner = re.search(r"[^\W\d]\s*[/\\]\s*[^\W\d]", name) is not None
    return is_corner or is_identifier(name) or meaning(name).removesuffix("s") in _KINDS


def _are_alike(one: str, two: str) -> bool:
    """Whether two names are of one series, as A and B or job1 and job2 are."""
    return re.sub(r"\d+|\b\w$", "#", one) == re.sub(r"\d+|\b\w$", "#", two)
