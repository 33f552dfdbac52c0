"""Other people's text, made safe to show."""

from collections.abc import Iterable


def printable(text: str, limit: int | None = None) -> str:
    """`text` on one line, its control characters spelled out, cut to `limit` characters."""
    if limit is not None and len(text) > limit:
        text = text[: limit - 3] + "..."
    return text if text.isprintable() else "".join(map(_spelled, text))


def _spelled(character: str) -> str:
    # Python calls these unprintable, but ordinary names and emoji hold them and they move nothing.
    if character.isprintable() or character in "\u00a0\u200c\u200d\u202f\u3000":
        return character
    return character.encode("unicode_escape").decode()


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """For example "1 part" or "1,200 parts"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Iterable[str]) -> str:
    """For example "a, b or c"."""
    *first, last = words
    return f"{', '.join(first)} or {last}" if first else last


def quoted(text: str) -> str:
    """A short quotation for a message."""
    return f"'{printable(text, 60)}'"
