"""Usage, metrics and health."""

from fastapi import APIRouter, Depends, Response
from fastapi.responses import PlainTextResponse

from matroid_server.api import openapi
from matroid_server.api.access import Caller, require_metrics_reader
from matroid_server.api.exchange import Current
from matroid_server.api.models import Health
from matroid_server.billing.metrics import CONTENT_TYPE
from matroid_server.billing.usage import Usage, read_usage
from matroid_server.errors import DatabaseUnavailable

# A scrape goes without the ledger's totals rather than run into Prometheus's own time-out.
_SCRAPE_PATIENCE_SECONDS = 2.0
# Scrapes need no key, so they share the threads of a name that no key can have.
_SCRAPER = "/metrics"

router = APIRouter(tags=["operations"])


@router.get("/usage", **openapi.keyed())
async def get_usage(key: Caller, exchange: Current) -> Usage:
    """Exact totals by key, matroid and algorithm: the caller's own, or with an admin key, all."""
    database = exchange.service.database
    return await database.run(read_usage, database, None if key.admin else key.name)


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
