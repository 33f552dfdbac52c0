"""Compressed files, and the names of the binary files that are not read."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import IO, Any

from matroid_common.tables import limits
from matroid_common.tables.errors import TableError, check_limit, listed, quoted, unreadable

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
                    f"the file is a zip archive of {listed(map(quoted, names), len(names))}; "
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
