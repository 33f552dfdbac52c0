"""A matroid's definition, which only a private server gives back, to the user who sent it."""

import json

from fastapi import APIRouter, Depends, Response
from pydantic_core import to_json

from matroid_server.api.access import authenticate, require_admin
from matroid_server.api.exchange import Current
from matroid_server.api.routes.matroids import Reference
from matroid_server.matroids.family import TOP_LEVEL_FIELDS
from matroid_server.matroids.structure import structure_of

router = APIRouter(dependencies=[Depends(authenticate), Depends(require_admin)])


@router.get("/matroids/{name}/model", include_in_schema=False)
async def show_model(name: Reference, exchange: Current) -> Response:
    """What a client needs to use a matroid as a hint: its bare definition, and its structure."""
    hosting = exchange.service.hosting
    stored = json.loads(await hosting.canonical(await hosting.find(name)))
    bare = {field: value for field, value in stored.items() if field not in TOP_LEVEL_FIELDS}
    body = to_json({"definition": bare, "structure": structure_of(bare)})
    return Response(body, media_type="application/json")
