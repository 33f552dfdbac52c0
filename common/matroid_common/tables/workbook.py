"""Excel workbooks, through openpyxl. A formula counts as the value that was saved with it."""

import html
import io
import re
import warnings
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from contextlib import closing
from datetime import date
from typing import Any

from matroid_common.tables.errors import TableError, bad_option, check_limit, unreadable
from matroid_common.tables.source import Source
from matroid_common.tables.table import Flawed, Row, Sheet, check_cells
from matroid_common.tables.vocabulary import is_end
from matroid_common.text import counted, quoted

_LAST_ROW = 1 << 20
# openpyxl's streaming reader shows neither merged cells nor a formula together with its value.
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]{1,3}\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMULA = re.compile(
    rb'<c r="([A-Z]{1,3}\d{1,7})"([^<>]*+)>\s*+<f\b[^<>]*+>(?:([^<]*+)</f>)?\s*+(?:<v>([^<]*+))?'
)
_STALE = re.compile(rb'<calcPr [^<>]*(fullCalcOnLoad="(1|true)"|calcOnSave="(0|false)")')
_HIDDEN = re.compile(rb'<row [^<>]{0,200}hidden="(?:1|true)"')
_UNSAVED = (
    "is a formula with no saved value, as it was never calculated; open the workbook in Excel or "
    "LibreOffice, recalculate it and save it"
)
# A graph may be saved as a sheet of vertices, which is of no use here, and then one of edges.
_VERTEX_SHEETS, _EDGE_SHEETS = ("nodes", "vertices"), ("edges", "links", "arcs")


def read_workbook(source: Source) -> Sheet:
    """The sheet that the options name, or else the first one with content."""
    import openpyxl  # slow to import

    # It warns of every feature that it would lose in saving the workbook again.
    warnings.filterwarnings("ignore", module="openpyxl")
    try:
        file = io.BytesIO(source.content)
        with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
            return _chosen(source, book.worksheets)
    except TableError:
        raise
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise unreadable(f"the workbook is damaged: {quoted(str(error))}") from None


def _chosen(source: Source, sheets: list[Any]) -> Sheet:
    titles = ", ".join(quoted(sheet.title) for sheet in sheets)
    source.sheets = [sheet.title for sheet in sheets if sheet.sheet_state == "visible"]
    if (asked := source.options.sheet) is not None:
        named = [sheet for sheet in sheets if sheet.title.casefold() == asked.casefold()]
        numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == asked]
        if not (named or numbered):
            raise bad_option(f"--sheet {quoted(asked)}: the sheets are {titles}")
        return _sheet(source, (named or numbered)[0])
    has_edges = any(title.lower() in _EDGE_SHEETS for title in source.sheets)

    def lateness(sheet: Any) -> tuple[bool, bool]:
        return sheet.sheet_state != "visible", has_edges and sheet.title.lower() in _VERTEX_SHEETS

    for sheet in sorted(sheets, key=lateness):
        if found := _sheet(source, sheet):
            first = found.rows[0]
            lists_vertices = first[0].lower() == "id" and not any(map(is_end, first))
            if has_edges and lists_vertices and sheet.title.lower() not in _EDGE_SHEETS:
                continue
            if len(sheets) > 1:
                source.notes.append(sheet_note(sheet.title, titles))
            return found
    return Sheet([], [])


def sheet_note(title: str, titles: str) -> str:
    return f"Read the sheet {quoted(title)} of {titles} (see --sheet)."


def _sheet(source: Source, sheet: Any) -> Sheet:
    source.forget_skipped()
    with sheet._get_source() as file:
        markup = file.read()
    # openpyxl reports its own default for this mark where the workbook has none.
    stale = _STALE.search(sheet.parent._archive.read("xl/workbook.xml")) is not None
    unsaved = _unsaved_formulas(markup, stale)
    sheet.reset_dimensions()  # The declared ones are often wrong, and may be huge.
    rows: list[list[str]] = []
    places = []
    values: Iterable[tuple[object, ...]] = sheet.iter_rows(values_only=True)
    for place, cells in enumerate(values, 1):
        check_limit("the number of rows in the sheet", place, _LAST_ROW)
        check_cells(len(rows) + 1, len(cells))
        row = list(map(_text, cells))
        for column, formula in unsaved.get(place, ()):
            _put(row, column, formula)
        if any(row):
            rows.append(row)
            places.append(place)
    if rows:
        source.skip("empty row", places[-1] - len(rows))
    if merged := _fill_merged(markup, rows, places):
        source.notes.append(
            f"Repeated a merged cell's value in {counted(merged, 'cell')} below it."
        )
    if hidden := len(_HIDDEN.findall(markup)):
        source.notes.append(f"{counted(hidden, 'hidden row')} counted like any other.")
    return Sheet(list[Row](rows), places)


def _unsaved_formulas(markup: bytes, stale: bool) -> dict[int, list[tuple[int, Flawed]]]:
    """By row, the column and the text of each formula that was never worked out.

    openpyxl saves no value with a formula. XlsxWriter saves 0 unless it is given a value, and
    marks the workbook as `stale`.
    """
    unsaved: dict[int, list[tuple[int, Flawed]]] = {}
    for address, attributes, formula, value in _FORMULA.findall(markup):
        if (stale and value == b"0") or not (value or b't="str"' in attributes):
            place, column = _position(address)
            text = "=" + html.unescape(formula.decode(errors="replace"))
            unsaved.setdefault(place, []).append((column, Flawed.of(text, _UNSAVED)))
    return unsaved


def _fill_merged(markup: bytes, rows: list[list[str]], places: list[int]) -> int:
    """Copy each merged cell's value down its range. Returns how many cells that fills."""
    count = 0
    for address, last in _MERGED.findall(markup):
        place, column = _position(address)
        top = bisect_left(places, place)
        if places[top : top + 1] == [place] and any(rows[top][column : column + 1]):
            for row in rows[top + 1 : bisect_right(places, int(last))]:
                if any(row[column : column + 1]):  # Merged ranges never overlap.
                    break
                _put(row, column, rows[top][column])
                count += 1
                check_cells(count, column + 1)
    return count


def _position(address: bytes) -> tuple[int, int]:
    """The row from 1 and the column from 0 of a cell such as B7."""
    from openpyxl.utils.cell import coordinate_to_tuple

    row, column = coordinate_to_tuple(address.decode())
    return row, column - 1


def _put(row: list[str], column: int, cell: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = cell


def _text(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):
        return f"{value:.15g}"  # as Excel shows it, without the dust of binary arithmetic
    return "" if value is None else str(value).strip()
