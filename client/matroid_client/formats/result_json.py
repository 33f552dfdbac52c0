"""Results as JSON. Files of every version must stay readable: add fields, and never change one."""

import dataclasses
import json
import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from matroid_client.documents import Count, Malformed, parse_object, validated
from matroid_client.errors import InvalidInput
from matroid_client.files import decodings, read_bytes
from matroid_client.running.results import Result
from matroid_client.tasks.registry import tasks
from matroid_common.text import listed, quoted

VERSION = 1


@dataclasses.dataclass(frozen=True)
class _Version:
    version: Count


@dataclasses.dataclass(frozen=True)
class _TaskName:
    task: str


def to_json(result: Result) -> str:
    """A result as JSON, one field a line and in ASCII, so that no label can upset a terminal.

    Args:
        result: What a task, `verify` or `compare` returned.

    Example:
        >>> import json, matroid_client as mc
        >>> result = mc.rank(mc.FunctionOracle(5, lambda chosen: len(chosen) <= 2))
        >>> json.loads(mc.to_json(result))["rank"]
        2
    """
    fields = {"version": VERSION, "task": result.task} | _shallow(result)
    lines = [f'  "{name}": {json.dumps(v, default=_plain)}' for name, v in fields.items()]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def from_json(text: str) -> Any:
    """The result that some JSON holds. Only its form is checked; `verify` checks its claims.

    Args:
        text: What `to_json` gave for a task's result. The task decides the class that is returned.

    Example:
        >>> import matroid_client as mc
        >>> result = mc.rank(mc.FunctionOracle(5, lambda chosen: len(chosen) <= 2))
        >>> mc.from_json(mc.to_json(result)) == result
        True
    """
    return _parse(text, "the text")


def load(path: str | os.PathLike[str]) -> Any:
    """Read a result that was saved as JSON. Its task decides the class that is returned.

    Args:
        path: A file from `save`, `--output` or `--json`.

    Example:
        >>> import matroid_client as mc
        >>> mc.save(mc.rank(mc.FunctionOracle(5, lambda chosen: len(chosen) <= 2)), "rank.json")
        >>> mc.load("rank.json").rank
        2
    """
    return _parse(next(decodings(read_bytes(Path(path)))), str(path))


def _shallow(instance: Any) -> dict[str, object]:
    return {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}


def _plain(value: object) -> object:
    """What JSON can hold of a value. A user's algorithm in a comparison may return anything."""
    if dataclasses.is_dataclass(value):
        return _shallow(value)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return list(value) if isinstance(value, Collection) else None


def _parse(text: str, origin: str) -> Result:
    try:
        fields = parse_object(text)
        if (version := validated(_Version, fields).version) != VERSION:
            raise Malformed(f"its format is version {version}, and this release reads {VERSION}")
        if (name := validated(_TaskName, fields).task) not in tasks():
            raise Malformed(f"its task is {quoted(name)}, not {listed(tasks())}")
        result: Result = validated(tasks()[name].result, fields)
    except Malformed as error:
        raise InvalidInput(f"cannot read {origin} as a result: {error}") from None
    return result
