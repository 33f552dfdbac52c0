"""The server behind a file source: one caller, a one-time key, and nothing on disk."""

import gc
import os
import signal
import sys
import threading

from matroid_server.errors import SetupError
from matroid_server.settings import LogLevel, Settings

# Fixed, so that a file has the same id in every run. The caller has the file, so it hides nothing.
_ID_SECRET = b"matroid-oracle private server"
# Its one caller only ever retries its latest requests.
_MAX_RECEIPTS = 1000


def serve_privately() -> None:
    """Take the admin key from standard input, and serve until standard input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which may still ask.
    token = sys.stdin.readline().strip()
    if not token:
        raise SetupError("the private server reads its key from the first line of standard input")
    threading.Thread(target=_exit_with_parent, args=[_take_input()], daemon=True).start()
    _serve(token)


def _take_input() -> int:
    """Move the parent's pipe to a new descriptor, and leave the null device as standard input.

    On Windows, libraries that NumPy loads inspect standard input, and hang while another thread is
    reading the same pipe (https://github.com/numpy/numpy/issues/24290).
    """
    pipe, nothing = os.dup(sys.stdin.fileno()), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    return pipe


def _exit_with_parent(pipe: int) -> None:
    while os.read(pipe, 1024):
        pass
    os._exit(0)


def _serve(token: str) -> None:
    # These imports are most of the start-up. They come after the parent is being watched, and
    # with the collector off, as they make many objects and no garbage.
    gc.disable()
    from matroid_server import logs
    from matroid_server.app import listening
    from matroid_server.billing.keys import Keys
    from matroid_server.storage.database import Database
    from matroid_server.storage.migrate import migrate

    gc.freeze()
    gc.enable()
    settings = Settings(
        port=0,
        database="sqlite://",
        log_level=LogLevel.ERROR,
        metrics_token=token,
        max_receipts=_MAX_RECEIPTS,
        # Its one caller is waiting, however long a busy machine takes.
        database_timeout=3600,
        private=True,
    )
    logs.configure(settings.log_level)
    database = Database.of(settings)
    migrate(database, id_secret=_ID_SECRET)
    Keys(database).add("owner", token, admin=True)
    listening.run_here(settings, database, listening.listen(settings))
