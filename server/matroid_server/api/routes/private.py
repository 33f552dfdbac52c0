"""What a file or a definition holds, which only a private server tells, to the user who sent it.

Nothing is stored or billed. The client hosts an assignment's two sides as matroids of their own.
"""

import json

from fastapi import APIRouter, Depends, Request, Response
from pydantic_core import to_json
from starlette.concurrency import run_in_threadpool

from matroid_server import readers
from matroid_server.api.access import Caller, authenticate, require_admin
from matroid_server.api.exchange import Current
from matroid_server.api.routes.matroids import Reference
from matroid_server.limits import MIB
from matroid_server.matroids.family import TOP_LEVEL_FIELDS
from matroid_server.matroids.structure import structure_of
from matroid_server.readers.sketch import sketch

router = APIRouter(dependencies=[Depends(authenticate), Depends(require_admin)])


@router.post("/readings/assignment", include_in_schema=False)
async def read_assignment(key: Caller, request: Request, exchange: Current) -> Response:
    """The two sides of a cost matrix, a table of pairs or a bipartite graph."""
    options = readers.parse_options(request.query_params)
    content = await exchange.body(key, exchange.service.settings.max_upload_mib * MIB)
    return _reply(await run_in_threadpool(readers.read_assignment, content, options))


@router.post("/readings/sketch", include_in_schema=False)
async def read_sketch(key: Caller, request: Request, exchange: Current) -> Response:
    """What a drawing needs of a matroid's file: its edges and their places, or its jobs' times."""
    options = readers.parse_options(request.query_params)
    content = await exchange.body(key, exchange.service.settings.max_upload_mib * MIB)
    return _reply(await run_in_threadpool(sketch, content, options))


def _reply(fields: object) -> Response:
    return Response(json.dumps(fields, separators=(",", ":")), media_type="application/json")


@router.get("/matroids/{name}/model", include_in_schema=False)
async def show_model(name: Reference, exchange: Current) -> Response:
    """What a client needs to use a matroid as a hint: its bare definition, and its structure."""
    hosting = exchange.service.hosting
    stored = json.loads(await hosting.canonical(await hosting.find(name)))
    bare = {field: value for field, value in stored.items() if field not in TOP_LEVEL_FIELDS}
    body = to_json({"definition": bare, "structure": structure_of(bare)})
    return Response(body, media_type="application/json")
