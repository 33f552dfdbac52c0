"""Logs: one JSON object a line, on standard error."""

import asyncio
import contextlib
import json
import logging
import sys
import time
from functools import lru_cache

from pydantic_core import to_json

from matroid_server.settings import LogLevel

log = logging.getLogger("matroid_server")

# A write of up to 4,096 bytes to a pipe is atomic, so workers never split each other's lines.
_ATOMIC_WRITE = 4096
# Soon enough to follow a log by eye, and late enough that one write carries many lines.
_FLUSH_SECONDS = 0.05


def configure(level: LogLevel) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter())
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    # Other libraries stay at warnings: below that, some of them log their arguments.
    for name in (log.name, "uvicorn"):
        logging.getLogger(name).setLevel(level.upper())


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": _timestamp(record.created),
            "level": record.levelname.lower(),
            "message": record.getMessage().strip(),
            "pid": record.process,
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(line, separators=(",", ":"))


class RequestLog:
    """A line for each request. It goes round `logging`, which costs as much as a small query."""

    def __init__(self) -> None:
        self._lines = bytearray()

    def write(self, level: int, fields: dict[str, object]) -> None:
        if not log.isEnabledFor(level):
            return
        name = logging.getLevelName(level).lower()
        line = to_json(
            {"time": _timestamp(time.time()), "level": name, "message": "request", **fields}
        )
        if len(self._lines) + len(line) >= _ATOMIC_WRITE:
            self.flush()
        if not self._lines:
            asyncio.get_running_loop().call_later(_FLUSH_SECONDS, self.flush)
        self._lines += line + b"\n"

    def flush(self) -> None:
        lines, self._lines = self._lines, bytearray()
        # As in `logging`, a log that cannot be written does not fail the request.
        with contextlib.suppress(OSError):
            sys.stderr.buffer.write(lines)
            sys.stderr.buffer.flush()


def _timestamp(seconds: float) -> str:
    return f"{_whole_second(int(seconds))}.{int(seconds % 1 * 1000):03}Z"


@lru_cache(maxsize=1)
def _whole_second(seconds: int) -> str:
    return time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(seconds))
