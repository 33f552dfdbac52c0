"""The body of `GET /matroids/{name}/elements`: every element's label and weight, as JSON."""

import json
from collections.abc import Sequence

import numpy as np
from pydantic_core import to_json

from matroid_server.jobs.messages import Buffer
from matroid_server.matroids import Definition, parse_definition

# Numbers become labels this many at a time, so that millions of strings are never alive at once.
_NUMBERS_AT_ONCE = 50_000


def of_definition(definition: Definition) -> Buffer:
    return _body(to_json(definition.labels), definition.weights)


def of_stored(canonical: bytes, size: int, with_labels: bool) -> Buffer:
    """From a stored definition. Without labels, each element's number stands for its label."""
    # Only weights and costs are stored as decimals, and those were floats before.
    document = json.loads(canonical)
    weights = document.pop("weights", None)
    if not with_labels:
        return _body(_numbers_json(size), weights)
    labels = document["labels"] if "labels" in document else parse_definition(document).labels
    del document
    return _body(to_json(labels), weights)


def _numbers_json(size: int) -> bytes:
    starts = range(0, size, _NUMBERS_AT_ONCE)
    runs = ('","'.join(map(str, range(size)[at : at + _NUMBERS_AT_ONCE])) for at in starts)
    return ("[" + ",".join(f'"{run}"' for run in runs) + "]").encode()


def _body(labels_json: bytes, weights: Sequence[float] | None) -> Buffer:
    parts = b'{"labels":', labels_json, b',"weights":', to_json(weights), b"}"
    return np.frombuffer(b"".join(parts), np.uint8)
