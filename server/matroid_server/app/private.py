"""The server behind a file source: one caller, a one-time key, and nothing on disk.

A client runs this module, with the file of a check as its argument if the source is one.
"""

import gc
import logging
import os
import signal
import sys
import threading
from pathlib import Path

from matroid_server.checks.child import take_input
from matroid_server.errors import SetupError
from matroid_server.settings import LogLevel, Settings

# Fixed, so that a file has the same id in every run. The caller has the file, so it hides nothing.
_ID_SECRET = b"matroid-oracle private server"
# Its one caller only ever retries its latest requests.
_MAX_RECEIPTS = 1000


def serve_privately(*files: Path) -> None:
    """Take the admin key from standard input, and serve until standard input closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which may still ask.
    # prometheus-client would take an inherited folder, and another program's counts, for its own.
    os.environ.pop("PROMETHEUS_MULTIPROC_DIR", None)
    token = sys.stdin.readline().strip()
    if not token:
        sys.exit("the private server reads its key from the first line of standard input")
    threading.Thread(target=_exit_with_parent, args=[take_input()], daemon=True).start()
    try:
        _serve(token, list(files))
    except SetupError as error:
        sys.stdout.buffer.write(f"Refused: {error}\n".encode(errors="backslashreplace"))


def _exit_with_parent(pipe: int) -> None:
    while os.read(pipe, 1024):
        pass
    os._exit(0)


def _serve(token: str, files: list[Path]) -> None:
    # These imports are most of the start-up. They come after the parent is being watched, and
    # with the collector off, as they make many objects and no garbage.
    gc.disable()
    from matroid_server import logs
    from matroid_server.app import listening, startup
    from matroid_server.billing.keys import Keys
    from matroid_server.matroids.compiled import interpret_at_first
    from matroid_server.storage.database import Database
    from matroid_server.storage.migrate import migrate

    gc.freeze()
    gc.enable()
    interpret_at_first()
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
    logs.log.getChild("checks").setLevel(logging.INFO)  # The client shows what a check prints.
    database = Database.of(settings)
    migrate(database, id_secret=_ID_SECRET)
    Keys(database).add("owner", token, admin=True)
    with startup.hosted(files, settings, database) as checks:
        listening.run_here(settings, database, listening.listen(settings), checks)


if __name__ == "__main__":
    serve_privately(*map(Path, sys.argv[1:]))
