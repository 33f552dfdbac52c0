"""What runs outside the server's process: the fork server, and the children that do the jobs.

The fork server imports everything once, so a child is ready in milliseconds. It does no work
itself, so it can always see that the server has died and kill the children, even one that is deep
in a call that holds the GIL.
"""

import gc
import multiprocessing
import os
import pkgutil
import signal
import socket
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from matroid_server import logs
from matroid_server.errors import InputError
from matroid_server.jobs import messages
from matroid_server.jobs.messages import Packed
from matroid_server.settings import LogLevel


class Order(NamedTuple):
    """A job as it is sent to a child."""

    function: Callable[..., Any]
    arguments: tuple[object, ...]
    on_subject: bool
    """Whether the function takes the child's subject before its other arguments."""
    new_subject: Packed[Any] | None
    """A value, such as a matroid, that the child keeps from now on in place of the last."""


def do_jobs(connection: socket.socket) -> None:
    """Send this process's id, and then the result of each order, until the server hangs up."""
    connection.setblocking(True)
    subject = None
    with suppress(EOFError, ConnectionError):
        messages.send(connection, os.getpid())
        while True:
            order: Order = messages.receive(connection)
            if order.new_subject is not None:
                subject = order.new_subject.unpack()
            first = (subject,) if order.on_subject else ()
            messages.send(connection, _outcome(order.function, *first, *order.arguments))


def _outcome(function: Callable[..., object], *arguments: object) -> object:
    """The result, or the exception for the server to raise."""
    gc.disable()  # Parsing makes millions of objects and no garbage.
    try:
        return function(*arguments)
    except InputError as refusal:
        return refusal
    except Exception:
        return RuntimeError(f"a job failed in a child process\n{traceback.format_exc()}")
    finally:
        gc.enable()


def do_jobs_unforked(connection: socket.socket) -> None:
    """A child on a system without `fork`. It ends with the server, as soon as it has the GIL."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server finishes the requests in flight.
    threading.Thread(target=_exit_with_server, daemon=True).start()
    do_jobs(connection)


def _exit_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)


def _serve_forks(control: socket.socket, preload: str) -> None:
    """Fork a child for each connection that the server hands over. Kill them all when it ends."""
    for stop in signal.SIGINT, signal.SIGTERM:  # The server finishes the requests in flight.
        signal.signal(stop, signal.SIG_IGN)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # The system then clears away ended children.
    logs.configure(LogLevel.WARNING)
    gc.disable()
    pkgutil.resolve_name(preload)()
    gc.freeze()
    try:
        while descriptors := socket.recv_fds(control, 1, 1)[1]:
            control.sendall(b"+")
            # If the system has no room for a child, the server sees this connection close.
            with socket.socket(fileno=descriptors[0]) as connection, suppress(OSError):
                if os.fork() == 0:
                    _be_forked_child(control, connection)
    finally:
        os.killpg(os.getpid(), signal.SIGKILL)


def _be_forked_child(control: socket.socket, connection: socket.socket) -> None:
    try:
        control.close()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        do_jobs(connection)
    except BaseException:
        logs.log.exception("a child process failed")
    finally:
        os._exit(0)


if __name__ == "__main__":
    _serve_forks(socket.socket(fileno=sys.stdin.fileno()), sys.argv[1])
