"""HTTP through httpx, for TLS and for the proxies that the environment names."""

from collections.abc import Mapping

import httpx

from matroid_client.errors import InvalidInput
from matroid_client.http.transport import (
    CONNECT_SECONDS,
    IDLE_SECONDS,
    NothingListening,
    NotSent,
    ReplyLost,
    Response,
    TimedOut,
)


class HttpxTransport:
    def __init__(self, origin: str, timeout: float, *, proxied: bool) -> None:
        self._origin = origin
        self._proxied = proxied
        self._timeout = httpx.Timeout(timeout, connect=min(timeout, CONNECT_SECONDS))
        self._client: httpx.Client | None = None

    def exchange(self, method: str, path: str, headers: Mapping[str, str], body: bytes) -> Response:
        self._client = self._client or self._open()
        try:
            reply = self._client.request(method, self._origin + path, headers=headers, content=body)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise (NothingListening if _refused(error) else NotSent)(str(error)) from None
        except httpx.TimeoutException:
            raise TimedOut from None
        except httpx.RequestError as error:
            raise ReplyLost(str(error) or "the connection closed") from None
        except httpx.InvalidURL as error:
            raise InvalidInput(f"{self._origin} is not a valid URL: {error}") from None
        return Response(reply.status_code, reply.headers, reply.content)

    def close(self) -> None:
        if self._client:
            self._client.close()
            self._client = None

    def _open(self) -> httpx.Client:
        try:
            limits = httpx.Limits(keepalive_expiry=IDLE_SECONDS)
            # A client that is given its transport reads the environment's certificates only.
            direct = None if self._proxied else httpx.HTTPTransport(limits=limits)
            return httpx.Client(timeout=self._timeout, limits=limits, transport=direct)
        except (ImportError, OSError, ValueError, httpx.InvalidURL) as error:
            raise InvalidInput(
                f"the environment's proxy or certificate settings are unusable: {error}"
            ) from None


def _refused(error: BaseException | None) -> bool:
    """Whether a refused connection is among the errors that httpx wrapped."""
    while error and not isinstance(error, ConnectionRefusedError):
        error = error.__cause__ or error.__context__
    return error is not None
