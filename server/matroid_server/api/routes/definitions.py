"""A matroid's definition, which only a private server gives back, to the user who sent it."""

from fastapi import APIRouter, Depends, Response

from matroid_server.api.access import authenticate, require_admin
from matroid_server.api.exchange import Current
from matroid_server.api.routes.matroids import Reference

router = APIRouter(dependencies=[Depends(authenticate), Depends(require_admin)])


@router.get("/matroids/{name}/definition", include_in_schema=False)
async def show_definition(name: Reference, exchange: Current) -> Response:
    """How a file was read. A client works out a model's proposals from this."""
    hosting = exchange.service.hosting
    body = await hosting.canonical(await hosting.find(name))
    return Response(body, media_type="application/json")
