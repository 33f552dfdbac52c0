"""What a run has proven, in a form that any algorithm for its task can start from."""

import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

Facts = Mapping[str, Any]
"""Flat NumPy arrays and JSON values, by name. A released name must keep its meaning."""


def encode(facts: Facts) -> bytes:
    """Compressed: a line of JSON with the values and the arrays' types, and then the arrays."""
    arrays = {
        name: value.astype(value.dtype.newbyteorder("<"), copy=False)
        for name, value in facts.items()
        if isinstance(value, np.ndarray)
    }
    index = {
        "values": {name: value for name, value in facts.items() if name not in arrays},
        "arrays": [(name, array.dtype.str, array.size) for name, array in arrays.items()],
    }
    line = json.dumps(index, separators=(",", ":")).encode() + b"\n"
    return zlib.compress(b"".join([line, *(array.tobytes() for array in arrays.values())]), 1)


def decode(data: bytes) -> Facts:
    line, _, content = zlib.decompress(data).partition(b"\n")
    index = json.loads(line)
    facts: dict[str, Any] = index["values"]
    offset = 0
    for name, kind, size in index["arrays"]:
        facts[name] = np.frombuffer(content, kind, size, offset).copy()
        offset += facts[name].nbytes
    return facts
