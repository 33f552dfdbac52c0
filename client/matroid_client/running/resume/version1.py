"""Resume files of version 1, which hold answers only. Such a file stays in its version.

After the header comes one record for each request. Integers are little-endian:

    4 bytes    the number of queries, q
    4 bytes    the CRC-32 of those queries
    1 byte     the length c of the cost
    c bytes    the cost
    q/8 bytes  the answers, rounded up to whole bytes
    4 bytes    the CRC-32 of the record so far
"""

import struct
import zlib
from collections.abc import Callable, Mapping, Sequence

from matroid_client.algorithms.facts import Facts
from matroid_client.errors import ResumeMismatch
from matroid_client.oracle.batch import Cutter
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import OnReply, Oracle
from matroid_client.running.resume.job import Method, require_same, warn_of_assuming
from matroid_client.running.resume.journal import Journal, Recorded, ResumeFile, cost_bytes

_HEAD = struct.Struct("<IIB")
_CHECK = struct.Struct("<I")


class Version1(Journal):
    def __init__(
        self,
        file: ResumeFile,
        recorded: Mapping[str, object],
        oracles: Sequence[Oracle],
        problem: Mapping[str, object],
        method: Method,
    ) -> None:
        super().__init__(file)
        oracle = oracles[0]
        matroid = {"size": oracle.size, "matroid": oracle.id}
        require_same(file.path, recorded, matroid | {"cost function": oracle.cost_function.spec})
        require_same(file.path, recorded, problem)
        try:
            require_same(file.path, recorded, {"algorithm": method.algorithm, **method.settings})
        except ResumeMismatch as mismatch:
            advice = "a file of version 1 goes on only with the algorithm and settings that made it"
            raise ResumeMismatch(f"{mismatch}; {advice}") from None
        if oracle.identity.id is None:
            warn_of_assuming(file.path, f"{oracle.identity.address} gives no id")
        self._next = 0
        self._early: dict[int, Recorded] = {}
        self._read()

    def replay(self, oracle: int, cutter: Cutter, on_reply: OnReply) -> list[tuple[int, int]]:
        gaps = super().replay(oracle, cutter, on_reply)
        self._next = gaps[0][0] if gaps else 0
        return gaps

    def checkpoint(self, bill: Bill, facts: Callable[[], Facts], *, last: bool = False) -> None:
        """This version has no room for facts."""

    def _write(self, recorded: Recorded) -> None:
        # Records have no positions, so a reply that overtook another waits for it.
        self._early[recorded.start or 0] = recorded
        while due := self._early.pop(self._next, None):
            cost = cost_bytes(due.cost)
            record = _HEAD.pack(due.queries, due.digest, len(cost)) + cost + due.bits
            self._file.append(record + _CHECK.pack(zlib.crc32(record)))
            self._next += due.queries

    def _read(self) -> None:
        data, offset = self._file.read(), len(self._file.header)
        while found := _record_at(data, offset):
            recorded, offset = found
            self._unreplayed.append(recorded)
        if not _is_torn(data, offset):
            raise self._file.damaged_at(offset)
        self._file.torn_at(offset)


def _end_of_record(data: bytes, offset: int) -> int:
    """Where the record that starts at `offset` claims to end."""
    if offset + _HEAD.size > len(data):
        return offset + _HEAD.size
    count, _, cost_length = _HEAD.unpack_from(data, offset)
    return int(offset + _HEAD.size + cost_length + (count + 7) // 8 + _CHECK.size)


def _record_at(data: bytes, offset: int) -> tuple[Recorded, int] | None:
    """The sound record that starts at `offset`, and its end."""
    if (end := _end_of_record(data, offset)) > len(data):
        return None
    count, digest, cost_length = _HEAD.unpack_from(data, offset)
    check = end - _CHECK.size
    if not count or data[check:end] != _CHECK.pack(zlib.crc32(data[offset:check])):
        return None
    bits = offset + _HEAD.size + cost_length
    cost = int.from_bytes(data[offset + _HEAD.size : bits], "little")
    return Recorded(0, None, count, digest, cost, data[bits:check]), end


def _is_torn(data: bytes, offset: int) -> bool:
    """Whether the bytes from `offset` on are at most one record that a crash cut short.

    A power cut may leave zeros in place of its end. A damaged length also makes a record seem to
    pass the end of the file, and shows itself only by the sound records that follow.
    """
    written = len(data.rstrip(b"\0"))
    return _end_of_record(data, offset) > written and not any(
        _record_at(data, later) for later in range(offset + 1, written)
    )
