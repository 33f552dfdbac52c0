"""Rows with more cells than the header has names, as when a delimiter cuts a value in two."""

from matroid_common.tables.errors import quoted, unreadable
from matroid_common.tables.numbers import is_value
from matroid_common.tables.source import AnySource
from matroid_common.tables.table import SAMPLE_ROWS, Row, Sheet, extent
from matroid_common.tables.vocabulary import MISSING, is_end


def check_overflow(source: AnySource, names: Row, body: Sheet) -> None:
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
