"""The console's files, which need no key, and the prices that it shows before a query."""

from dataclasses import dataclass

from fastapi import APIRouter, HTTPException, Request, Response

from matroid_server import console
from matroid_server.api import openapi
from matroid_server.api.access import Caller
from matroid_server.api.exchange import Current
from matroid_server.api.routes.matroids import Reference
from matroid_server.errors import InputError
from matroid_server.limits import MAX_ELEMENTS
from matroid_server.matroids import CostFunction

_SIZE = {
    "name": "size",
    "in": "query",
    "description": "The number of elements in the query. By default, all of the matroid's.",
    "schema": {"type": "integer", "minimum": 0},
}

router = APIRouter()


@router.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
async def get_page() -> Response:
    return _file(console.PAGE)


@router.get("/console/{file}", include_in_schema=False)
async def get_file(file: str) -> Response:
    if file == console.PAGE or file not in console.MEDIA_TYPES:
        raise HTTPException(404)
    return _file(file)


def _file(name: str) -> Response:
    return Response(console.content(name), 200, console.HEADERS, console.MEDIA_TYPES[name])


@dataclass(frozen=True)
class Price:
    size: int
    cost: int


@router.get(
    "/matroids/{name}/price", tags=["matroids"], **openapi.keyed(404, 422, parameters=[_SIZE])
)
async def get_price(name: Reference, key: Caller, request: Request, exchange: Current) -> Price:
    """What a query of this many elements would cost. Asking this is free."""
    entry = await exchange.service.hosting.find(name)
    text = request.query_params.get("size", str(entry.size))
    if not (text.isdecimal() and len(text) <= len(str(MAX_ELEMENTS)) and int(text) <= entry.size):
        raise InputError("invalid-filter", f"size must be a whole number from 0 to {entry.size:,}")
    return Price(int(text), CostFunction.parse(entry.cost_function)(int(text)))
