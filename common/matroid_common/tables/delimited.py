"""Text with commas, tabs, spaces or bars between its columns, as a sheet."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from matroid_common.tables import limits
from matroid_common.tables.errors import check_limit, some_of, unreadable
from matroid_common.tables.header import familiar_names
from matroid_common.tables.numbers import is_value
from matroid_common.tables.source import Source
from matroid_common.tables.table import (
    SAMPLE_ROWS,
    Absent,
    Packed,
    Quoted,
    Row,
    Sheet,
    split_regular,
)
from matroid_common.tables.vocabulary import ERRORS, MISSING
from matroid_common.text import quoted

# These lines are always cut one by one. They hold any titles, and more than a sample of the rows.
FIRST_LINES = 5 * SAMPLE_ROWS
# The columns of wider tables are too short to gain from being packed.
_WIDEST_PACKED = 64
_DECIMALS = {";": ",", ",": "."}
_MARKERS = frozenset(cell for cell in MISSING if len(cell) > 1)
_DECLARED = re.compile(r'"?sep=(.)"?[ \t]*(?=\n|$)', re.IGNORECASE)  # Excel's hint

_WORD = re.compile(r'"((?:[^"]|""|\\"(?=\S))*)"(?!\S)|(?<=\s)#\s.*|(\S+)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
# A vertex such as (0, 1) or ((0, 1), 2), as networkx writes it. Quoted cells are passed over.
_TUPLE = re.compile(
    r'"[^"]*"|(?<![^\s,;|])(\((?=[^\n"]{0,400}\))(?:[^()\n"]|\([^()\n"]*+\)){2,400}+\))(?![^\s,;|])'
)
# Inside a tuple, commas and spaces are swapped for two noncharacters until the line is cut.
_HIDE = str.maketrans(", ", "\ufdd0\ufdd1")
_SHOW = str.maketrans("\ufdd0\ufdd1", ", ")

# Where two are equally likely, the first wins: commas also turn up inside numbers and names.
DELIMITERS = ("\t", ";", "|", ",", " ")
_NUMBERS = re.compile(r"\d+\s+\d+(\s+[-+\d][\d.,eE+-]*)*")
_DRAWN = re.compile(r"[-=+|: ]{3,}")

# A line whose second word is a name such as #python.
_SECOND_IS_TAG = re.compile(r"^[ \t]*#?[^\s#%/]\S*[ \t]+#\w", re.MULTILINE)


@dataclass(frozen=True)
class Dialect:
    delimiter: str
    quote: str = '"'
    escape: str | None = None
    aligned: bool = False
    """Whether it takes two spaces to part cells, since single ones are inside them."""
    tuples: bool = False

    @classmethod
    def of(cls, delimiter: str, sample: Sequence[str]) -> Self:
        """How these lines quote or escape a cell that holds the delimiter."""
        text, mark = "\n".join(sample), re.escape(delimiter)
        tuples = delimiter in ", " and any(hide_tuples(line) != line for line in sample)
        if delimiter == " ":
            gaps = {len(_WIDE_GAP.split(line.strip())) for line in sample[1:]}
            aligned = '"' not in text and len(gaps) == 1 and gaps != {1} and not tuples
            # The first line may be a title, or a header that is one cell short.
            rows = sample if aligned and cls(" ", aligned=True)._is_even(sample) else sample[1:]
            return cls(" ", aligned=aligned and not cls(" ")._is_even(rows), tuples=tuples)
        cell = rf"(?:'(?:[^']|'')*'|[^'\"{mark}]*)"
        quoted = [line for line in sample if re.search(rf"(^|{mark})'.*'({mark}|$)", line)]
        if quoted:
            if all(re.fullmatch(rf"{cell}(?:{mark}{cell})*+", line) for line in sample):
                return cls(delimiter, quote="'")
        escaping = cls(delimiter, escape="\\", tuples=tuples)
        usual = cls(delimiter, tuples=tuples)
        cuts_a_cell = f"\\{delimiter}" in text and not usual._is_even(sample)
        if (cuts_a_cell or re.search(rf'\\"[^{mark}\n"]', text)) and escaping._is_even(sample):
            return escaping
        return usual

    def split(self, line: str) -> list[str]:
        if self.aligned:
            return _WIDE_GAP.split(line.strip()) if line.strip() else []
        if self.delimiter == " ":
            found = _WORD.findall(line)
            return [re.sub(r'["\\]"', '"', inner) or bare for inner, bare in found if inner or bare]
        try:
            return [cell.strip() for cell in next(self._reader(iter([line])), [])]
        except csv.Error:
            return [line]

    def rows(self, lines: list[str]) -> tuple[list[Row], list[int]]:
        """The rows that are not empty, and the line on which each begins."""
        if self.tuples:
            lines = list(map(hide_tuples, lines))
        rows: list[Row] = []
        places = []
        for place, row in self._words(lines) if self.delimiter == " " else self._cells(lines):
            if any(row):
                rows.append([cell.translate(_SHOW) for cell in row] if self.tuples else row)
                places.append(place)
        return rows, places

    def _is_even(self, lines: Sequence[str]) -> bool:
        return len({len(self.split(line)) for line in lines}) <= 1

    def _reader(self, lines: Iterator[str]) -> Any:
        return csv.reader(
            lines,
            delimiter=self.delimiter,
            quotechar=self.quote,
            escapechar=self.escape,
            skipinitialspace=True,
        )

    def _words(self, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
        for place, line in enumerate(lines, 1):
            if self.aligned or '"' in line or "#" in line:
                yield place, self.split(line)
            elif line.isascii():
                yield place, line.split()
            else:  # A narrow space marks thousands.
                yield place, re.sub(r"(?<=\d)[\u202f\u2009](?=\d{3}\b)", "", line).split()

    def _cells(self, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
        # The extra line shows an unclosed quote, which would swallow it.
        reader = self._reader(line + "\n" for line in (*lines, "", ""))
        place = 1
        try:
            for cells in reader:
                if reader.line_num > max(place, len(lines)):
                    raise unreadable(f"row {place} opens a quote that is never closed")
                yield place, list(map(str.strip, cells))
                place = reader.line_num + 1
        except csv.Error:
            raise unreadable(
                f"row {place} has an unclosed quote, or a cell of over "
                f"{csv.field_size_limit():,} characters"
            ) from None


def hide_tuples(line: str) -> str:
    if "(" not in line:
        return line
    return _TUPLE.sub(lambda m: m[1].translate(_HIDE) if "," in (m[1] or "") else m[0], line)


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's trimmed cells, under the usual rules of quoting."""
    hidden = hide_tuples(line)
    cells = Dialect(delimiter).split(hidden)
    return cells if hidden == line else [cell.translate(_SHOW) for cell in cells]


