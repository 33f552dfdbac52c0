"""What the gateway and the handlers know of one request."""

import tempfile
from collections.abc import AsyncIterator
from dataclasses import dataclass, field
from typing import Annotated

from fastapi import Depends, Request
from starlette.requests import ClientDisconnect
from starlette.types import Receive

from matroid_server.api.service import Service
from matroid_server.billing.keys import Key
from matroid_server.errors import LimitExceeded, check_limit
from matroid_server.jobs.offload import Requester
from matroid_server.limits import MIB

# A body that does not declare its size goes to a temporary file once it is larger than this.
_UNDECLARED_IN_MEMORY = 4 * MIB
# Copying a longer body takes milliseconds, so a thread does it, without the GIL.
_JOINED_INLINE = 4 * MIB


@dataclass(slots=True)
class Exchange:
    service: Service
    headers: dict[bytes, bytes]
    receive: Receive
    peer: object
    """The caller's address and port, which tell one connection from another."""
    logged: dict[str, object] = field(default_factory=dict)
    """What the request's line in the log says of it. Never a token or a query."""

    def requester(self, key: Key) -> Requester:
        """The caller, for work that starts once the body has been read."""
        return Requester(key.name, self._disconnection)

    async def body(self, key: Key, limit: int) -> bytes:
        """Read the body, but never hold one in memory that is over `limit` bytes."""
        declared = self.headers.get(b"content-length")
        if declared is None:
            return await self._undeclared_body(key, limit)
        check_limit("the size of the body in bytes", int(declared), limit)
        chunks = [chunk async for chunk in self._chunks()]
        if int(declared) <= _JOINED_INLINE:
            return b"".join(chunks)
        return await self.service.offload.in_thread(key.name, b"".join, chunks)

    async def _disconnection(self) -> None:
        while (await self.receive())["type"] != "http.disconnect":
            pass

    async def _undeclared_body(self, key: Key, limit: int) -> bytes:
        with tempfile.SpooledTemporaryFile(_UNDECLARED_IN_MEMORY) as spool:
            async for chunk in self._chunks():
                if spool.tell() + len(chunk) > limit:
                    raise LimitExceeded(
                        "limit-exceeded",
                        f"the size of the body in bytes is at least {spool.tell() + len(chunk):,}; "
                        f"the limit is {limit:,}",
                    )
                spool.write(chunk)
            spool.seek(0)
            return await self.service.offload.in_thread(key.name, spool.read)

    async def _chunks(self) -> AsyncIterator[bytes]:
        more = True
        while more:
            message = await self.receive()
            if message["type"] == "http.disconnect":
                raise ClientDisconnect
            more = message.get("more_body", False)
            yield message.get("body", b"")


async def _current(request: Request) -> Exchange:
    exchange: Exchange = request.scope["exchange"]
    return exchange


Current = Annotated[Exchange, Depends(_current)]
