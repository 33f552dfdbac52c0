"""Finding the table in a sheet, and accounting for every row that is no part of it."""

import re
from dataclasses import replace

from matroid_common.tables import limits
from matroid_common.tables.delimited import read_text
from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.footers import without_footer
from matroid_common.tables.header import find_top
from matroid_common.tables.overflow import check_overflow
from matroid_common.tables.row_names import count_row_names, lacks_first_name, marks_row_names
from matroid_common.tables.source import AnySource
from matroid_common.tables.table import SAMPLE_ROWS, Row, Sheet, Table
from matroid_common.tables.totals import without_totals
from matroid_common.tables.workbook import read_workbook

# A line drawn across a table, as in Markdown or a database's printout.
_RULE = re.compile(r"(?=.*(?:[-=_─═]{3}|:-|-:))[-=_+:|─═┼ ]+")


def read_table(source: AnySource) -> Table:
    """The table in a workbook or in delimited text."""
    return find_table(source, read_workbook(source) if source.is_workbook else read_text(source))


def find_table(source: AnySource, sheet: Sheet) -> Table:
    check_limit("the number of rows", len(sheet), limits.MAX_ROWS + SAMPLE_ROWS)
    sheet, underlined = without_rules(source, sheet)
    if not sheet.rows:
        raise unreadable("the file has no rows")
    start, has_header = find_top(source, sheet, underlined)
    if start:
        source.skip_rows("row above the table", sheet.places[:start], sheet.rows[0], "")
    names = sheet.rows[start] if has_header else sheet.names
    body = sheet.keep(range(start + has_header, len(sheet.rows)))
    if has_header:
        body = _without_repeats(source, names, body)
    body = without_footer(source, body)
    if has_header:
        if lacks_first_name(source, names, body, marks_row_names(sheet, start)):
            names = ["", *names]
        check_overflow(source, names, body)
    table = body.table(names)
    table = replace(table, row_names=count_row_names(source, table))
    return without_totals(source, table)


def without_rules(source: AnySource, sheet: Sheet) -> tuple[Sheet, int | None]:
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


def _without_repeats(source: AnySource, names: Row, body: Sheet) -> Sheet:
    """Files that were joined end to end have their header several times."""
    if body.bulk and names[0] in body.bulk[0] and not names[0].isdigit():
        body = body.unpacked()
    if names not in body.rows or all(map(str.isdigit, names)):
        return body
    kept = [i for i, row in enumerate(body.rows) if row != names]
    source.skip("repeat of the header", len(body.rows) - len(kept))
    return body.keep(kept)
