"""Results as JSON. Files of every version must stay readable: add fields, and never change one."""

import dataclasses
import json
import os
from pathlib import Path
from typing import TypedDict, get_args

from matroid_client.errors import InvalidInput
from matroid_client.formats.decoding import decodings
from matroid_client.formats.fields import (
    COUNT,
    FLAG,
    LIST,
    NUMBER,
    TEXT,
    Fields,
    Kind,
    Malformed,
    each,
)
from matroid_client.formats.files import read_bytes
from matroid_client.oracle.protocol import Bill
from matroid_client.results import BasisResult, PartitionResult, RankResult, Result, Stop, Witness

VERSION = 1

_STOP: Kind[Stop] = Kind(" or ".join(get_args(Stop)), lambda value: value in get_args(Stop))

Solution = BasisResult | RankResult | PartitionResult


class _Common(TypedDict):
    matroid: str
    algorithm: str
    exact: bool
    stopped: Stop | None
    bill: Bill


def to_json(result: Result) -> str:
    """One field a line, in ASCII, so that no label can upset a terminal."""
    fields = {"version": VERSION, "task": result.task} | _shallow(result)
    lines = [f'  "{name}": {json.dumps(v, default=_shallow)}' for name, v in fields.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def from_json(text: str) -> Solution:
    """A basis, rank or partition result. Only its form is checked; `verify` checks its claims."""
    return _parse(text, "the text")


def load(path: str | os.PathLike[str]) -> Solution:
    """Read a result that was saved as JSON."""
    return _parse(next(decodings(read_bytes(Path(path)))), str(path))


def _shallow(instance: object) -> dict[str, object]:
    assert dataclasses.is_dataclass(instance)
    return {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}


def _parse(text: str, origin: str) -> Solution:
    try:
        fields = Fields.parse(text)
        if (version := fields.get("version", COUNT)) != VERSION:
            raise Malformed(f"its format is version {version}, and this release reads {VERSION}")
        match fields.get("task", TEXT):
            case "basis":
                return _basis(fields)
            case "rank":
                return _rank(fields)
            case "partition":
                return _partition(fields)
            case task:
                raise Malformed(f"its task is {task!r}, not basis, rank or partition")
    except Malformed as error:
        raise InvalidInput(f"cannot read {origin} as a result: {error}") from None


def _common(fields: Fields) -> _Common:
    bill = fields.inner("bill")
    return _Common(
        matroid=fields.get("matroid", TEXT),
        algorithm=fields.optional("algorithm", TEXT) or "",
        exact=fields.get("exact", FLAG),
        stopped=fields.optional("stopped", _STOP),
        bill=Bill(bill.get("cost", COUNT), bill.get("queries", COUNT), bill.get("requests", COUNT)),
    )


def _basis(fields: Fields) -> BasisResult:
    return BasisResult(
        **_common(fields),
        rank=fields.get("rank", COUNT),
        weight=fields.get("weight", NUMBER),
        elements=fields.each("elements", COUNT),
        labels=fields.each("labels", TEXT),
        minimize=fields.get("minimize", FLAG),
        undecided=fields.each("undecided", COUNT),
        weights=fields.each("weights", NUMBER) if "weights" in fields else None,
    )


def _rank(fields: Fields) -> RankResult:
    return RankResult(
        **_common(fields),
        rank=fields.get("rank", COUNT),
        lower_bound=fields.get("lower_bound", COUNT),
        upper_bound=fields.get("upper_bound", COUNT),
        elements=fields.each("elements", COUNT),
        undecided=fields.each("undecided", COUNT) if "undecided" in fields else (),
    )


def _partition(fields: Fields) -> PartitionResult:
    parts = witness = None
    if "parts" in fields:
        parts = tuple(each(part, COUNT, "a part") for part in fields.get("parts", LIST))
    if "witness" in fields:
        inner = fields.inner("witness")
        witness = Witness(inner.each("elements", COUNT), inner.each("spanned_by", COUNT))
    return PartitionResult(
        **_common(fields),
        size=fields.optional("size", COUNT),
        lower_bound=fields.get("lower_bound", COUNT),
        parts=parts,
        witness=witness,
    )
