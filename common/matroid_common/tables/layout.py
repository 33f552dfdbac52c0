"""Finding the table in a sheet, and accounting for every row that is no part of it."""

import re
from dataclasses import replace
from itertools import zip_longest

from matroid_common.tables import limits
from matroid_common.tables.delimited import read_text
from matroid_common.tables.errors import bad_option, check_limit, unreadable
from matroid_common.tables.header import (
    Top,
    count_row_names,
    familiar_names,
    find_top,
    lacks_first_name,
    marks_row_names,
    top_above,
)
from matroid_common.tables.numbers import is_value
from matroid_common.tables.source import Source
from matroid_common.tables.table import SAMPLE_ROWS, Row, Sheet, Table, extent, filled
from matroid_common.tables.totals import without_totals
from matroid_common.tables.vocabulary import ERRORS, MISSING, NOUNS, is_end, is_unit, plain
from matroid_common.tables.workbook import read_workbook
from matroid_common.text import quoted

# A line drawn across a table, as in Markdown or a database's printout.
_RULE = re.compile(r"(?=.*(?:[-=_─═]{3}|:-|-:))[-=_+:|─═┼ ]+")

# Notes are short. Anything further up is part of the table.
_LONGEST_FOOTER = 30
# A row of this many words is a sentence, where the table's cells are shorter.
_SENTENCE = 3
_CAPTION = re.compile(
    r"(?:data )?(?:sources?|notes?|quelle|fuente|n\.?b\.?|legend|key)\s?:"
    r"|(?:generated|exported|created|printed|downloaded|retrieved|compiled|prepared"
    r"|(?:last )?updated)(?::| (?:on|by|at|from|with|\d))|copyright |©|\(c\) "
    r"|[(\[]?\d+ (?:rows?|records?)\b|end of (?:file|report|data|table|list)",
    re.IGNORECASE,
)
# After an empty line, these too begin a note: "Units: km", "* estimated" and "[1] See".
_REMARK = re.compile(r"[^\W\d][\w ]{1,30}:(?:\s|$)|[*†]|[(\[]\w[)\]] \w")

# Titles are short, so a header and its units are among the first rows.
_LAST_UNITS_ROW = 12
_FIRST_VALUES = 3
# What a row of units may say of a column of words.
_KINDS_OF_TEXT = frozenset(
    {"name", "id", "text", "string", "str", "code", "label", "unit", "units"}
)


def read_table(source: Source) -> Table:
    """The table in a workbook or in delimited text."""
    return find_table(source, read_workbook(source) if source.is_workbook else read_text(source))


def find_table(source: Source, sheet: Sheet, first: int | None = None) -> Table:
    """A caller that knows what the rows hold may give the `first` of them that is data."""
    check_limit("the number of rows", len(sheet), limits.MAX_ROWS + SAMPLE_ROWS)
    sheet, underlined = without_rules(source, sheet)
    if not sheet.rows:
        raise unreadable("the file has no rows")
    if (units := _units_row(source, sheet, first)) is not None:
        source.skip_rows("row of units", [sheet.places[units]], sheet.rows[units], "")
        sheet = sheet.keep([row for row in range(len(sheet.rows)) if row != units])
        start, has_header = Top(units - 1, True)
    elif first is None:
        start, has_header = find_top(source, sheet, underlined)
    else:
        start, has_header = top_above(sheet, first)
    if start:
        source.skip_rows("row above the table", sheet.places[:start], sheet.rows[0], "")
    names = sheet.rows[start] if has_header else sheet.names
    body = sheet.keep(range(start + has_header, len(sheet.rows)))
    if has_header:
        body = _without_repeats(source, names, body)
    body = without_footer(source, body)
    if has_header:
        # Where the data are known, numbers before them can only be the rows' own.
        is_marked = (
            marks_row_names(sheet, start)
            if first is None
            else all(row[0].isdigit() for row in body.rows)
        )
        if lacks_first_name(source, names, body, is_marked):
            names = ["", *names]
        if first is None:
            _check_overflow(source, names, body)
    table = body.table(names)
    table = replace(table, row_names=count_row_names(source, table))
    return without_totals(source, table)


def _units_row(source: Source, sheet: Sheet, first: int | None) -> int | None:
    """The row of units, unless the user or the caller knows the header to be elsewhere."""
    given = source.options.header
    if given == "no" or (units := _find_units(source, sheet)) is None:
        return None
    is_elsewhere = given not in (None, "yes", str(sheet.places[units - 1]))
    return None if is_elsewhere or first not in (None, units + 1) else units


