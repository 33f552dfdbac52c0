"""Ctrl-C and the signals like it, held back until no request is in flight."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

# `timeout`, `docker stop` and a closed terminal send the last two. Windows has no SIGHUP.
_SIGNALS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
# Those programs may send one signal twice at once, which is not yet a sign of impatience.
_ECHO_SECONDS = 1.0

_held_since: float | None = None
received: int | None = None
"""The first signal that interrupted this process."""


def treat_termination_as_ctrl_c() -> None:
    """Let SIGTERM and SIGHUP raise KeyboardInterrupt, unless they are ignored, as under nohup."""
    for number in _SIGNALS[1:]:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _interrupt)


@contextmanager
def deferred_interrupts() -> Iterator[None]:
    """Hold back a signal that would raise KeyboardInterrupt, until `raise_if_interrupted`.

    So what is paid for gets recorded. A second signal is raised at once, and a signal that is
    still held when the outermost such block ends is raised then.
    """
    global _held_since
    before = {
        number: handler
        for number in (_SIGNALS if _in_main_thread() else ())
        if (handler := signal.getsignal(number)) in (signal.default_int_handler, _interrupt)
    }
    for number in before:
        signal.signal(number, _hold)
    try:
        yield
        if before:
            raise_if_interrupted()
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
            _held_since = None


def is_interrupted() -> bool:
    return _held_since is not None and _in_main_thread()


def raise_if_interrupted() -> None:
    if is_interrupted():
        raise KeyboardInterrupt


def _hold(number: int, _: object) -> None:
    global _held_since, received
    received = received or number
    if _held_since is None:
        _held_since = time.monotonic()
    elif number == signal.SIGINT or time.monotonic() - _held_since > _ECHO_SECONDS:
        raise KeyboardInterrupt


def _interrupt(number: int, _: object) -> None:
    global received
    if received is None:
        received = number
        raise KeyboardInterrupt


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
