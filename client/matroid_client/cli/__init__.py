"""The `matroid` command."""

import gc
import sys

from matroid_client.http.process import ServerProcess


def main() -> None:
    ServerProcess.start_early(sys.argv[1:])
    # Imports make many objects that never become garbage. Looking through them would slow both
    # the start and the exit.
    gc.disable()
    from matroid_client.cli import app

    gc.freeze()
    gc.enable()
    app.main()
