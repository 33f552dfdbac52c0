"""Which encoding a text is in, when no option says."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,200}encoding=[\"']([\w.-]+)")
# Windows code pages for scripts other than Latin, whose words are runs of bytes above 127.
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950"]
_SAMPLE_WORDS = 2000
# What Windows, DOS and old Macs write, most widespread first. Latin-1 decodes anything.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gbk", "cp949", "cp950", "mac-roman", "cp850", "cp437", "latin-1"),
)


def evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # In UTF-16, every digit and line end has a zero byte, always on the same side.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def possible_encodings(content: bytes) -> Iterator[str]:
    """Each encoding that the content could be in: one, unless it is in some code page."""
    evident = "utf-8" if content.startswith(codecs.BOM_UTF8) else evident_encoding(content)
    if evident or _decodes(content, "utf-8"):
        yield evident or "utf-8"
    else:
        yield from (encoding for encoding in _CODE_PAGES if _decodes(content, encoding))


def _decodes(content: bytes, encoding: str) -> bool:
    with suppress(UnicodeDecodeError):
        return content.decode(encoding) is not None
    return False


def guess(content: bytes) -> tuple[str, str | None]:
    """The text, and a note if its encoding had to be guessed."""
    with suppress(UnicodeDecodeError):
        return content.decode(), None
    if declared := _XML_ENCODING.match(content):
        with suppress(LookupError, ValueError):
            return content.decode(declared[1].decode()).encode().decode(), None
    patched = content.decode(errors="replace")
    damaged = patched.count("\ufffd")
    if len(patched) - len(patched.encode("ascii", "ignore")) > 2 * damaged:
        return patched, f"Bytes that are not UTF-8 were replaced: {damaged:,} (see --encoding)."
    content = content.removeprefix(codecs.BOM_UTF8)
    note = "The text is not UTF-8, so it was read as {} (see --encoding)."
    for encoding in (*_other_script(content), "cp1252"):
        with suppress(UnicodeDecodeError):
            return content.decode(encoding), note.format(encoding)
    return content.decode("latin-1"), note.format("latin-1")


def _other_script(content: bytes) -> list[str]:
    """The likeliest code pages, unless the bytes above 127 are mostly lone, as accents are."""
    found = re.finditer(rb"(?:[\x80-\xff][\x40-\xff]?)+", content)
    words = [word[0] for word in islice(found, _SAMPLE_WORDS)]
    if 2 * sum(sum(byte > 127 for byte in word) > 2 for word in words) < len(words):
        return []
    from charset_normalizer import from_bytes  # slow to import

    return [match.encoding for match in from_bytes(b" ".join(words), cp_isolation=_OTHER_SCRIPTS)]
