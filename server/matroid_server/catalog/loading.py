"""The slow steps from a file or a stored definition, which run in a child process.

Large results are arrays or packed, so that the server takes them in without holding the GIL.
"""

import json
import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pydantic_core import to_json

from matroid_common.checks import NO_UPLOADED_CODE
from matroid_server.checks.check import Check
from matroid_server.errors import InputError
from matroid_server.jobs.messages import Buffer, Packed
from matroid_server.matroids import (
    Batch,
    Definition,
    Matroid,
    parse_definition,
    parse_definition_json,
)
from matroid_server.readers import ReadOptions, read

# A client asks for the elements right after an upload, and listing them from the parsed definition
# saves parsing it again. Past this size the list is too large to make before anyone wants it.
_MAX_LISTED_EARLY = 2_000_000
# Unpickling holds the GIL, for some tens of milliseconds at this size. Large arrays do not count.
_LIGHT_PICKLE_BYTES = 2 << 20
# Ten times what an ordinary construction takes to estimate a query's work.
_LIGHT_ESTIMATE_SECONDS = 0.0005
# The first try loads code, and the system may interrupt another.
_ESTIMATE_TRIES = 3
# Numbers become labels this many at a time, so that millions of strings are never alive at once.
_NUMBERS_AT_ONCE = 50_000
_PYTHON_NAME = re.compile(r"\.py(\.(gz|bz2|xz|zip))?$", re.IGNORECASE)
# An upload without a file name is known for a check by this line, within so many bytes.
_CHECK, _CHECK_BYTES = re.compile(rb"^(async )?def independent\(", re.MULTILINE), 1 << 18


@dataclass(frozen=True)
class Record:
    """A checked definition, as it is stored."""

    canonical: Buffer
    size: int
    cost_function: Any
    identity: bytes | None = None
    """What the id is a digest of, if it is not `canonical`."""


class Prepared(NamedTuple):
    matroid: Packed[Matroid]
    is_light: bool
    """Whether unpacking it and estimating its work are quick enough for the server's process."""


class Upload(NamedTuple):
    record: Record
    prepared: Prepared
    elements_json: Buffer | None
    notes: list[str]


def read_upload(content: bytes, options: ReadOptions) -> tuple[Record, Matroid, list[str]]:
    """Read a file and build its matroid, so that nothing is stored that cannot be answered."""
    definition, notes = _read(content, options)
    return _record(definition), definition.build(), notes


def check_record(check: Check) -> Record:
    """Of a check, only the size and the cost function are stored, and never the code."""
    declared = check.declared
    return Record(np.empty(0, np.uint8), declared.size, declared.cost_function, check.identity)


def prepare_upload(content: bytes, options: ReadOptions) -> Upload:
    """`read_upload` for a running server, with all that the uploader will ask for next."""
    definition, notes = _read(content, options)
    record, prepared = _record(definition), _prepare(definition)
    listed = list_elements(definition) if definition.size <= _MAX_LISTED_EARLY else None
    return Upload(record, prepared, listed, notes)


def prepare_stored(canonical: bytes) -> Prepared:
    return _prepare(parse_definition_json(canonical))


def _read(content: bytes, options: ReadOptions) -> tuple[Definition, list[str]]:
    if _PYTHON_NAME.search(options.filename or "") or _CHECK.search(content, 0, _CHECK_BYTES):
        raise InputError("invalid-file", NO_UPLOADED_CODE)
    reading = read(content, options)
    return reading.definition, [*reading.notes, *reading.definition.notes]


def _record(definition: Definition) -> Record:
    canonical = np.frombuffer(definition.canonical(), np.uint8)
    return Record(canonical, definition.size, definition.cost_function.spec)


def _prepare(definition: Definition) -> Prepared:
    matroid = definition.build()
    packed = Packed.of(matroid)
    is_light = len(packed.parts[0]) <= _LIGHT_PICKLE_BYTES and any(
        _seconds_to_estimate(matroid) <= _LIGHT_ESTIMATE_SECONDS for _ in range(_ESTIMATE_TRIES)
    )
    return Prepared(packed, is_light)


def _seconds_to_estimate(matroid: Matroid) -> float:
    """An estimate visits the members of a construction, of which there may be thousands."""
    started = time.perf_counter()
    matroid.work(Batch.single([]))
    return time.perf_counter() - started


def list_elements(definition: Definition) -> Buffer:
    """The body of `GET /matroids/{name}/elements`: every element's label and weight, as JSON."""
    return _body(to_json(definition.labels), definition.weights)


def list_stored_elements(canonical: bytes, size: int, with_labels: bool) -> Buffer:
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
