"""A file's bytes: unpacked, decoded, and with a place for notes on how they were read."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import PurePosixPath
from typing import Generic, TypeVar

from matroid_common.tables import limits
from matroid_common.tables.encodings import evident_encoding, guess
from matroid_common.tables.errors import (
    bad_option,
    check_limit,
    counted,
    listed,
    quoted,
    unreadable,
)
from matroid_common.tables.options import TableOptions
from matroid_common.tables.table import SAMPLE_ROWS
from matroid_common.tables.unpacking import SUFFIXES, ZIP, unpack

Options = TypeVar("Options", bound=TableOptions, covariant=True)

COMMENT_MARKS = ("#", "%", "//")

_LINE = re.compile(r".*\n|.+")
# Enough to get past any preamble, and to tell formats and encodings apart.
_HEAD_LENGTH = 1 << 16


class Source(Generic[Options]):
    def __init__(self, content: bytes, options: Options) -> None:
        self.content, inner_name = unpack(content)
        self.options = options
        self.notes: list[str] = []
        self.sheets: list[str] = []
        """The visible sheets of a workbook, once it has been opened."""
        self.is_workbook = self.content.startswith(ZIP)
        name = PurePosixPath((inner_name or options.filename or "").lower())
        self.suffix = PurePosixPath(name.stem).suffix if name.suffix in SUFFIXES else name.suffix
        self._skipped: dict[str, str] = {}

    @cached_property
    def text(self) -> str:
        """The content, with every line end as a line feed."""
        text = self._decoded().lstrip("\ufeff").rstrip("\x1a\0")
        if "\0" in text:
            advice = self.options.ENCODING_ADVICE
            raise unreadable(f"the file is not text in a known encoding; {advice}")
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        if text.startswith("```"):  # pasted from Markdown
            text = re.sub(r"\A```.*|^```\s*\Z", "", text, flags=re.MULTILINE)
        return text

    @cached_property
    def line_count(self) -> int:
        count = self.text.count("\n") + (not self.text.endswith("\n"))
        check_limit("the number of lines", count, limits.MAX_LINES)
        return count

    @cached_property
    def head(self) -> str:
        return self.text[:_HEAD_LENGTH]

    @cached_property
    def comment_marks(self) -> tuple[str, ...]:
        given = self.options.comments
        return COMMENT_MARKS if given is None else () if given == "none" else (given,)

    @cached_property
    def sample(self) -> list[str]:
        """The first lines that are neither empty nor comments, untrimmed."""
        lines = (found[0].rstrip("\n") for found in islice(self._lines(), self.line_count))
        marks = self.comment_marks
        filled = (line for line in lines if line.strip() and not line.lstrip().startswith(marks))
        return list(islice(filled, SAMPLE_ROWS))

    def lines(self, comments: tuple[str, ...] = ()) -> Iterator[tuple[int, str]]:
        """Each line's number and trimmed text. Comments are left out, and counted at the end."""
        skipped = 0
        for number, found in zip(range(1, self.line_count + 1), self._lines(), strict=False):
            if (line := found[0].strip()).startswith(comments):
                skipped += 1
            else:
                yield number, line
        self.skip("comment line", skipped)

    def skip(self, what: str, count: int, detail: str = "") -> None:
        """Record that `count` lines of one kind, such as "empty line", are no part of the table."""
        if count:
            self._skipped[what] = counted(count, what) + (detail and f" ({detail})")

    def skip_rows(self, what: str, places: Sequence[int], first: Sequence[str], flag: str) -> None:
        """As `skip`, saying where the rows are, how they begin and which option keeps them."""
        where = f"row{'s' * (len(places) > 1)} {listed(places, len(places))}"
        self.skip(what, len(places), f"{where}: {quoted(' '.join(filter(None, first)))}{flag}")

    def forget_skipped(self) -> None:
        self._skipped.clear()

    def all_notes(self) -> list[str]:
        """How many lines were skipped and why, and then the other notes, each once."""
        kinds = list(self._skipped.values())
        skipped = [f"Skipped {listed(kinds, len(kinds), len(kinds))}."] if kinds else []
        return [*skipped, *dict.fromkeys(self.notes)]

    def _lines(self) -> Iterator[re.Match[str]]:
        return _LINE.finditer(self.text)

    def _decoded(self) -> str:
        encoding = self.options.encoding or evident_encoding(self.content[:_HEAD_LENGTH])
        if encoding is None:
            text, note = guess(self.content)
            self.notes += filter(None, [note])
            return text
        try:
            # Encoding again finds half of a surrogate pair, which a few codecs let through.
            return self.content.decode(encoding).encode().decode()
        except LookupError:
            raise bad_option(f"--encoding {quoted(encoding)} is not a text encoding") from None
        except ValueError:
            raise unreadable(f"the file is not valid {quoted(encoding)} text") from None


AnySource = Source[TableOptions]
