"""Reading and writing the user's files, with errors that name the file."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from matroid_client.errors import InvalidInput
from matroid_common.tables.encodings import possible_encodings


def read_bytes(path: Path) -> bytes:
    with _naming("read", path):
        return path.read_bytes()


def make_folder(path: Path) -> None:
    with _naming("create the folder", path):
        path.mkdir(parents=True, exist_ok=True)


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise later, and change nothing."""
    with _naming("write", path):
        if path.is_dir():
            raise InvalidInput(f"cannot write {path}: it is a directory")
        if path.exists() and not os.access(path, os.W_OK):
            raise InvalidInput(f"cannot write {path}: it is read-only")
        if not _is_stream(path):
            draft = _draft(path.resolve())
            draft.touch(exist_ok=False)
            draft.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file whole or not at all. A link is followed, and a pipe or device is written."""
    with _naming("write", path):
        if _is_stream(path):
            path.write_bytes(content)
            return
        target = path.resolve()
        draft = _draft(target)
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def same_file(first: Path, second: Path) -> bool:
    """Whether two paths, which need not exist yet, lead to one file."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first) == os.path.realpath(second)


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


def _draft(target: Path) -> Path:
    return target.with_name(f".matroid-{secrets.token_hex(6)}.tmp")


@contextlib.contextmanager
def _naming(verb: str, path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InvalidInput(f"cannot {verb} {path}: {error.strerror or error}") from None


_DOS_END = "\x1a"


def decodings(content: bytes) -> Iterator[str]:
    """Each text that `content` could be, likeliest first: one, unless it is in some code page."""
    for encoding in possible_encodings(content):
        yield content.decode(encoding, errors="replace").lstrip("\ufeff").rstrip(_DOS_END)
