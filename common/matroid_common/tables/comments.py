"""Telling comments from rows that merely begin with the same mark, such as "#1 seed,east,5"."""

import re

from matroid_common.tables.errors import listed, quoted
from matroid_common.tables.header import familiar_names
from matroid_common.tables.source import AnySource
from matroid_common.tables.splitting import split_line
from matroid_common.tables.table import SAMPLE_ROWS, Row

# A line whose second word is a name such as #python.
_SECOND_IS_TAG = re.compile(r"^[ \t]*#?[^\s#%/]\S*[ \t]+#\w", re.MULTILINE)


def blank_comments(source: AnySource, lines: list[str], delimiter: str) -> list[str]:
    """Empty the comment lines and count them. Returns those above the first row."""
    marks, guessing = source.comment_marks, source.options.comments is None
    if not any(mark in source.text for mark in marks):
        return []
    has_tags = delimiter == " " and _SECOND_IS_TAG.search(source.text) is not None
    widths = {len(split_line(line, delimiter)) for line in source.sample}
    above: list[str] = []
    kept, like_rows = [], []
    started = quoting = False
    count = 0
    for index, line in enumerate(lines):
        if not quoting and line.lstrip().startswith(marks):
            text = line.strip().lstrip("#%/")
            fits = bool(text) and len(split_line(text, delimiter)) in widths
            if delimiter == " ":
                is_row = has_tags and (fits or not widths) and re.match(r"\s*#\w", line) is not None
            else:
                is_row = delimiter in text and not text.startswith(" ")
                is_row &= started or delimiter != "\t"
            if not (is_row and guessing):
                if fits and guessing and (started or not text.startswith(" ")):
                    like_rows.append(line)
                above += [] if started else [text]
                lines[index] = ""
                count += 1
                continue
            if started or familiar_names(source, split_line(text, delimiter)) < 2:
                kept.append(index + 1)
        started = started or bool(line.strip())
        if '"' in line and delimiter != " " and (quoting or re.search(r'(^|\W)"', line)):
            quoting ^= line.count('"') % 2 == 1
    doubt = f"if {quoted(like_rows[0])} is a row, give --comments none" if like_rows else ""
    source.skip("comment line", count, doubt)
    if kept:
        mark = next(mark for mark in marks if lines[kept[0] - 1].lstrip().startswith(mark))
        source.notes.append(
            f"Read as rows, though they begin with {mark}: line{'s' * (len(kept) > 1)} "
            f"{listed(kept, len(kept))}. --comments '{mark}' skips such lines."
        )
    return above


def cut_remarks(rows: list[Row]) -> None:
    """Shorten rows of words such as "1 2 #bridge" to the length of the others."""
    shortest = max(2, min(map(len, rows), default=0))
    for index, row in enumerate(rows):
        if len(row) > shortest:
            cut = next((i for i in range(shortest, len(row)) if row[i].startswith("#")), None)
            rows[index] = row[:cut]


def commented_header(source: AnySource, comments: list[str], delimiter: str, width: int) -> Row:
    for comment in reversed(comments[-SAMPLE_ROWS:]):
        names = split_line(comment, delimiter)
        if len(names) == width and familiar_names(source, names) > 1:
            return names
    return ()
