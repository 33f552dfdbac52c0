"""A file's bytes: unpacked, decoded, and with a place for notes on how they were read."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from pathlib import PurePosixPath
from typing import IO, Any

from matroid_common.tables import limits
from matroid_common.tables.encodings import evident_encoding, guess
from matroid_common.tables.errors import TableError, bad_option, check_limit, some_of, unreadable
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.table import SAMPLE_ROWS, Table
from matroid_common.text import counted, quoted

COMMENT_MARKS = ("#", "%", "//")

_LINE = re.compile(r".*\n|.+")
# Enough to get past any preamble, and to tell formats and encodings apart.
_HEAD_LENGTH = 1 << 16

ZIP = b"PK\3\4"
SUFFIXES = (".gz", ".bz2", ".xz", ".zip")

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2.open),
    "xz": (rb"\xfd7zXZ", lzma.open),
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_AS_CSV = "save the table as CSV"
_NOT_READ = {
    rb"(?s).{257}ustar[\0 ]": "a tar archive; unpack it, and give the file inside",
    rb"7z\xbc\xaf": "a 7-Zip archive; unpack it, and give the file inside",
    rb"Rar!\x1a": "a RAR archive; unpack it, and give the file inside",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard; unpack it, or pack it with gzip",
    rb"\x1f\x8b": "packed twice; unpack it once",
    rb"\xd0\xcf\x11\xe0": "an old Excel or Office file, or has a password; save it as .xlsx or CSV",
    rb"%PDF-": f"a PDF; {_AS_CSV}",
    rb"PAR1\x15": f"in the Parquet format; {_AS_CSV}",
    rb"ARROW1\0": f"in the Feather or Arrow format; {_AS_CSV}",
    rb"SQLite format 3\0": f"an SQLite database; {_AS_CSV}",
    rb"\x93NUMPY": "a NumPy array; write it with numpy.savetxt",
    rb"\x89HDF": f"in the HDF5 format; {_AS_CSV}",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB file; {_AS_CSV}",
    rb"\x80[\x02-\x05]": f"a Python pickle; {_AS_CSV}, or the graph as GraphML",
    rb"(RD[AX]\d\n)?X\n\0\0\0": "an R data file; write the table with write.csv",
    rb"\x89PNG|\xff\xd8\xff": "a picture",
    rb"\{\\rtf": "rich text (RTF); save it as plain text",
}
# Zip archives that are documents, by a member that only they have.
_DOCUMENTS = {
    "content.xml": "an OpenDocument file; save it as .xlsx or CSV",
    "xl/workbook.bin": "a binary Excel workbook (.xlsb); save it as .xlsx or CSV",
    "word/document.xml": f"a Word document; {_AS_CSV}",
    "Index/Document.iwa": "a Numbers file; export it as .xlsx or CSV",
}


class Source:
    def __init__(self, content: bytes, options: ReadOptions) -> None:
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
            self._skipped[what] = counted(count, what, _plural(what)) + (detail and f" ({detail})")

    def skip_rows(self, what: str, places: Sequence[int], first: Sequence[str], flag: str) -> None:
        """As `skip`, saying where the rows are, how they begin and which option keeps them."""
        where = f"row{'s' * (len(places) > 1)} {some_of(places, len(places))}"
        self.skip(what, len(places), f"{where}: {quoted(' '.join(filter(None, first)))}{flag}")

    def without_incomplete(self, table: Table, rows: set[int]) -> Table:
        if rows:
            left_out = counted(len(rows), "incomplete row")
            self.notes.append(f"Left out {left_out}: {table.where(sorted(rows))}.")
        return table.without(rows)

    def forget_skipped(self) -> None:
        self._skipped.clear()

    def all_notes(self) -> list[str]:
        """How many lines were skipped and why, and then the other notes, each once."""
        kinds = list(self._skipped.values())
        skipped = [f"Skipped {some_of(kinds, len(kinds), len(kinds))}."] if kinds else []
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


def is_packed(content: bytes) -> bool:
    """Whether the content may be far larger than it looks."""
    return content.startswith(ZIP) or any(re.match(m, content) for m, _ in _COMPRESSIONS.values())


def unpack(content: bytes) -> tuple[bytes, str | None]:
    """The content without its compression, and its name if an archive gives one."""
    name = None
    for kind, (magic, opener) in _COMPRESSIONS.items():
        if re.match(magic, content):
            content = _measured_and_read(kind, opener(io.BytesIO(content)))
            break
    if content.startswith(ZIP):
        content, name = _only_member(content)
    for magic, kind in _NOT_READ.items():
        if re.match(magic, content):
            raise unreadable(f"the file is {kind}")
    return content, name


def _only_member(content: bytes) -> tuple[bytes, str | None]:
    """A workbook is a zip archive too, and stays whole."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            check_limit("the unpacked size in bytes", size, limits.MAX_UNPACKED_BYTES)
            names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX/|\.DS_S", n)]
            if "xl/workbook.xml" in names:
                return content, None
            for member in _DOCUMENTS.keys() & names:
                raise unreadable(f"the file is {_DOCUMENTS[member]}")
            if len(names) != 1:
                raise unreadable(
                    f"the file is a zip archive of {some_of(map(quoted, names), len(names))}; "
                    "unpack it, and give one file"
                )
            return _measured_and_read("zip", archive.open(names[0])), names[0]
    except (*_DAMAGE, zipfile.BadZipFile) as error:
        raise unreadable(f"the workbook or zip file is damaged: {quoted(str(error))}") from None


def _measured_and_read(kind: str, file: IO[bytes]) -> bytes:
    """Measures first and keeps nothing, so that a refusal takes no memory."""
    size = 0
    try:
        with file:
            while block := file.read(limits.MIB):
                size += len(block)
                if size > limits.MAX_UNPACKED_BYTES:
                    raise TableError(
                        "limit-exceeded",
                        f"the file unpacks to {size:,} bytes or more; "
                        f"the limit is {limits.MAX_UNPACKED_BYTES:,}",
                    )
            file.seek(0)
            return file.read()
    except _DAMAGE as error:
        raise unreadable(f"the {kind} file is damaged or cut off: {quoted(str(error))}") from None


def _plural(phrase: str) -> str:
    """For example "rows of totals": the s goes before a preposition."""
    return re.sub(r"(?= (of|above|below|with|about) )|$", "s", phrase, count=1)
