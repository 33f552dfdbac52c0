"""The resume file: every answer that a job has paid for, at one bit each.

An algorithm's queries follow from its settings and the answers so far, so the file need not hold
them. It is a line of JSON that names the format, its version and the job, then one record for each
request. Integers are little-endian:

    4 bytes    the number of queries, q
    4 bytes    the CRC-32 of those queries, which shows that a replay asks the same ones
    1 byte     the length c of the cost
    c bytes    the cost
    q/8 bytes  the answers, first in the highest bit, rounded up to whole bytes
    4 bytes    the CRC-32 of the record so far
"""

import json
import os
import struct
import sys
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import numpy as np

from matroid_client.errors import InvalidInput, MatroidError, ResumeMismatch
from matroid_client.oracle.batch import Batch
from matroid_client.oracle.protocol import Reply

FORMAT = "matroid-resume"
VERSION = 1

# Each record reaches the operating system at once, which outlives the process. Flushing to the
# disk is slower than most requests, so a power cut may lose this many seconds of answers.
SYNC_SECONDS = 1.0
LONGEST_HEADER = 1 << 16

_HEAD = struct.Struct("<IIB")
_CHECK = struct.Struct("<I")


class Journal:
    """An open resume file. It replays what it holds, and then records."""

    def __init__(self, path: Path, file: BinaryIO, job: Mapping[str, object]) -> None:
        self._path, self._file = path, file
        self._synced = time.monotonic()
        header = json.dumps({"format": FORMAT, "version": VERSION, "job": job}).encode() + b"\n"
        file.seek(0)
        found = file.readline(LONGEST_HEADER)
        self._replaying = bool(found)
        if found:
            self._check_header(found, json.loads(header)["job"])
        else:
            self._write(header)

    def replay(self, batch: Batch) -> Reply | None:
        """The recorded reply to the batch's first queries, or None once the records have ended."""
        if not self._replaying:
            return None
        start = self._file.tell()
        record = self._read_record()
        if record is None:
            # What is left, if anything, is a record that a crash cut short.
            self._file.truncate(start)
            self._replaying = False
            return None
        digest, reply = record
        count = len(reply.independent)
        if count > len(batch) or digest != _digest(batch.cut(0, count)):
            raise ResumeMismatch(f"{self._path} records other queries than this run asks")
        return reply

    def record(self, batch: Batch, reply: Reply) -> None:
        count = len(reply.independent)
        cost = reply.cost.to_bytes((reply.cost.bit_length() + 7) // 8, "little")
        head = _HEAD.pack(count, _digest(batch.cut(0, count)), len(cost))
        record = head + cost + np.packbits(reply.independent).tobytes()
        self._write(record + _CHECK.pack(zlib.crc32(record)))

    def _read_record(self) -> tuple[int, Reply] | None:
        head = self._file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            return None
        count, digest, cost_length = _HEAD.unpack(head)
        body = self._file.read(cost_length + (count + 7) // 8)
        if self._file.read(_CHECK.size) != _CHECK.pack(zlib.crc32(head + body)):
            if self._file.read().strip(b"\0"):
                raise InvalidInput(f"the resume file {self._path} is damaged")
            return None
        answers = np.unpackbits(np.frombuffer(body[cost_length:], np.uint8), count=count)
        return digest, Reply(answers.view(np.bool_), int.from_bytes(body[:cost_length], "little"))

    def _write(self, data: bytes) -> None:
        try:
            self._file.write(data)
            self._file.flush()
            if time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise MatroidError(f"cannot write to {self._path}: {error.strerror}") from error

    def _check_header(self, line: bytes, job: Mapping[str, object]) -> None:
        try:
            header = json.loads(line)
        except (ValueError, RecursionError):
            header = None
        match header:
            case {"format": str(name), "version": version, "job": dict(recorded)} if name == FORMAT:
                pass
            case _:
                raise InvalidInput(f"{self._path} exists and is not a resume file")
        if version != VERSION:
            raise InvalidInput(
                f"{self._path} has format version {version!r}; this release reads {VERSION}"
            )
        for setting, value in job.items():
            if recorded.get(setting) != value:
                raise ResumeMismatch(
                    f"{self._path} was made for another job: it has {setting} "
                    f"{recorded.get(setting)!r}, and this run has {value!r}"
                )


@contextmanager
def open_journal(path: str | os.PathLike[str], job: Mapping[str, object]) -> Iterator[Journal]:
    """Open or create the resume file of `job`, and keep other runs out of it."""
    path = Path(path)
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
        yield Journal(path, file, job)
    finally:
        # Closing fails only by repeating a failed write, which has been reported.
        with suppress(OSError):
            file.close()


def _digest(batch: Batch) -> int:
    digest = 0
    for section in batch.sections:
        digest = zlib.crc32(np.ascontiguousarray(section, "<i4").data, digest)
    return digest
