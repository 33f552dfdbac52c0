"""A resume file as bytes: locked, read whole, and only ever added to."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from matroid_client.errors import InvalidInput, MatroidError

# Each record reaches the operating system at once, which outlives the process. Flushing to the
# disk is slower than most requests, so a power cut may lose this many seconds of answers.
SYNC_SECONDS = 1.0
LONGEST_HEADER = 1 << 16


class ResumeFile:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self._file = path, file
        self._synced = time.monotonic()
        self._torn_at: int | None = None
        file.seek(0)
        self.header = file.readline(LONGEST_HEADER)

    def read(self) -> bytes:
        """The whole file, with its header."""
        self._file.seek(0)
        return self._file.read()

    def torn_at(self, offset: int) -> None:
        """Note a last record that a crash cut short. It goes when there is one to put there."""
        self._torn_at = offset

    def damaged_at(self, offset: int) -> InvalidInput:
        advice = f"; a copy of its first {offset} bytes would resume" if offset else ""
        return InvalidInput(
            f"the resume file {self.path} is damaged, and was left as it is{advice}"
        )

    def append(self, data: bytes) -> None:
        try:
            if self._torn_at is not None:
                self._file.truncate(self._torn_at)
            # Should this write fail half way, the next one must not come after its remains.
            self._torn_at = self._file.seek(0, os.SEEK_END)
            self._file.write(data)
            self._file.flush()
            self._torn_at = None
            if time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise MatroidError(f"cannot write to {self.path}: {error.strerror}") from error


@contextmanager
def locked(path: Path) -> Iterator[ResumeFile]:
    """Open or create a resume file, and keep other runs out of it."""
    try:
        file = path.open("a+b")
    except OSError as error:
        raise InvalidInput(f"cannot open the resume file {path}: {error.strerror}") from error
    try:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InvalidInput(f"another run is using the resume file {path}") from None
        yield ResumeFile(path, file)
    finally:
        # Closing fails only by repeating a failed write, which has been reported.
        with suppress(OSError):
            file.close()