def without_rules(source: Source, sheet: Sheet) -> tuple[Sheet, int | None]:
    """The sheet without its drawn lines, and the row that is above the first of them."""
    if any(_RULE.fullmatch(cell) for row in sheet.rows[:SAMPLE_ROWS] for cell in row[:2]):
        sheet = sheet.unpacked()
    elif sheet.bulk or not any(_RULE.fullmatch(" ".join(row)) for row in sheet.rows[-SAMPLE_ROWS:]):
        return sheet, None
    rules = {i for i, row in enumerate(sheet.rows) if _RULE.fullmatch(" ".join(row))}
    source.skip("drawn line", len(rules))
    kept = [i for i in range(len(sheet.rows)) if i not in rules]
    underlined = next((index for index, row in enumerate(kept[:-1]) if row + 1 in rules), None)
    return sheet.keep(kept), underlined


def _without_repeats(source: Source, names: Row, body: Sheet) -> Sheet:
    """Files that were joined end to end have their header several times."""
    if body.bulk and names[0] in body.bulk[0] and not names[0].isdigit():
        body = body.unpacked()
    if names not in body.rows or all(map(str.isdigit, names)):
        return body
    kept = [i for i, row in enumerate(body.rows) if row != names]
    source.skip("repeat of the header", len(body.rows) - len(kept))
    return body.keep(kept)


def _check_overflow(source: Source, names: Row, body: Sheet) -> None:
    """Extra cells may be a column without a name, or remarks. Anything else is refused."""
    width = extent(names)
    if body.delimiter is None or max(map(len, body.rows), default=0) <= width:
        return
    usual = [row for row in body.rows if extent(row) <= width]
    lasts = [row[-1] for row in (row[:width] for row in usual[:SAMPLE_ROWS]) if len(row) == width]
    lasts = [cell for cell in lasts if cell not in MISSING]
    ends_in_values = bool(lasts) and all(map(is_value, lasts))
    seen = {cell for row in usual for cell in row}
    lengths = set(map(extent, body.rows))
    is_short = (
        lengths == {len(names) + 1} and len({row[0] for row in body.rows}) == len(body.rows) > 1
    )
    for place, row in zip(body.places, body.rows, strict=True):
        if extent(row) <= width or not row[width] or len(names) > width:
            continue
        last, extra = row[width - 1], row[width]
        if extra.isdigit() and last[-1:].isdigit():
            is_harmless = len(lengths) == 1 and (
                is_end(names[-1]) or bool(source.options.row_names)
            )
        elif len(lengths) == 1:
            is_harmless = True
        elif ends_in_values:
            is_harmless = is_value(last) or last in MISSING
        else:
            is_harmless = is_value(extra) or (last in seen and extra not in seen)
        if not is_harmless:
            raise unreadable(
                f"row {place} has more cells than the header, and {quoted(extra)} belongs to no "
                "column; quote any value that holds the delimiter, or name the column"
                + ("; if the first column names the rows, give --row-names yes" if is_short else "")
            )


def without_footer(source: Source, body: Sheet) -> Sheet:
    """The rows below the header, without those that follow the table."""
    count = source.options.footer
    if count is None:
        count = 0 if body.bulk else _footer_length(source, body)
    elif count and count >= len(body):
        raise bad_option(f"--footer {count} leaves nothing of the table's {len(body):,} rows")
    if not count:
        return body
    source.skip_rows(
        "row below the table", body.places[-count:], body.rows[-count], "; see --footer"
    )
    return body.keep(range(len(body) - count))


