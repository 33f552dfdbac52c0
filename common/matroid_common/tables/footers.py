"""Notes below a table, such as "Source: survey, 2020"."""

import re

from matroid_common.tables.errors import bad_option, quoted, unreadable
from matroid_common.tables.header import familiar_names
from matroid_common.tables.numbers import is_value
from matroid_common.tables.source import AnySource
from matroid_common.tables.table import SAMPLE_ROWS, Row, Sheet, filled

# Notes are short. Anything further up is part of the table.
_LONGEST = 30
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


def without_footer(source: AnySource, body: Sheet) -> Sheet:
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


def _footer_length(source: AnySource, body: Sheet) -> int:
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
    for start in range(max(1, len(rows) - _LONGEST), len(rows)):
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
    if len(gaps) == 1 and len(rows) - gaps[0] <= _LONGEST and not _goes_on(rows, gaps[0]):
        source.notes.append(
            f"The table was taken to go on at row {places[gaps[0]]}, after a gap (see --footer)."
        )
    return 0


def _is_second_header(source: AnySource, rows: list[Row], index: int) -> bool:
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
