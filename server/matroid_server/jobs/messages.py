"""Pickles that travel between the server and its child processes.

Large arrays travel beside the pickle and are never copied into it, since a copy holds the GIL.
"""

import asyncio
import pickle
import socket
import struct
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Buffer = NDArray[np.uint8]

# Copying fewer bytes than this is quicker than sending them on their own.
_SEPARATE_BYTES = 64 << 10
# Each part of a message starts with its length, and with how many parts follow it.
_HEADER = struct.Struct("<QQ")


@dataclass(frozen=True, eq=False)
class Packed(Generic[T]):
    """A pickled value, which can be kept and passed on in constant time whatever it holds."""

    parts: list[Buffer]
    """The pickle, and then its large arrays."""

    @classmethod
    def of(cls, value: T) -> Self:
        arrays = []

        def stays_in_pickle(buffer: pickle.PickleBuffer) -> bool:
            if buffer.raw().nbytes < _SEPARATE_BYTES:
                return True
            arrays.append(np.frombuffer(buffer.raw(), np.uint8))
            return False

        pickled = pickle.dumps(value, protocol=5, buffer_callback=stays_in_pickle)
        return cls([np.frombuffer(pickled, np.uint8), *arrays])

    def unpack(self) -> T:
        """The value. Its large arrays share their memory with `parts`."""
        pickled, *arrays = self.parts
        return cast(T, pickle.loads(pickled.data, buffers=arrays))

    @property
    def nbytes(self) -> int:
        return sum(map(len, self.parts))


@dataclass(frozen=True)
class LargeBytes:
    """Travels as a large array does, and arrives as `bytes`."""

    content: bytes

    def __reduce__(self) -> tuple[type[bytes], tuple[pickle.PickleBuffer]]:
        return bytes, (pickle.PickleBuffer(self.content),)


def send(connection: socket.socket, value: object) -> None:
    for piece in _pieces(value):
        connection.sendall(piece)


def receive(connection: socket.socket) -> Any:
    """The next value. Raises `EOFError` if the other side has closed."""

    def read(length: int) -> Buffer:
        buffer = np.empty(length, np.uint8)
        unfilled = buffer.data
        while unfilled:
            unfilled = _rest(unfilled, connection.recv_into(unfilled))
        return buffer

    parts, following = [], 1
    while following:
        length, following = _HEADER.unpack(read(_HEADER.size).data)
        parts.append(read(length))
    return Packed(parts).unpack()


async def send_async(connection: socket.socket, value: object) -> None:
    for piece in _pieces(value):
        await asyncio.get_running_loop().sock_sendall(connection, piece)


async def receive_async(connection: socket.socket) -> Any:
    """`receive`, on the event loop."""
    loop = asyncio.get_running_loop()

    async def read(length: int) -> Buffer:
        buffer = np.empty(length, np.uint8)
        unfilled = buffer.data
        while unfilled:
            unfilled = _rest(unfilled, await loop.sock_recv_into(connection, unfilled))
        return buffer

    parts, following = [], 1
    while following:
        length, following = _HEADER.unpack((await read(_HEADER.size)).data)
        parts.append(await read(length))
    return Packed(parts).unpack()


def _pieces(value: object) -> list[bytes | memoryview]:
    parts = Packed.of(value).parts
    pieces: list[bytes | memoryview] = []
    for number, part in enumerate(parts, 1):
        header = _HEADER.pack(len(part), len(parts) - number)
        pieces += [header + part.data] if len(part) < _SEPARATE_BYTES else [header, part.data]
    return pieces


def _rest(unfilled: memoryview, received: int) -> memoryview:
    if not received:
        raise EOFError
    return unfilled[received:]
