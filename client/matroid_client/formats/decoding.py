"""A text file's bytes as text, however it was saved."""

from collections.abc import Iterator

from matroid_tables.encodings import possible_encodings

_DOS_END = "\x1a"


def decodings(content: bytes) -> Iterator[str]:
    """Each text that `content` could be, likeliest first: one, unless it is in some code page."""
    for encoding in possible_encodings(content):
        yield content.decode(encoding, errors="replace").lstrip("\ufeff").rstrip(_DOS_END)
