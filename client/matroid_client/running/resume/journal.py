"""What every version of the resume file does: it replays what it holds, and then records.

The file is locked, read whole, and only ever added to.
"""

import logging
import os
import sys
import time
import zlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from matroid_client.algorithms.facts import Facts
from matroid_client.errors import InvalidInput, MatroidError, ResumeMismatch
from matroid_client.oracle.batch import Batch, Cutter
from matroid_client.oracle.bill import Bill, Reply
from matroid_client.oracle.protocol import OnReply
from matroid_common.text import printable

log = logging.getLogger("matroid_client")

# Each record reaches the operating system at once, which outlives the process. Flushing to the
# disk is slower than most requests, so a power cut may lose this many seconds of answers.
SYNC_SECONDS = 1.0
LONGEST_HEADER = 1 << 16


class ResumeFile:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self._file = path, file
        self._synced = time.monotonic()
        self._torn_at: int | None = None
        self._unwritten = bytearray()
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
        """Add to the file. A failure is only warned of, so that the paid answers still count."""
        was_behind = bool(self._unwritten)
        self._unwritten += data
        try:
            self._write()
        except OSError as error:
            if not was_behind:
                log.warning("cannot write to %s: %s", printable(str(self.path)), error.strerror)

    def require_written(self) -> None:
        """Raise if the file is behind, since whatever is bought next could not be resumed."""
        try:
            if self._unwritten:
                self._write()
        except OSError as error:
            raise MatroidError(
                f"the run stopped because it cannot write to {self.path}: {error.strerror}; "
                "mend that and run it again, and it goes on from what the file holds"
            ) from error

    def _write(self) -> None:
        if self._torn_at is not None:
            self._file.truncate(self._torn_at)
            self._torn_at = None
        while self._unwritten:
            del self._unwritten[: self._file.write(self._unwritten)]
        if time.monotonic() - self._synced > SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()


@contextmanager
def locked(path: Path) -> Iterator[ResumeFile]:
    """Open or create a resume file, and keep other runs out of it."""
    try:
        file = path.open("a+b", buffering=0)
    except OSError as error:
        raise InvalidInput(f"cannot open the resume file {path}: {error.strerror}") from error
    with file:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InvalidInput(f"another run is using the resume file {path}") from None
        yield ResumeFile(path, file)


class Recorded(NamedTuple):
    """One request's answers. The file does not hold its queries, only their CRC-32."""

    oracle: int
    start: int | None
    """Where in its batch the first query stands. None means after the record before it."""
    queries: int
    digest: int
    cost: int
    bits: bytes
    """The answers, first in the highest bit."""


class Journal(ABC):
    """An open resume file."""

    def __init__(self, file: ResumeFile) -> None:
        self._file = file
        self._unreplayed: deque[Recorded] = deque()
        self.inherited_facts: Facts | None = None
        """What runs by other methods had proven when this method began."""
        self.inherited_bills: dict[int, Bill] = {}
        """What those runs spent, by oracle."""

    def require_written(self) -> None:
        self._file.require_written()

    def replay(self, oracle: int, cutter: Cutter, on_reply: OnReply) -> list[tuple[int, int]]:
        """Pass on the recorded replies to a batch. Returns the stretches that are unanswered."""
        left = size = len(cutter.batch)
        if not self._unreplayed:
            return [(0, size)]
        answered = np.zeros(size, np.bool_)
        while left and self._unreplayed:
            recorded = self._unreplayed[0]
            start = size - left if recorded.start is None else recorded.start
            stop = start + recorded.queries
            fits = recorded.oracle == oracle and stop <= size and not answered[start:stop].any()
            if not fits or recorded.digest != digest(cutter.cut(start, stop)):
                raise ResumeMismatch(f"{self._file.path} records other queries than this run asks")
            self._unreplayed.popleft()
            answered[start:stop] = True
            left -= recorded.queries
            answers = np.unpackbits(np.frombuffer(recorded.bits, np.uint8), count=recorded.queries)
            on_reply(start, Reply(answers.view(np.bool_), recorded.cost))
        # A stretch begins and ends wherever `answered` changes.
        changes = np.flatnonzero(np.diff(answered, prepend=True, append=True)).tolist()
        return list(zip(changes[::2], changes[1::2], strict=True))

    def record(self, oracle: int, cutter: Cutter, start: int, reply: Reply) -> None:
        """Save the reply to the batch's queries from `start` on."""
        count = len(reply.independent)
        asked = digest(cutter.cut(start, start + count))
        bits = np.packbits(reply.independent).tobytes()
        self._write(Recorded(oracle, start, count, asked, int(reply.cost), bits))

    @abstractmethod
    def _write(self, recorded: Recorded) -> None: ...

    @abstractmethod
    def checkpoint(self, bill: Bill, facts: Callable[[], Facts], *, last: bool = False) -> None:
        """Save what has been proven, if that is due or this is the `last` chance."""


def digest(batch: Batch) -> int:
    crc = 0
    for section in (*batch.sections, *([] if batch.prefixes is None else [batch.prefixes])):
        crc = zlib.crc32(np.ascontiguousarray(section, "<i4").data, crc)
    return crc


def cost_bytes(cost: int) -> bytes:
    return cost.to_bytes((cost.bit_length() + 7) // 8, "little")
