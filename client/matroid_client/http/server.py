"""A server's catalog and ledger, and the way to a matroid on it."""

import os
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import date
from http import HTTPStatus
from typing import Self, TypedDict, Unpack
from urllib.parse import urlencode

from matroid_client.documents import parse, parse_object
from matroid_client.errors import BadReply, InvalidInput, OracleRefused
from matroid_client.http.address import Address, is_url, matroid_path, split_matroid_url
from matroid_client.http.documents import Description, Usage, understanding
from matroid_client.http.oracle import HttpOracle
from matroid_client.http.session import DEFAULT_PATIENCE, DEFAULT_TIMEOUT, Session, SessionPool
from matroid_client.http.uploads import Hostable, ReadingOptions, Upload
from matroid_client.oracle.one_by_one import checked_concurrency

# How a server says that an upload or a filter itself is at fault.
_BAD_INPUT = frozenset({400, 413, 415, 422})


class _Filters(TypedDict, total=False):
    since: str | date | None
    until: str | date | None
    by: str | None
    key: str | None
    matroid: str | None
    algorithm: str | None


class Server:
    """A client of the server at `url`. Close it, or use it in a `with` block.

    Args:
        url: Where the server is.
        key: The API key. The default is MATROID_API_KEY.
        timeout: The seconds to wait for one reply.
        patience: The seconds to keep retrying through an outage.
        resend: Allow a retry that the server might bill twice.
        concurrency: How many queries to keep in flight to an oracle that has no batch route.
        proxies: Whether to honour the environment's proxy settings.

    Example:
        >>> import matroid_client as mc
        >>> with mc.Server("http://localhost:8000") as server:
        ...     oracle = server.host({"family": "uniform", "size": 5, "rank": 2}, "two-of-five")
        ...     mc.rank(oracle).rank
        2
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
        concurrency: int = 1,
    ) -> None:
        self._session = Session(
            Address.parse(url),
            key=os.environ.get("MATROID_API_KEY") if key is None else key,
            timeout=timeout,
            patience=patience,
            resend=resend,
            proxies=proxies,
        )
        self._pool = SessionPool(checked_concurrency(concurrency), self._session.twin)
        self.url = str(self._session.address)

    def connect(self, name: str) -> HttpOracle:
        """An oracle for a hosted matroid, with a bill of its own.

        Args:
            name: The matroid's name or id.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     server.connect("roads").is_independent([0, 4, 7])
            True
        """
        return HttpOracle(self._session, self.describe(name), self._pool)

    def host(
        self, matroid: Hostable, /, name: str | None = None, **reading: Unpack[ReadingOptions]
    ) -> HttpOracle:
        """Store a matroid on the server, as `push` does, and return an oracle for it.

        Args:
            matroid: A file's path, a definition as a dictionary, or a networkx graph.
            name: What to call it. The default is a file's stem, or else "matroid".
            **reading: How to read the file or the graph. Each option is a flag of the `matroid`
                command with underscores for its hyphens, as in `weight_column="km"`.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     oracle = server.host({"family": "uniform", "size": 5, "rank": 2}, "pairs")
            ...     oracle.is_independent([0, 1, 2])
            False
        """
        return self.host_upload(Upload.of(matroid, reading), name)

    def host_upload(self, upload: Upload, name: str | None = None) -> HttpOracle:
        """As `host`, for a file that has already been read into memory."""
        oracle = HttpOracle(self._session, self._put(upload, name), self._pool)
        oracle.upload = upload
        return oracle

    def push(
        self, matroid: Hostable, /, name: str | None = None, **reading: Unpack[ReadingOptions]
    ) -> Description:
        """Store a matroid on the server, in place of any other of that name.

        The description's `notes` say how a file was read.

        Args:
            matroid: A file's path, a definition as a dictionary, or a networkx graph.
            name: What to call it. The default is a file's stem, or else "matroid".
            **reading: How to read the file or the graph. Each option is a flag of the `matroid`
                command with underscores for its hyphens, as in `weight_column="km"`.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     server.push({"family": "uniform", "size": 5, "rank": 2}, "pairs").size
            5
        """
        return self._put(Upload.of(matroid, reading), name)

    def describe(self, name: str) -> Description:
        """A hosted matroid's name, id, size and cost function.

        Args:
            name: The matroid's name or id.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     server.describe("roads").size
            36
        """
        with understanding(self._session):
            return Description.read(parse_object(self._get(matroid_path(name))), name)

    def list(self) -> tuple[Description, ...]:
        """The description of every hosted matroid.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     "roads" in [hosted.name for hosted in server.list()]
            True
        """
        with understanding(self._session):
            return Description.read_all(self._get("/matroids"))

    def delete(self, name: str) -> None:
        """Remove a hosted matroid. Its bills stay in the ledger.

        Args:
            name: The matroid's name or id.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     _ = server.push({"family": "uniform", "size": 5, "rank": 2}, "draft")
            ...     server.delete("draft")
            ...     "draft" in [hosted.name for hosted in server.list()]
            False
        """
        try:
            self._session.request("DELETE", matroid_path(name))
        except OracleRefused as refusal:
            # An earlier attempt, whose reply was lost, may have done it.
            if refusal.status != HTTPStatus.NOT_FOUND or self._session.attempts == 1:
                raise

    def usage(self, **filters: Unpack[_Filters]) -> Usage:
        """The ledger's exact totals by key, matroid and algorithm, and the keys' budgets.

        Args:
            **filters: `since` (included) and `until` (not included) are dates or whole hours, in
                UTC unless they name a zone. `by` is "hour", "day" or "month", and gives each line
                a `period`. `key`, `matroid` and `algorithm` each keep the lines of one name.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     _ = server.connect("roads").is_independent([0, 4, 7])
            ...     months = server.usage(since="2024-01-01", by="month", matroid="roads").usage
            >>> sum(line.cost for line in months) >= 3
            True
        """
        with understanding(self._session):
            usage = parse(Usage, self._ledger(filters))
        if usage.filters is None and any(value is not None for value in filters.values()):
            raise self._too_old()
        return usage

    def statement(self, **filters: Unpack[_Filters]) -> str:
        """The same totals as the text of a CSV file, as the console saves it.

        Args:
            **filters: As for `usage`.

        Example:
            >>> import matroid_client as mc
            >>> with mc.Server("http://localhost:8000") as server:
            ...     print(server.statement(since="2020-03-01", until="2020-04-01"), end="")
            period,key,matroid,algorithm,cost,queries,elements,requests,note
        """
        text = self._ledger({**filters, "format": "csv"}).decode("utf-8-sig", errors="replace")
        if not text.startswith("period,"):
            raise self._too_old()
        return text

    def close(self) -> None:
        """Close the connections, which the oracles from this server share."""
        self._session.close()
        self._pool.close()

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
            if refusal.status in _BAD_INPUT:
                raise InvalidInput(str(refusal)) from refusal
            raise
        with understanding(self._session):
            return Description.read(parse_object(response.body), name)

    def _ledger(self, filters: Mapping[str, object]) -> bytes:
        given = {name: value for name, value in filters.items() if value is not None}
        try:
            return self._get("/usage" + "?" * bool(given) + urlencode(given, errors="replace"))
        except OracleRefused as refusal:
            if refusal.status in _BAD_INPUT:
                raise InvalidInput(str(refusal)) from refusal
            raise

    def _too_old(self) -> BadReply:
        """An earlier release answers any filter with all that was ever spent."""
        return BadReply(f"{self.url} gives lifetime totals only; upgrade it to get statements")

    def _get(self, path: str) -> bytes:
        return self._session.request("GET", path).body


def connect(
    matroid: str,
    /,
    *,
    server: str | None = None,
    key: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    patience: float = DEFAULT_PATIENCE,
    resend: bool = False,
    concurrency: int = 1,
) -> HttpOracle:
    """An oracle for a matroid on a server. Close it, or use it in a `with` block.

    Args:
        matroid: Its URL, or its name on `server`.
        server: The server's URL. The default is MATROID_SERVER.
        key: The API key. The default is MATROID_API_KEY.
        timeout: The seconds to wait for one reply.
        patience: The seconds to keep retrying through an outage.
        resend: Allow a retry that the server might bill twice.
        concurrency: How many queries to keep in flight to an oracle that has no batch route.

    Example:
        >>> import matroid_client as mc
        >>> with mc.connect("http://localhost:8000/matroids/roads") as oracle:
        ...     oracle.is_independent([0, 4, 7])
        True
    """
    url, name = locate(matroid, server)
    with ExitStack() as stack:
        remote = Server(
            url, key=key, timeout=timeout, patience=patience, resend=resend, concurrency=concurrency
        )
        return stack.enter_context(remote).connect(name).own(stack)


def locate(matroid: str, server: str | None) -> tuple[str, str]:
    """The server's URL and the matroid's name."""
    if is_url(matroid):
        return split_matroid_url(matroid)
    if server := server or os.environ.get("MATROID_SERVER"):
        return server, matroid
    raise InvalidInput(f"{matroid!r} is not a URL, and no server is given (set MATROID_SERVER)")
