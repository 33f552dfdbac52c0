"""CSV, TSV, and text with spaces or bars between its columns, as a sheet."""

import re

from matroid_common.tables import limits
from matroid_common.tables.comments import blank_comments, commented_header, cut_remarks
from matroid_common.tables.delimiters import DELIMITERS, likeliest_delimiter
from matroid_common.tables.errors import check_limit, unreadable
from matroid_common.tables.packed import Packed, split_regular
from matroid_common.tables.source import AnySource
from matroid_common.tables.splitting import Dialect
from matroid_common.tables.table import SAMPLE_ROWS, Row, Sheet

# These lines are always cut one by one. They hold any titles, and more than a sample of the rows.
FIRST_LINES = 5 * SAMPLE_ROWS
# The columns of wider tables are too short to gain from being packed.
_WIDEST_PACKED = 64
_DECIMALS = {";": ",", ",": "."}
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=\n|$)', re.IGNORECASE)  # Excel's hint


def read_text(source: AnySource, delimiter: str | None = None) -> Sheet:
    """The rows of a text. Unless it is given here or in the options, the delimiter is detected."""
    _check_size(source)
    if re.match(r"\s*<(\?xml|!DOCTYPE|html|table\b)", source.head, re.IGNORECASE):
        raise unreadable(
            "the file is XML or a web page, and neither GraphML nor GEXF; save the table as CSV"
        )
    declared = _DECLARED.match(source.head)
    delimiter = delimiter or source.options.delimiter or (declared[1] if declared else None)
    dialect = Dialect.of(delimiter or likeliest_delimiter(source), source.sample)
    delimiter = dialect.delimiter
    lines, bulk = _lines_and_bulk(source, dialect)
    empty = sum(not line.strip(f" \t{delimiter}") for line in lines)
    if declared:
        lines[0] = ""
    above = blank_comments(source, lines, delimiter)
    source.skip("empty line", empty)
    rows, places = dialect.rows(lines)
    if delimiter == " " and "#" in source.text and source.options.comments != "none":
        cut_remarks(rows)
    return Sheet(
        rows,
        places,
        decimal=_DECIMALS.get(delimiter, None if _has_decimal_commas(rows) else "."),
        delimiter=delimiter,
        names=commented_header(source, above, delimiter, len(rows[0]) if rows else 0),
        lines=lines[:FIRST_LINES],
        bulk=bulk,
    )


def _check_size(source: AnySource) -> None:
    """By counting characters, before any memory goes to rows or cells."""
    text, lines = source.text, source.line_count
    check_limit("the number of lines", lines, 2 * limits.MAX_ROWS)
    if lines > limits.MAX_ROWS:
        check_limit("the number of rows", lines - text.count("\n\n"), limits.MAX_ROWS + SAMPLE_ROWS)
    if len(text) > min(limits.MAX_CELLS, limits.MAX_COLUMNS * lines):
        cells = max(map(text.count, DELIMITERS))
        check_limit("the number of cells in the table", cells, limits.MAX_CELLS)
        check_limit("the number of columns", cells // lines, limits.MAX_COLUMNS)


def _lines_and_bulk(source: AnySource, dialect: Dialect) -> tuple[list[str], list[Packed]]:
    """The first lines and the packed columns of the rest if that is regular, or else every line."""
    text = source.text
    first = re.match(rf"(?:.*\n){{{FIRST_LINES}}}", text)
    is_usual = dialect == Dialect(dialect.delimiter) and source.options.comments in (None, "none")
    if first and is_usual and not source.options.footer:
        lines = first[0].split("\n")[:-1]
        width = len(dialect.split(lines[-1]))
        if 0 < width <= _WIDEST_PACKED and not lines[-1].lstrip().startswith(source.comment_marks):
            if bulk := split_regular(text, first.end(), dialect.delimiter, width):
                return lines, bulk
    return text.split("\n")[: source.line_count], []


def _has_decimal_commas(rows: list[Row]) -> bool:
    return any(re.search(r"\d,\d", " ".join(row)) for row in rows[:SAMPLE_ROWS])
