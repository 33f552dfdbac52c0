"""An oracle that asks a server."""

import sys
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cached_property, lru_cache
from http import HTTPStatus
from typing import Self
from urllib.parse import quote

from matroid_client.algorithms.asking import separately
from matroid_client.errors import OracleError, OracleRefused
from matroid_client.http.address import matroid_path
from matroid_client.http.documents import Description, Elements, understanding
from matroid_client.http.session import Session, SessionPool
from matroid_client.http.uploads import Upload
from matroid_client.http.wire import SINGLE, best_wire
from matroid_client.oracle.batch import Batch, Ints
from matroid_client.oracle.bill import Reply
from matroid_client.oracle.one_by_one import ask_one_by_one
from matroid_client.oracle.protocol import BeforeRequest, Identity, OnReply, Oracle

# How servers say that they have no such route.
_NO_ROUTE = frozenset({400, 404, 405, 422, 501})
# After a 413, batches regain an eighth of their length each time, so about one in seven is refused
# while queries stay heavy, and the limit fades once they are light again.
_REGROWTH = 8
_ALGORITHM_CHARACTERS = 64


class HttpOracle(Oracle):
    """A matroid on a server, pinned by its id. Close it, or use it in a `with` block."""

    def __init__(
        self, session: Session, description: Description, pool: SessionPool | None = None
    ) -> None:
        super().__init__(
            description.size, id=description.id, cost_function=description.cost_function
        )
        self.name, self.axioms = description.name, description.axioms
        self.features = description.features
        self.notes = description.notes
        """How its file was read, if it was hosted from one just now."""
        self.upload: Upload | None = None
        """The user's own file or graph, if it was hosted from here. Only drawings read it."""
        self._session, self._pool, self._has_id = session, pool, description.has_id
        self._owned = ExitStack()
        self._closed = False
        self._wire = best_wire(self.features)
        self.takes_prefixes = "prefixes" in self.features and self._wire is not SINGLE
        self._most_bytes = description.batch_bytes or sys.maxsize
        # No query takes less than two bytes in any form.
        self._most_queries = max(1, min(description.batch_queries or 2**31, self._most_bytes // 2))
        if self._wire is SINGLE:
            self._most_queries = 1
        self._window = self._most_queries

    @property
    def weights(self) -> Sequence[float] | None:
        return self._elements.weights

    @property
    def labels(self) -> Sequence[str]:
        return self._elements.labels or super().labels

    @property
    def identity(self) -> Identity:
        address = f"{self._session.address}{matroid_path(self.id)}"
        return Identity(self.id if self._has_id else None, address)

    @property
    def one_query_at_a_time(self) -> bool:
        """Whether the server has no batch route, and no concurrency was asked for."""
        return self._most_queries == 1 and (self._pool is None or self._pool.size == 1)

    def send(self, batch: Batch) -> Reply:
        while True:
            batch, body = self._fitted(batch)
            try:
                reply = self._post(self._session, batch, body)
                break
            except OracleRefused as refusal:
                if refusal.status != HTTPStatus.REQUEST_ENTITY_TOO_LARGE or len(batch) == 1:
                    raise
                self._window = len(batch) // 2
        self._window = min(self._most_queries, self._window + self._window // _REGROWTH + 1)
        return reply

    def make_requests(self, batch: Batch, on_reply: OnReply, before_request: BeforeRequest) -> None:
        if self._most_queries > 1:
            super().make_requests(batch, on_reply, before_request)
            return
        in_flight = min(len(batch), self._pool.size if self._pool else 1)

        def ask(query: Ints) -> Reply:
            single = Batch.of([separately([query])])
            body = self._wire.encode(self.id, single)
            if self._pool is None or in_flight == 1:
                return self._post(self._session, single, body)
            with self._pool.borrowed() as session:
                return self._post(session, single, body)

        ask_one_by_one(batch.queries(), ask, in_flight, on_reply, before_request)

    def own(self, resources: ExitStack) -> Self:
        """Take over `resources`, to release them on closing."""
        self._owned.enter_context(resources.pop_all())
        return self

    def close(self) -> None:
        self._closed = True
        self._owned.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<HttpOracle {self.name!r} of {self.size} elements at {self._session.address}>"

    def _check_open(self) -> None:
        if self._closed:
            raise OracleError("the oracle is closed")

    def _post(self, session: Session, batch: Batch, body: bytes) -> Reply:
        self._check_open()
        headers = {"Content-Type": self._wire.content_type}
        if self.algorithm:
            headers["Matroid-Algorithm"] = _header_text(self.algorithm)
        if "names" in self.features:  # Several names may share the id that the body holds.
            headers["Matroid-Name"] = quote(self.name, errors="replace")
        idempotent = "idempotency" in self.features
        response = session.request("POST", self._wire.path, body, headers, idempotent=idempotent)
        with understanding(session):
            answers, cost = self._wire.read(response, len(batch))
        return Reply(answers, self.cost_function.total(batch.sizes()) if cost is None else cost)

    def _fitted(self, batch: Batch) -> tuple[Batch, bytes]:
        """The first queries that are within the server's limits, and their body."""
        count = self._window
        while True:
            batch = batch.cut(0, count)
            body = self._wire.encode(self.id, batch)
            if len(body) <= self._most_bytes or len(batch) == 1:
                return batch, body
            count = max(1, len(batch) * self._most_bytes // len(body))

    @cached_property
    def _elements(self) -> Elements:
        self._check_open()
        try:
            response = self._session.request("GET", matroid_path(self.id) + "/elements")
        except OracleRefused as refusal:
            if refusal.status not in _NO_ROUTE or refusal.code == "unknown-matroid":
                raise
            return Elements(None, None)
        with understanding(self._session):
            return Elements.read(response.body, self.size)


@lru_cache(maxsize=16)
def _header_text(text: str) -> str:
    return quote(text[:_ALGORITHM_CHARACTERS], safe="()+,/:<=>", errors="replace")
