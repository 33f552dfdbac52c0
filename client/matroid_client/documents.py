"""Strict reading of JSON that someone else wrote: a server's reply or a saved result.

A document is a dataclass, and pydantic checks the JSON against its annotations. The scalar types
here convert nothing, so "false" is never taken for a flag, nor true for a count.
"""

import json
from functools import cache
from typing import Annotated, Any, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from matroid_common.text import printable

T = TypeVar("T")

Flag = Annotated[bool, Field(strict=True)]
Count = Annotated[int, Field(strict=True, ge=0)]
# A whole number stays an int, so that a huge weight is not rounded.
Number = (
    Annotated[float, Field(strict=True, allow_inf_nan=False)] | Annotated[int, Field(strict=True)]
)

_SHOWN_CHARACTERS = 80


class Malformed(Exception):
    """The JSON is not what it should be. The message says where."""


def parse(kind: type[T], text: bytes | str) -> T:
    """The document of this kind that `text` holds."""
    return validated(kind, parse_object(text))


def parse_object(text: bytes | str) -> dict[str, object]:
    """A JSON object, in which a field that is null counts as missing."""
    try:
        value = json.loads(text, object_hook=_without_nulls)
    except (ValueError, RecursionError) as error:
        raise Malformed(f"it is not JSON ({printable(str(error))})") from None
    if not isinstance(value, dict):
        raise Malformed(f"it is {_shown(value)}, but must be a JSON object")
    return value


def validated(kind: type[T], fields: object) -> T:
    """Build `kind` from parsed JSON. Unknown fields are ignored."""
    try:
        document: T = _adapter(kind).validate_python(fields)  # type: ignore[arg-type]
    except ValidationError as error:
        first = error.errors(include_url=False)[0]
        place = _place(first["loc"], fields)
        if first["type"] == "missing":
            raise Malformed(f"{place} is missing") from None
        wanted = first["msg"].replace("Input should", "it should").replace("valid tuple", "list")
        raise Malformed(f"{place} is {_shown(first['input'])}, but {wanted}") from None
    return document


@cache
def _adapter(kind: type[Any]) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _without_nulls(fields: dict[str, object]) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


def _place(steps: tuple[int | str, ...], value: Any) -> str:
    """For example `"witness.elements[3]"`. Steps past a scalar only name the types of a union."""
    path = ""
    for step in steps:
        if isinstance(value, dict):
            path, value = f"{path}.{step}", value.get(step)
        elif isinstance(value, list) and isinstance(step, int):
            path, value = f"{path}[{step}]", value[step] if step < len(value) else None
    return f'"{printable(path.removeprefix("."))}"' if path else "it"


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return printable(json.dumps(value, ensure_ascii=False), _SHOWN_CHARACTERS)
