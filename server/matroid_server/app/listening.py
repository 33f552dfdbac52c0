"""Running the application under uvicorn, in this process or in several workers."""

import gc
import multiprocessing
import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
from contextlib import nullcontext
from functools import partial
from types import FrameType
from typing import Any

import uvicorn
from starlette.types import ASGIApp
from uvicorn.supervisors import Multiprocess

from matroid_server import logs
from matroid_server.api.app import create_app
from matroid_server.api.service import NO_CHECKS, Checks, Service
from matroid_server.errors import SetupError
from matroid_server.settings import Settings
from matroid_server.storage.database import Database

# Longer than nginx keeps an idle connection to us, so that it never uses one that we are closing.
_KEEP_ALIVE_SECONDS = 75
# On a busy machine a worker can take this long to start without being hung.
_WORKER_PATIENCE_SECONDS = 120
# The event loop takes the GIL back a dozen times in a request. While a thread parses, each time
# costs this long, and Python's default is ten times as much.
_SWITCH_SECONDS = 0.0005


def listen(settings: Settings) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            settings.host, settings.port, type=socket.SOCK_STREAM
        )[0]
        # asyncio sets TCP_NODELAY on connections only if their listener names its protocol.
        listener = socket.socket(family, kind, protocol)
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise SetupError(f"cannot listen on {settings.host}:{settings.port}: {error}") from None
    return listener


def run_here(
    settings: Settings, database: Database, listener: socket.socket, checks: Checks = NO_CHECKS
) -> None:
    config = _config(settings, _application(settings, database, checks))
    (_PrivateServer if settings.private else _Server)(config).run([listener])


def run_workers(settings: Settings, listener: socket.socket, checks: Checks = NO_CHECKS) -> None:
    with tempfile.TemporaryDirectory(prefix="matroid-metrics-") as counters:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = counters
        config = _config(settings, partial(_worker, settings, checks), factory=True)
        _Workers(config, [listener]).run()


class _Server(uvicorn.Server):
    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        _announce(*sockets or ())

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Stop in good order and with status 0; at a second Ctrl-C, stop at once."""
        self.force_exit = self.should_exit and sig == signal.SIGINT
        self.should_exit = True


class _PrivateServer(_Server):
    def capture_signals(self) -> Any:
        return nullcontext()


class _Workers(Multiprocess):
    def init_processes(self) -> None:
        super().init_processes()
        if not all(worker.wait_until_ready(_WORKER_PATIENCE_SECONDS) for worker in self.processes):
            self.terminate_all()
            self.join_all()
            raise SetupError("a worker failed to start; the log says why")
        _announce(*self.sockets)


def _announce(listener: socket.socket) -> None:
    host, port = listener.getsockname()[:2]
    print(f"Listening on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)


def _config(settings: Settings, app: Any, *, factory: bool = False) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        factory=factory,
        workers=settings.workers,
        interface="asgi3",
        lifespan="on",
        ws="none",
        log_config=None,
        access_log=False,
        proxy_headers=False,
        server_header=False,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=settings.shutdown_timeout,
        timeout_worker_healthcheck=_WORKER_PATIENCE_SECONDS,
    )


def _application(settings: Settings, database: Database, checks: Checks) -> ASGIApp:
    app = create_app(Service(settings, database, checks))
    sys.setswitchinterval(_SWITCH_SECONDS)
    gc.freeze()  # What has been imported lives for good, so no collection need visit it again.
    return app


def _worker(settings: Settings, checks: Checks) -> ASGIApp:
    logs.configure(settings.log_level)
    threading.Thread(target=_stop_with_supervisor, daemon=True).start()
    return _application(settings, Database.of(settings), checks)


def _stop_with_supervisor() -> None:
    """If the supervisor is killed, its workers must not go on computing or keep the port.

    Ending at once loses nothing, since every answer that was sent is in the ledger already.
    """
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        shutil.rmtree(os.environ["PROMETHEUS_MULTIPROC_DIR"], ignore_errors=True)
        os._exit(1)
