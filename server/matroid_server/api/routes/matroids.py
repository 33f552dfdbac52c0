"""Hosting, describing and deleting matroids."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Request, Response

from matroid_server.api import openapi
from matroid_server.api.access import Caller, authenticate, require_admin
from matroid_server.api.exchange import Current
from matroid_server.api.models import Description, ElementData, Hosted, Limits, Listing
from matroid_server.api.service import Service
from matroid_server.catalog.definitions import Entry
from matroid_server.limits import MAX_BATCH_QUERIES, MIB
from matroid_server.names import check_name
from matroid_server.readers import parse_options

FEATURES = ["batch", "binary", "prefixes", "idempotency", "names"]

_EXAMPLE: Any = {"example": {"value": openapi.EXAMPLE_NAME}}
Name = Annotated[
    str, Path(description="Letters, digits, `.`, `_`, `-`.", openapi_examples=_EXAMPLE)
]
Reference = Annotated[str, Path(description="A name or an id.", openapi_examples=_EXAMPLE)]
_ADMIN = [Depends(require_admin)]

router = APIRouter(dependencies=[Depends(authenticate)])


@router.put("/matroids/{name}", tags=["matroids"], dependencies=_ADMIN, **openapi.UPLOAD)
async def host_matroid(name: Name, key: Caller, request: Request, exchange: Current) -> Hosted:
    """Host a JSON definition or a file under this name. Needs an admin key."""
    service = exchange.service
    check_name(name)
    options = parse_options(request.query_params)
    content = await exchange.body(key, service.settings.max_upload_mib * MIB)
    entry, notes = await service.hosting.put(
        name, content, options, options.hide_labels, exchange.requester(key)
    )
    service.attribution.remember(key.name, exchange.peer, entry)
    exchange.logged.update(matroid=name, id=entry.id)
    return Hosted(**dict(_describe(entry, service)), notes=notes)


@router.get("/matroids", tags=["matroids"], **openapi.keyed())
async def list_matroids(exchange: Current) -> Listing:
    """Describe every matroid, in the order of their names."""
    service = exchange.service
    return Listing(matroids=[_describe(entry, service) for entry in await service.hosting.all()])


@router.get("/matroids/{name}", tags=["matroids"], **openapi.keyed(404))
async def describe_matroid(name: Reference, key: Caller, exchange: Current) -> Description:
    """All that an algorithm may know of a matroid, apart from its weights."""
    service = exchange.service
    entry = await service.hosting.find(name)
    if name == entry.name:
        service.attribution.remember(key.name, exchange.peer, entry)
    return _describe(entry, service)


@router.get(
    "/matroids/{name}/elements", tags=["matroids"], response_model=ElementData, **openapi.keyed(404)
)
async def list_elements(name: Reference, key: Caller, exchange: Current) -> Response:
    """Labels and weights. Where labels are hidden, an ordinary key gets the elements' numbers."""
    service = exchange.service
    entry = await service.hosting.find(name)
    with_labels = key.admin or not (entry.hide_labels or service.settings.hide_labels)
    requester = exchange.requester(key)
    body = await service.hosting.elements_json(entry, requester, with_labels=with_labels)
    return Response(body, media_type="application/json")


@router.delete(
    "/matroids/{name}", tags=["removal"], status_code=204, dependencies=_ADMIN, **openapi.keyed(404)
)
async def delete_matroid(name: Reference, exchange: Current) -> None:
    """End a name and its ids, or an id and its names. Needs an admin key. The bills stay."""
    await exchange.service.hosting.delete(name)
    exchange.logged["matroid"] = name


def _describe(entry: Entry, service: Service) -> Description:
    check = service.hosting.checks.get(entry.id)
    return Description(
        name=entry.name,
        id=entry.id,
        size=entry.size,
        cost_function=entry.cost_function,
        axioms="assumed" if entry.is_check else "proven",
        features=FEATURES,
        limits=Limits(
            batch_queries=check.batch_queries if check else MAX_BATCH_QUERIES,
            batch_bytes=service.settings.max_query_mib * MIB,
        ),
    )
