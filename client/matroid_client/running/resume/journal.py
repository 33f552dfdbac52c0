"""What every version of the resume file does: it replays what it holds, and then records."""

import zlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.facts import Facts
from matroid_client.errors import ResumeMismatch
from matroid_client.oracle.batch import Batch, Cutter
from matroid_client.oracle.bill import Bill, Reply
from matroid_client.oracle.protocol import OnReply
from matroid_client.running.resume.file import ResumeFile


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
