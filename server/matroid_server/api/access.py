"""Who is calling, and what they may do."""

import hmac
import ipaddress
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends

from matroid_common.text import quoted
from matroid_server.api.exchange import Current, Exchange
from matroid_server.billing.keys import Key, digest
from matroid_server.errors import InputError
from matroid_server.names import ANONYMOUS


async def authenticate(exchange: Current) -> Key:
    token = _bearer_token(exchange)
    key = await exchange.service.keys.get(digest(token) if token else None)
    if key is None and token:
        raise InputError("invalid-key", "the API key is wrong or has been revoked")
    if key is None:
        raise InputError(
            "missing-key", "this server needs an API key, sent as 'Authorization: Bearer KEY'"
        )
    if key.name == ANONYMOUS:
        _refuse_web_pages(exchange)
    exchange.logged["client"] = key.name
    return key


Caller = Annotated[Key, Depends(authenticate)]


async def require_admin(key: Caller) -> None:
    if not key.admin:
        raise InputError("admin-required", f"this needs an admin key, and {key.name!r} is not one")


async def require_metrics_reader(exchange: Current) -> None:
    """With a metrics token set, let in only that token and admin keys."""
    expected = exchange.service.settings.metrics_token
    if not expected or hmac.compare_digest(digest(_bearer_token(exchange)), digest(expected)):
        return
    key = await authenticate(exchange)
    if key.name == ANONYMOUS:
        raise InputError("missing-key", "/metrics needs the metrics token as a Bearer token")
    await require_admin(key)


def _bearer_token(exchange: Exchange) -> str:
    scheme, _, token = exchange.headers.get(b"authorization", b"").partition(b" ")
    return token.strip().decode("latin-1") if scheme.lower() == b"bearer" else ""


def _refuse_web_pages(exchange: Exchange) -> None:
    """Keep the sites that the operator visits from using an open server through the browser.

    A browser names the page's site in Origin. A site that has pointed its own domain at this
    machine passes for the server's own page, but shows that domain in Host.
    """
    host = exchange.headers.get(b"host", b"localhost").decode("latin-1")
    origin = exchange.headers.get(b"origin", b"").decode("latin-1")
    if origin and (origin.partition("://")[2] != host or _is_domain(host)):
        raise InputError(
            "foreign-origin", f"a server without keys is closed to the web page {quoted(origin)}"
        )
    if not exchange.service.settings.no_auth and _is_domain(host):
        raise InputError(
            "foreign-origin",
            f"a server without keys answers to localhost and IP addresses, not to {quoted(host)}, "
            "unless it is started with --no-auth",
        )


def _is_domain(host: str) -> bool:
    if host.partition(":")[0] in ("127.0.0.1", "localhost"):
        return False
    try:
        ipaddress.ip_address(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return True
    return False
