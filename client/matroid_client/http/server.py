"""A server's catalog and ledger, and the way to a matroid on it."""

import os
from contextlib import ExitStack
from http import HTTPStatus
from typing import Self, Unpack

from matroid_client.errors import InvalidInput, OracleRefused
from matroid_client.formats.fields import TEXT, Fields
from matroid_client.http.address import Address, is_url, matroid_path, split_matroid_url
from matroid_client.http.documents import Description, Usage, understanding
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.session import DEFAULT_PATIENCE, DEFAULT_TIMEOUT, Session
from matroid_client.http.uploads import Hostable, ReadingOptions, Upload

# How a server says that an upload itself is at fault.
_BAD_UPLOAD = frozenset({400, 413, 415, 422})


class Server:
    """A client of the server at `url`. Close it, or use it in a `with` block.

    `key` defaults to MATROID_API_KEY. `timeout` is the seconds to wait for one reply, and
    `patience` the seconds to keep retrying through an outage. `resend` allows a retry that the
    server might bill twice. `proxies` says whether to honour the environment's proxy settings.
    """

    def __init__(
        self,
        url: str,
        *,
        key: str | None = None,
        timeout: float = DEFAULT_TIMEOUT,
        patience: float = DEFAULT_PATIENCE,
        resend: bool = False,
        proxies: bool = True,
    ) -> None:
        self._session = Session(
            Address.parse(url),
            key=os.environ.get("MATROID_API_KEY") if key is None else key,
            timeout=timeout,
            patience=patience,
            resend=resend,
            proxies=proxies,
        )
        self.url = str(self._session.address)

    def connect(self, name: str) -> HttpOracle:
        """An oracle with a bill of its own for the matroid of this name or id."""
        return HttpOracle(self._session, self.describe(name))

    def host(
        self, matroid: Hostable, /, name: str | None = None, **reading: Unpack[ReadingOptions]
    ) -> HttpOracle:
        """Push a matroid and connect to it."""
        return HttpOracle(self._session, self.push(matroid, name, **reading))

    def push(
        self, matroid: Hostable, /, name: str | None = None, **reading: Unpack[ReadingOptions]
    ) -> Description:
        """Store a file, a definition or a networkx graph. A file's default name is its stem."""
        return self._put(Upload.of(matroid, reading), name)

    def describe(self, name: str) -> Description:
        with understanding(self._session):
            return Description.read(self._get(matroid_path(name)), name)

    def list(self) -> tuple[Description, ...]:
        with understanding(self._session):
            rows = self._get("/matroids").rows("matroids")
            return tuple(Description.read(row, row.get("name", TEXT)) for row in rows)

    def delete(self, name: str) -> None:
        try:
            self._session.request("DELETE", matroid_path(name))
        except OracleRefused as refusal:
            # An earlier attempt, whose reply was lost, may have done it.
            if refusal.status != HTTPStatus.NOT_FOUND or self._session.attempts == 1:
                raise

    def usage(self) -> Usage:
        with understanding(self._session):
            return Usage.read(self._get("/usage"))

    def close(self) -> None:
        self._session.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _put(self, upload: Upload, name: str | None) -> Description:
        name = upload.name if name is None else name
        path = f"{matroid_path(name)}?{upload.query}"
        try:
            response = self._session.request(
                "PUT", path, upload.content, {"Content-Type": upload.content_type}
            )
        except OracleRefused as refusal:
            if refusal.status in _BAD_UPLOAD:
                raise InvalidInput(str(refusal)) from refusal
            raise
        with understanding(self._session):
            return Description.read(Fields.parse(response.body), name)

    def _get(self, path: str) -> Fields:
        return Fields.parse(self._session.request("GET", path).body)


def connect(
    matroid: str,
    /,
    *,
    server: str | None = None,
    key: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    patience: float = DEFAULT_PATIENCE,
    resend: bool = False,
) -> HttpOracle:
    """An oracle for a matroid's URL, or for its name on `server` (by default MATROID_SERVER).

    The other options are those of `Server`.
    """
    url, name = locate(matroid, server)
    with ExitStack() as stack:
        remote = Server(url, key=key, timeout=timeout, patience=patience, resend=resend)
        return stack.enter_context(remote).connect(name).own(stack)


def locate(matroid: str, server: str | None) -> tuple[str, str]:
    """The server's URL and the matroid's name."""
    if is_url(matroid):
        return split_matroid_url(matroid)
    if server := server or os.environ.get("MATROID_SERVER"):
        return server, matroid
    raise InvalidInput(f"{matroid!r} is not a URL, and no server is given (set MATROID_SERVER)")
