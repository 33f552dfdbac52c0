"""The ASGI application."""

from functools import cache, partial
from typing import NoReturn

from fastapi import FastAPI, Request
from starlette.exceptions import HTTPException
from starlette.routing import Route
from starlette.types import ASGIApp

from matroid_server.api import openapi
from matroid_server.api.gateway import Gateway
from matroid_server.api.routes import console, matroids, operations, private, queries
from matroid_server.api.service import Service

_ROUTERS = matroids.router, queries.router, operations.router


def create_app(service: Service) -> ASGIApp:
    app = FastAPI(
        title=openapi.TITLE,
        lifespan=lambda _: service.running(),
        exception_handlers={HTTPException: _leave_to_gateway, Exception: _leave_to_gateway},
        redirect_slashes=False,
        redoc_url=None,
    )
    routers = (*_ROUTERS, private.router if service.settings.private else console.router)
    routes = [
        route for part in (app, *routers) for route in part.routes if isinstance(route, Route)
    ]
    for router in routers:
        app.include_router(router)
    app.openapi = cache(partial(openapi.document, routes))  # type: ignore[method-assign]
    return Gateway(app, routes, queries.SHORTCUTS, service)


async def _leave_to_gateway(request: Request, error: Exception) -> NoReturn:
    raise error
