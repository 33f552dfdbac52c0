"""Accounts, metrics and health."""

from dataclasses import dataclass
from functools import cache

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import PlainTextResponse
from pydantic import TypeAdapter

from matroid_common.text import listed, quoted
from matroid_server.api import openapi
from matroid_server.api.access import Caller, require_metrics_reader
from matroid_server.api.exchange import Current
from matroid_server.api.models import Health
from matroid_server.billing.metrics import CONTENT_TYPE
from matroid_server.billing.usage import Filters, Usage, read_usage, to_csv
from matroid_server.errors import DatabaseUnavailable, InputError

# A scrape goes without the ledger's totals rather than run into Prometheus's own time-out.
_SCRAPE_PATIENCE_SECONDS = 2.0
# Scrapes need no key, so they share the threads of a name that no key can have.
_SCRAPER = "/metrics"
# Beyond the database's own time-out: the longest statement takes some seconds of a busy machine.
_STATEMENT_SECONDS = 30.0

_MOMENT = "a month, a date or a whole hour, in UTC unless it names a zone"
_USAGE_PARAMETERS = {
    "since": f"The start, which is included: {_MOMENT}.",
    "until": f"The end, which is not included: {_MOMENT}.",
    "by": "`hour`, `day` or `month`, of UTC. It gives each row a `period`.",
    "key": "One key's name. Only an admin key may name another.",
    "matroid": "One matroid's name.",
    "algorithm": "One algorithm's name.",
    "format": "`json`, or `csv` for a statement to save.",
}
_USAGE = openapi.keyed(
    413,
    422,
    parameters=[
        {"name": name, "in": "query", "description": meaning, "schema": {"type": "string"}}
        for name, meaning in _USAGE_PARAMETERS.items()
    ],
)
_USAGE["responses"][200] = {"content": {"text/csv": {"schema": {"type": "string"}}}}

router = APIRouter(tags=["operations"])


@router.get("/usage", response_model=Usage, **_USAGE)
async def get_usage(key: Caller, request: Request, exchange: Current) -> Response:
    """Exact totals by key, matroid and algorithm: the caller's own, or with an admin key, all."""
    service, database = exchange.service, exchange.service.database
    given = _parameters(request)
    form = given.pop("format", "json")
    if form not in ("json", "csv"):
        raise InputError("invalid-filter", f"format is {quoted(form)}, but must be json or csv")
    filters = Filters.parse(given) if given else None
    if not key.admin and given.get("key", key.name) != key.name:
        raise InputError("admin-required", "only an admin key may see another key's usage")
    patience = database.timeout + ("by" in given) * _STATEMENT_SECONDS
    seen = None if key.admin else key.name
    usage = await database.run(read_usage, database, seen, filters, timeout=patience)
    write = to_csv if form == "csv" else _to_json
    body = await service.offload.in_thread(key.name, write, usage)
    media_type = "text/csv" if form == "csv" else "application/json"
    return Response(body, headers={"Cache-Control": "no-store"}, media_type=media_type)


def _parameters(request: Request) -> dict[str, str]:
    """A filter that was passed over would make a statement that looks right and is not."""
    given: dict[str, str] = {}
    for name, value in request.query_params.multi_items():
        if name not in _USAGE_PARAMETERS:
            known = listed(_USAGE_PARAMETERS)
            raise InputError("invalid-filter", f"there is no filter {quoted(name)}; use {known}")
        if name in given:
            raise InputError("invalid-filter", f"{name} is given twice")
        given[name] = value
    return given


@cache
def _serializer() -> TypeAdapter[Usage]:
    return TypeAdapter(Usage)


def _to_json(usage: Usage) -> bytes:
    return _serializer().dump_json(usage, exclude_none=True)


@dataclass(frozen=True)
class Identity:
    key: str
    admin: bool


@router.get("/whoami", **openapi.keyed())
async def identify_caller(key: Caller) -> Identity:
    """The name and the role of the caller's key. A server without keys calls it `anonymous`."""
    return Identity(key.name, key.admin)


@router.get(
    "/metrics",
    response_class=PlainTextResponse,
    dependencies=[Depends(require_metrics_reader)],
    **openapi.keyed(),
)
async def get_metrics(exchange: Current) -> Response:
    """Prometheus metrics. Anyone may read them, unless the server has a `--metrics-token`."""
    service, database = exchange.service, exchange.service.database
    try:
        usage = await database.run(read_usage, database, timeout=_SCRAPE_PATIENCE_SECONDS)
    except DatabaseUnavailable:
        usage = None
    text = await service.offload.in_thread(_SCRAPER, service.metrics.render, usage)
    return Response(text, media_type=CONTENT_TYPE)


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def check_health() -> Health:
    """Succeeds for as long as the process answers."""
    return Health()


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=openapi.problems(503))
async def check_readiness(exchange: Current) -> Health:
    """Succeeds when the database answers too."""
    database = exchange.service.database
    await database.run(database.ping)
    return Health()