def read_text(source: Source, delimiter: str | None = None) -> Sheet:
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
    above = _blank_comments(source, lines, delimiter)
    source.skip("empty line", empty)
    rows, places = dialect.rows(lines)
    if '"' in source.head:
        _mark_quotes(rows, [lines[place - 1] for place in places], delimiter)
    if delimiter == " " and "#" in source.text and source.options.comments != "none":
        _cut_remarks(rows)
    return Sheet(
        rows,
        places,
        decimal=_DECIMALS.get(delimiter, None if _has_decimal_commas(rows) else "."),
        delimiter=delimiter,
        names=_commented_header(source, above, delimiter, len(rows[0]) if rows else 0),
        lines=lines[:FIRST_LINES],
        bulk=bulk,
    )


def _check_size(source: Source) -> None:
    """By counting characters, before any memory goes to rows or cells."""
    text, lines = source.text, source.line_count
    check_limit("the number of lines", lines, 2 * limits.MAX_ROWS)
    if lines > limits.MAX_ROWS:
        check_limit("the number of rows", lines - text.count("\n\n"), limits.MAX_ROWS + SAMPLE_ROWS)
    if len(text) > min(limits.MAX_CELLS, limits.MAX_COLUMNS * lines):
        cells = max(map(text.count, DELIMITERS))
        check_limit("the number of cells in the table", cells, limits.MAX_CELLS)
        check_limit("the number of columns", cells // lines, limits.MAX_COLUMNS)


def _lines_and_bulk(source: Source, dialect: Dialect) -> tuple[list[str], list[Packed]]:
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


def _mark_quotes(rows: list[Row], lines: list[str], delimiter: str) -> None:
    """Tell NA from "NA", which the csv module does not. Each row has its line in `lines`.

    R quotes every name. readr quotes only those that need it, and "NA" is one of them.
    """
    gap = r"\s" if delimiter == " " else re.escape(delimiter)
    written = re.compile(rf' *"(?:[^"]|"")*+"|[^{gap}]+')
    needless = re.compile(rf' *"[^"{gap}]*[^\W\d][^"{gap}]*"')
    sample = {cell for line in lines[1:SAMPLE_ROWS] for cell in written.findall(line)}
    quotes_names = any(map(needless.fullmatch, sample))
    for index, row in enumerate(rows):
        if not _MARKERS.isdisjoint(row):
            cells = [cell.strip() for cell in written.findall(lines[index])]
            bare = (cell for cell in cells if cell[:1] != '"' and cell not in MISSING)
            is_as_in_r = quotes_names and all(is_value(c) or c in ("TRUE", "FALSE") for c in bare)
            in_quotes = iter(cell[0] == '"' for cell in cells if cell.strip('"') in _MARKERS)
            rows[index] = marked = list(row)
            for column in (column for column, cell in enumerate(row) if cell in _MARKERS):
                if next(in_quotes, False):
                    marked[column] = Quoted(row[column])
                elif is_as_in_r or f'"{row[column]}"' in sample:
                    marked[column] = Absent(row[column])


def _has_decimal_commas(rows: list[Row]) -> bool:
    return any(re.search(r"\d,\d", " ".join(row)) for row in rows[:SAMPLE_ROWS])


def likeliest_delimiter(source: Source) -> str:
    lines = source.sample or source.head.split("\n")[:SAMPLE_ROWS]
    sample = [hide_tuples(line) for line in lines if not _DRAWN.fullmatch(line)] or lines
    splits = {mark: [split_line(line, mark) for line in sample] for mark in DELIMITERS}
    reach = {mark: sum(len(row) > 1 for row in rows) for mark, rows in splits.items()}
    # Numbers with any mix of spaces and tabs between them, unless tabs mark empty cells.
    numeric = [line for line in sample if _NUMBERS.fullmatch(line.strip())]
    if numeric[:1] == sample[:1] and not any("\t\t" in line.strip() for line in numeric):
        if all(len(row) < 2 or " " in row[0] + row[1] for row in splits["\t"][:1]) or (
            reach["\t"] < len(numeric)
        ):
            return " "
    # A mark that is only ever inside a quoted word, as in `"Bar, west" b`, separates nothing.
    unquoted = [re.sub(r'(?<!\S)"[^"]*"(?!\S)', "", line) for line in sample]
    common = [
        mark
        for mark in DELIMITERS[:-1]
        if reach[mark] > len(sample) / 3 and any(mark in line for line in unquoted)
    ]
    if not common:
        return " " if reach[" "] > len(sample) / 3 else ","

    def evidence(mark: str) -> tuple[int, int]:
        names = max(familiar_names(source, row) for row in splits[mark])
        is_wide = 2 * reach[mark] > max(map(reach.__getitem__, common))
        return names if names > 1 and is_wide else 0, reach[mark]

    best = max(common, key=evidence)
    if not evidence(best)[0] and len({len(row) for row in splits[" "]}) == 1 < len(splits[" "][0]):
        if len({len(row) for row in splits[best]}) > 1 and len(splits[best][0]) == 1:
            if not any(", " in line for line in unquoted):
                return " "  # Only the spaces give every line as many cells as the first.
    # "a b 1,5" under "from to weight", or with no header, has spaces between its columns.
    decimals = all(re.fullmatch(r"(\S+\s+){2,}-?\d+(,\d+)?\s*", line) for line in sample[1:])
    spaced = reach[" "] == len(sample) and (evidence(" ")[0] or decimals)
    if best == "," and spaced and not evidence(best)[0] and ", " not in unquoted[-1]:
        return " "
    return best


def _blank_comments(source: Source, lines: list[str], delimiter: str) -> list[str]:
    """Empty the comment lines and count them. Returns those above the first row.

    A row may begin with the same mark, as "#1 seed,east,5" does, and is then kept.
    """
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
            is_row |= started and line.split(None if delimiter == " " else delimiter)[0] in ERRORS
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
            f"{some_of(kept, len(kept))}. --comments '{mark}' skips such lines."
        )
    return above


def _cut_remarks(rows: list[Row]) -> None:
    """Shorten rows of words such as "1 2 #bridge" to the length of the others."""
    shortest = max(2, min(map(len, rows), default=0))
    for index, row in enumerate(rows):
        if len(row) > shortest:
            cut = next((i for i in range(shortest, len(row)) if row[i].startswith("#")), None)
            rows[index] = row[:cut]


def _commented_header(source: Source, comments: list[str], delimiter: str, width: int) -> Row:
    for comment in reversed(comments[-SAMPLE_ROWS:]):
        names = split_line(comment, delimiter)
        if len(names) == width and familiar_names(source, names) > 1:
            return names
    return ()
