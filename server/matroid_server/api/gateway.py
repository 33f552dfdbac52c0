"""What every request passes through: its id, its errors, its metrics and its line in the log."""

import logging
import random
import re
import time
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from http import HTTPMethod
from urllib.parse import unquote

from starlette.responses import Response
from starlette.routing import Match, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from matroid_server.api.exchange import Exchange
from matroid_server.api.models import problem_for
from matroid_server.api.service import Service
from matroid_server.catalog.definitions import unknown_matroid
from matroid_server.errors import InputError
from matroid_server.logs import log
from matroid_server.names import OTHER, invalid_name

Handler = Callable[[Exchange], Awaitable[Response]]

_REQUEST_ID = re.compile(rb"[\w.:=+/-]{1,128}")
_MATROIDS = "/matroids/"
_METHODS = frozenset(HTTPMethod)
# Machines ask for these every few seconds, so their successes are logged at the debug level.
_PROBES = frozenset({"/healthz", "/readyz", "/metrics"})


@dataclass(frozen=True)
class Gateway:
    """An ASGI application in front of `app`.

    A POST to one of the `shortcuts` goes straight to its handler, because FastAPI's middleware and
    routing take longer than answering and billing a small query.
    """

    app: ASGIApp
    routes: Sequence[Route]
    shortcuts: Mapping[str, Handler]
    service: Service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        started = time.perf_counter()
        exchange = scope["exchange"] = Exchange(
            self.service, dict(scope["headers"]), receive, scope.get("client")
        )
        request_id = exchange.headers.get(b"x-request-id")
        if not (request_id and _REQUEST_ID.fullmatch(request_id)):
            request_id = b"%016x" % random.getrandbits(64)
        exchange.logged["request_id"] = request_id.decode()
        status = 0

        async def reply(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", request_id)]
            await send(message)

        route = scope["path"]
        handler = self.shortcuts.get(route) if scope["method"] == "POST" else None
        try:
            if handler is None:
                route = next((match.path for match in self._matches(scope)), OTHER)
                _refuse_slash_in_name(scope, routed=route != OTHER)
                await self.app(scope, receive, reply)
            else:
                await (await handler(exchange))(scope, receive, reply)
        except Exception as error:
            await self._refusal(error, exchange, scope)(scope, receive, reply)
        self._record(exchange, scope["method"], route, status, time.perf_counter() - started)

    def _matches(self, scope: Scope) -> list[Route]:
        """The routes for this path, whatever their methods."""
        return [route for route in self.routes if route.matches(scope)[0] is not Match.NONE]

    def _refusal(self, error: Exception, exchange: Exchange, scope: Scope) -> Response:
        problem = problem_for(error, private=self.service.settings.private)
        self.service.metrics.count_error(problem.code)
        exchange.logged["code"] = problem.code
        if problem.status == 500:
            log.error("unexpected failure", exc_info=error, extra={"fields": exchange.logged})
        elif problem.status in (502, 503):
            exchange.logged["cause"] = str(error)
        response = problem.response()
        if problem.status == 405:
            methods = {method for route in self._matches(scope) for method in route.methods or ()}
            response.headers["Allow"] = ", ".join(sorted(methods))
        return response

    def _record(
        self, exchange: Exchange, method: str, route: str, status: int, seconds: float
    ) -> None:
        method = method if method in _METHODS else OTHER
        self.service.metrics.count_request(method, route, status, seconds)
        if status >= 500:
            level = logging.ERROR
        else:
            level = logging.DEBUG if route in _PROBES and status == 200 else logging.INFO
        exchange.logged.update(
            method=method, route=route, status=status, milliseconds=round(seconds * 1000, 3)
        )
        self.service.request_log.write(level, exchange.logged)


def _refuse_slash_in_name(scope: Scope, *, routed: bool) -> None:
    """The router takes a slash in a name, escaped or not, for the start of some other route."""
    path = scope["raw_path"].decode("latin-1")
    if not path.startswith(_MATROIDS):
        return
    first, slash, rest = map(unquote, path.removeprefix(_MATROIDS).partition("/"))
    if scope["method"] == "PUT" and (slash or "/" in first):
        raise invalid_name(first + slash + rest)
    if "/" in first:
        raise unknown_matroid(first)
    if slash and not routed:
        raise InputError(
            "unknown-route", "a matroid's name cannot hold a '/', and /docs lists no such route"
        )
