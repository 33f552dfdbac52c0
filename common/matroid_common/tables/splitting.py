"""Cutting lines of text into cells, once the delimiter is known."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

from matroid_common.tables.errors import unreadable
from matroid_common.tables.table import Row

_WORD = re.compile(r'"((?:[^"]|""|\\"(?=\S))*)"(?!\S)|(?<=\s)#\s.*|(\S+)')
_WIDE_GAP = re.compile(r"\s{2,}|\t")
# A vertex such as (0, 1) or ((0, 1), 2), as networkx writes it. Quoted cells are passed over.
_TUPLE = re.compile(
    r'"[^"]*"|(?<![^\s,;|])(\((?=[^\n"]{0,400}\))(?:[^()\n"]|\([^()\n"]*+\)){2,400}+\))(?![^\s,;|])'
)
# Inside a tuple, commas and spaces are swapped for two noncharacters until the line is cut.
_HIDE = str.maketrans(", ", "\ufdd0\ufdd1")
_SHOW = str.maketrans("\ufdd0\ufdd1", ", ")


def hide_tuples(line: str) -> str:
    if "(" not in line:
        return line
    return _TUPLE.sub(lambda m: m[1].translate(_HIDE) if "," in (m[1] or "") else m[0], line)


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's trimmed cells, under the usual rules of quoting."""
    hidden = hide_tuples(line)
    cells = Dialect(delimiter).split(hidden)
    return cells if hidden == line else [cell.translate(_SHOW) for cell in cells]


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
