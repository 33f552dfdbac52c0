"""Resume files of version 2, which also hold what has been proven.

After the header come records. Integers are little-endian:

    1 byte     the kind
    4 bytes    the length n of the content
    4 bytes    the CRC-32 of those five bytes, so that a damaged length is never believed
    n bytes    the content
    4 bytes    the CRC-32 of the content

Kind H comes first, and holds the CRC-32 of the header. Kind M holds a method as JSON, which asked
all the queries up to the next M, starting from the last facts before it. Kind F holds facts. Kind
A holds one request's answers:

    1 byte     the number of the oracle
    4 bytes    the position of the first query in its batch
    4 bytes    the number of queries, q
    4 bytes    the CRC-32 of those queries
    q/8 bytes  the answers, rounded up to whole bytes
    the rest   the cost
"""

import json
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import asdict

from matroid_client.algorithms.facts import Facts, decode, encode
from matroid_client.oracle.bill import Bill
from matroid_client.running.resume.job import Method
from matroid_client.running.resume.journal import Journal, Recorded, ResumeFile, cost_bytes

# Facts are saved at every stop. In case of a crash they are also saved whenever the bill has grown
# by one part in this many, which is all that a run by another method can then lose,
CHECKPOINT_PARTS = 8
# unless they would take more than this many bytes for each query since they were last saved.
CHECKPOINT_BYTES = 8

_HEADER, _METHOD, _FACTS, _ANSWERS = b"H", b"M", b"F", b"A"
_HEAD = struct.Struct("<cI")
_CHECK = struct.Struct("<I")
_REQUEST = struct.Struct("<BIII")


class Version2(Journal):
    def __init__(self, file: ResumeFile, method: Method) -> None:
        super().__init__(file)
        self._method = json.dumps(asdict(method), sort_keys=True).encode()
        self._saved_facts = b""
        self._saved_at = Bill()
        self._answered = False
        """Whether this method has answers in the file."""
        self._bought = False
        """Whether this run has added any."""
        self._preamble = b""
        """Records that are owed before the next, so that a run which buys nothing adds nothing."""
        self._read()

    def checkpoint(self, bill: Bill, facts: Callable[[], Facts], *, last: bool = False) -> None:
        # In the middle of a replay, less is proven than the file already says.
        if self._unreplayed or not (self._answered if last else self._bought):
            return
        since = bill - self._saved_at
        grown = since.cost * CHECKPOINT_PARTS >= self._saved_at.cost
        if last or (grown and since.queries * CHECKPOINT_BYTES >= len(self._saved_facts)):
            if (encoded := encode(facts())) != self._saved_facts:
                self._file.append(_framed(_FACTS, encoded))
            self._saved_facts, self._saved_at = encoded, bill

    def _write(self, recorded: Recorded) -> None:
        request = _REQUEST.pack(recorded.oracle, recorded.start, recorded.queries, recorded.digest)
        content = request + recorded.bits + cost_bytes(recorded.cost)
        self._file.append(self._preamble + _framed(_ANSWERS, content))
        self._preamble, self._answered, self._bought = b"", True, True

    def _read(self) -> None:
        records = self._records()
        header_check = _CHECK.pack(zlib.crc32(self._file.header))
        if (first := next(records, None)) is None:
            self._preamble = _framed(_HEADER, header_check)
        elif first != (_HEADER, header_check):
            raise self._file.damaged_at(0)
        method = starting_facts = b""
        for kind, content in records:
            if kind == _ANSWERS:
                self._unreplayed.append(_recorded(content))
            elif kind == _FACTS:
                self._saved_facts = content
            elif kind == _METHOD:
                self._inherit_bills()
                method, starting_facts = content, self._saved_facts
        if method != self._method:
            self._inherit_bills()
            starting_facts = self._saved_facts
            self._preamble += _framed(_METHOD, self._method)
        self.inherited_facts = decode(starting_facts) if starting_facts else None
        self._answered = bool(self._unreplayed)

    def _inherit_bills(self) -> None:
        """The answers read so far belong to an earlier method, and only their cost carries over."""
        for recorded in self._unreplayed:
            before = self.inherited_bills.get(recorded.oracle, Bill())
            self.inherited_bills[recorded.oracle] = before + Bill(
                recorded.cost, recorded.queries, 1
            )
        self._unreplayed.clear()

    def _records(self) -> Iterator[tuple[bytes, bytes]]:
        data, offset = self._file.read(), len(self._file.header)
        # A power cut may leave zeros in place of the end of the file.
        written = len(data.rstrip(b"\0"))
        while offset < written:
            start = end = offset + _HEAD.size + _CHECK.size
            if head := _checked(data, offset, start):
                kind, length = _HEAD.unpack(head)
                end = start + length + _CHECK.size
                if content := _checked(data, start, end):
                    yield kind, content
                    offset = end
                    continue
            if end <= written:
                raise self._file.damaged_at(offset)
            break
        self._file.torn_at(offset)


def _framed(kind: bytes, content: bytes) -> bytes:
    head = _HEAD.pack(kind, len(content))
    return head + _CHECK.pack(zlib.crc32(head)) + content + _CHECK.pack(zlib.crc32(content))


def _checked(data: bytes, start: int, end: int) -> bytes | None:
    """These bytes without the CRC-32 that ends them, if they are all there and it is right."""
    content, check = data[start : end - _CHECK.size], data[end - _CHECK.size : end]
    return content if check == _CHECK.pack(zlib.crc32(content)) else None


def _recorded(content: bytes) -> Recorded:
    oracle, start, queries, digest = _REQUEST.unpack_from(content)
    end = _REQUEST.size + (queries + 7) // 8
    cost = int.from_bytes(content[end:], "little")
    return Recorded(oracle, start, queries, digest, cost, content[_REQUEST.size : end])