def _footer_length(source: Source, body: Sheet) -> int:
    rows, places = body.rows, body.places
    gaps = [i for i in range(1, len(rows)) if places[i] - places[i - 1] > 1]
    # Where most rows have an empty line above them, one more says nothing.
    if len(gaps) > max(2, len(rows) // 2):
        gaps = []
    for start in gaps[:SAMPLE_ROWS]:
        if _is_second_header(source, rows, start):
            raise unreadable(
                f"a second table starts at row {places[start]}; save it as a file of its own, or "
                f"give --footer {len(rows) - start} to read only the first"
            )
    for start in range(max(1, len(rows) - _LONGEST_FOOTER), len(rows)):
        text, sample = _text(rows[start]), rows[: min(start, SAMPLE_ROWS)]
        follows_gap = start in gaps
        is_caption = any(
            pattern.match(text) and not any(pattern.match(_text(row)) for row in sample)
            for pattern in ((_CAPTION, _REMARK) if follows_gap else (_CAPTION,))
        )
        if not (is_caption or follows_gap) or _goes_on(rows, start):
            continue
        if is_caption or all(_is_prose(row, sample) for row in rows[start:]):
            if all(_is_prose(r, sample) or _is_note(r) for r in rows[start + 1 :]):
                return len(rows) - start
        if is_caption or _words(rows[start]) >= max(_SENTENCE, 2 * max(map(_words, sample))):
            raise unreadable(
                f"row {places[start]}, {quoted(text)}, may be a note below the table; give "
                f"--footer {len(rows) - start} if the table ends above it, or --footer 0 if not"
            )
    if len(gaps) == 1 and len(rows) - gaps[0] <= _LONGEST_FOOTER and not _goes_on(rows, gaps[0]):
        source.notes.append(
            f"The table was taken to go on at row {places[gaps[0]]}, after a gap (see --footer)."
        )
    return 0


def _is_second_header(source: Source, rows: list[Row], index: int) -> bool:
    row = rows[index]
    if index + 1 == len(rows) or any(map(is_value, row)) or familiar_names(source, row) < 2:
        return False
    return not any(len(cell) == 1 for cell in row) and not _goes_on(rows[: index + 1], index)


def _goes_on(rows: list[Row], start: int) -> bool:
    """Whether a full row from `start` on begins with a name that the rows above have too."""
    width = filled(rows[0])
    full = (row for row in rows[start:] if filled(row) == width)
    names = {c for row in full for i, c in enumerate(row[:3]) if c and (i < 2 or not is_value(c))}
    return bool(names) and any(not names.isdisjoint(row[:3]) for row in rows[:start])


def _is_prose(row: Row, sample: list[Row]) -> bool:
    """Whether a row is words that do not fit the table's columns."""
    if not re.search(r"[^\W\d]{2}", _text(row)):
        return False
    if filled(row) == 1:
        return min(map(filled, sample)) > 1
    if len(_text(row).split()) < _SENTENCE:
        return False
    is_longer = filled(row) > max(map(filled, sample))
    return (is_longer or _words(row) >= _SENTENCE > max(map(_words, sample))) and (
        filled(row) != filled(sample[0]) or (is_value(sample[0][0]) and not is_value(row[0]))
    )


def _is_note(row: Row) -> bool:
    return bool(_CAPTION.match(_text(row)) or _REMARK.match(_text(row)))


def _words(row: Row) -> int:
    """The number of words in a row's longest cell."""
    return max(len(cell.split()) for cell in row)


def _text(row: Row) -> str:
    return " ".join(filter(None, row))


def _find_units(source: Source, sheet: Sheet) -> int | None:
    """The row that gives the columns' units, such as km and EUR. The header is above it."""
    rows = sheet.rows[:SAMPLE_ROWS]
    for index in range(1, min(len(rows) - 1, _LAST_UNITS_ROW)):
        names, row = rows[index - 1 : index + 1]
        if any(map(is_value, names)) or any(map(is_value, row)) or filled(names) < 2:
            continue
        if extent(row) <= len(names) + 1 and _are_units(
            source, sheet, names, row, rows[index + 1 :]
        ):
            return index
    return None


def _are_units(source: Source, sheet: Sheet, names: Row, row: Row, below: list[Row]) -> bool:
    if (
        not all(is_unit(cell) or cell in MISSING for cell in row)
        and familiar_names(source, row) > 2
    ):
        return False  # This is the header, and a title is above it.
    columns = [
        [c for c in cells if c not in MISSING] for cells in zip_longest(*below, fillvalue="")
    ]
    measured = {i for i, cells in enumerate(columns) if cells and _are_values(cells)}
    said = {i: cell for i, cell in enumerate(row) if cell not in MISSING and cell not in ERRORS}
    if sheet.delimiter == " " and len(row) < len(columns):  # The gaps are not written.
        return bool(measured and said) and all(is_unit(c) and len(c) > 1 for c in said.values())
    if set(row) <= {"", "-", "\u2013"} and measured and extent(names) > max(measured):
        return "" in row[: len(columns)] or len(measured) < len(columns)  # Nothing has a unit.
    units = [cell for i, cell in said.items() if i in measured]
    others = {i: cell for i, cell in said.items() if i not in measured}
    if not units or any(i >= len(columns) or cell in columns[i] for i, cell in others.items()):
        return False
    if extent(names) < max(said) + 1:
        return False
    if any(map(is_unit, units)):
        # Among numbered vertices, "s, t" is an edge and not seconds and tonnes.
        if len(columns) == 2 and is_end(names[-1]) and all(len(cell) == 1 for cell in units):
            return False
        return all(
            (is_unit(cell) and (i in measured or len(cell) > 1))
            or plain(cell) in _KINDS_OF_TEXT | NOUNS
            or cell == names[i]
            for i, cell in said.items()
        )
    # Unknown words will do where the row has none of the names that an element needs.
    return not others and len(measured) < len(columns) and familiar_names(source, names) > 1


def _are_values(cells: list[str]) -> bool:
    """Whether the first is one, and so are most. A stray word among them is reported later."""
    return is_value(cells[0]) and 2 * sum(map(is_value, cells[:_FIRST_VALUES])) > len(
        cells[:_FIRST_VALUES]
    )
