"""What runs in a check's own process. It imports nothing but the standard library.

The server sends lines of JSON: the check's source first, and then one query at a time. For each,
the process sends one byte as it begins, and a line of JSON as it ends.
"""

import faulthandler
import json
import linecache
import os
import reprlib
import signal
import sys
import threading
import time
import traceback
from collections.abc import Awaitable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache
from importlib.util import decode_source
from pathlib import Path
from queue import SimpleQueue
from types import ModuleType
from typing import Any

_SETTINGS = "size", "labels", "weights", "cost_function", "version", "concurrency", "timeout"
_STDIN, _STDOUT, _STDERR = 0, 1, 2

EXIT_SECONDS = 1.0
"""How long a process has to flush its files and exit by itself, once the server has gone."""


class _Mistake(Exception):
    """The file does not keep to what a check must be."""


class _Check:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._module = ModuleType(path.stem)

    def do(self, order: Any) -> str:
        try:
            if isinstance(order, str):
                return json.dumps({"result": self._import(order.encode("latin-1"))}, default=_plain)
            return json.dumps({"result": self._ask(order)})
        except _Mistake as mistake:
            return json.dumps({"mistake": str(mistake)})
        except BaseException as error:  # A call of `sys.exit` is a failure like any other.
            return json.dumps(self._failure(error))

    def _import(self, source: bytes) -> dict[str, object]:
        """Run the source that the id was made from, whatever the file holds by now."""
        filename = self._module.__file__ = str(self._path)
        sys.argv[:] = [filename]
        sys.path.insert(0, str(self._path.parent))
        sys.modules.setdefault(self._module.__name__, self._module)
        code = compile(source, filename, "exec")
        lines = decode_source(source).splitlines(keepends=True)
        linecache.cache[filename] = len(source), None, lines, filename
        exec(code, vars(self._module))
        if not callable(getattr(self._module, "independent", None)):
            raise _Mistake("must define a function independent(elements)")
        settings = {name: getattr(self._module, name, None) for name in _SETTINGS}
        if isinstance(labels := settings["labels"], set | frozenset):
            raise _Mistake("gives its labels as a set, which has no order; use sorted(...)")
        if isinstance(labels, Iterable) and not isinstance(labels, str):
            settings["labels"] = list(map(str, labels))
        return settings

    def _ask(self, elements: list[int]) -> bool:
        answer = self._module.independent(elements)
        if isinstance(answer, Awaitable):
            answer = _event_loop().run_until_complete(answer)
        numpy_bool = getattr(sys.modules.get("numpy"), "bool_", bool)
        if not isinstance(answer, (bool, numpy_bool)):
            raise _Mistake(f"returned {reprlib.repr(answer)}, not True or False")
        return bool(answer)

    def _failure(self, error: BaseException) -> dict[str, str]:
        """The error with the check's last line that it passed through, and its traceback."""
        report = traceback.TracebackException.from_exception(error)
        report.stack[:] = [frame for frame in report.stack if frame.filename != __file__]
        lines = [frame.lineno for frame in report.stack if frame.filename == str(self._path)]
        message = str(error)
        if isinstance(error, SyntaxError) and error.filename == str(self._path):
            lines, message = [error.lineno], error.msg
        raised = type(error).__name__ + (f": {message}" if message else "")
        where = f"line {lines[-1]} " if lines and lines[-1] else ""
        return {"raised": f"{where}raised {raised}", "traceback": "".join(report.format())}


@cache
def _event_loop() -> Any:
    """One loop for all queries, so that an `async def` check can keep its connections."""
    import asyncio

    return asyncio.new_event_loop()


def _plain(value: Any) -> object:
    """What JSON can hold of a setting, such as an array or a column of weights."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Decimal | Fraction):
        return float(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, set | frozenset | bytes):
        return list(value)
    return str(value)


def take_input() -> int:
    """Move the parent's pipe to a new descriptor, and leave the null device as standard input.

    On Windows, libraries that NumPy loads inspect standard input, and hang while another thread is
    reading the same pipe (https://github.com/numpy/numpy/issues/24290).
    """
    pipe, nothing = os.dup(_STDIN), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, _STDIN)
    os.close(nothing)
    return pipe


def _follow_server(pipe: int, orders: SimpleQueue[bytes]) -> None:
    """Pass on the server's lines. If it dies, end the check and whatever that has started."""
    with os.fdopen(pipe, "rb") as lines:
        for line in lines:
            orders.put(line)
    orders.put(b"")
    time.sleep(EXIT_SECONDS)
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _main() -> None:
    # A server that is stopping still needs answers. A solver would inherit SIG_IGN, but not this.
    signal.signal(signal.SIGINT, lambda *_: None)
    orders: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_follow_server, args=(take_input(), orders), daemon=True).start()
    check = _Check(Path(sys.argv[1]))
    with os.fdopen(os.dup(_STDOUT), "w") as replies:
        os.dup2(_STDERR, _STDOUT)  # Whatever the check prints goes to the log.
        while line := orders.get():
            print("+", end="", file=replies, flush=True)
            seconds, order = json.loads(line)
            # This timer needs no GIL, and it prints where the check was stuck.
            faulthandler.dump_traceback_later(seconds, exit=True, file=_STDERR)
            reply = check.do(order)
            faulthandler.cancel_dump_traceback_later()
            print(reply, file=replies, flush=True)


if __name__ == "__main__":
    _main()
