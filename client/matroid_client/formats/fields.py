"""Strict reading of JSON that someone else wrote: a server's reply or a saved result."""

import json
import math
from collections.abc import Callable
from typing import Generic, NamedTuple, Self, TypeVar, cast

from matroid_client.text import printable

T = TypeVar("T")

_SHOWN_CHARACTERS = 80


class Malformed(Exception):
    """The JSON is not what it should be. The message says where."""


class Kind(NamedTuple, Generic[T]):
    """A kind of value, whose Python type is T."""

    name: str
    holds: Callable[[object], bool]


def _is_number(value: object) -> bool:
    try:
        return type(value) in (int, float) and math.isfinite(cast(float, value))
    except OverflowError:
        return False


TEXT: Kind[str] = Kind("text", lambda value: type(value) is str)
FLAG: Kind[bool] = Kind("true or false", lambda value: type(value) is bool)
COUNT: Kind[int] = Kind("a whole number, 0 or more", lambda v: type(v) is int and v >= 0)
NUMBER: Kind[float] = Kind("a finite number", _is_number)
LIST: Kind[list[object]] = Kind("a list", lambda value: type(value) is list)
ANYTHING: Kind[object] = Kind("anything", lambda value: True)


def checked(value: object, kind: Kind[T], what: str) -> T:
    if not kind.holds(value):
        raise Malformed(f"{what} is {_shown(value)}, but must be {kind.name}")
    return cast(T, value)


def each(values: object, kind: Kind[T], what: str) -> tuple[T, ...]:
    """A list whose items are all of one kind."""
    items = checked(values, LIST, what)
    if not all(map(kind.holds, items)):
        for index, item in enumerate(items):
            checked(item, kind, f"item {index} of {what}")
    return cast(tuple[T, ...], tuple(items))


class Fields:
    """A JSON object. A field that is null counts as missing, and unknown fields are ignored."""

    def __init__(self, value: object, what: str = "it") -> None:
        if not isinstance(value, dict):
            raise Malformed(f"{what} is {_shown(value)}, but must be a JSON object")
        self._values = value

    @classmethod
    def parse(cls, text: bytes | str) -> Self:
        try:
            return cls(json.loads(text))
        except (ValueError, RecursionError) as error:
            raise Malformed(f"it is not JSON ({printable(str(error))})") from None

    def __contains__(self, name: str) -> bool:
        return self._values.get(name) is not None

    def get(self, name: str, kind: Kind[T]) -> T:
        if name not in self._values:
            raise Malformed(f'"{name}" is missing')
        return checked(self._values[name], kind, f'"{name}"')

    def optional(self, name: str, kind: Kind[T]) -> T | None:
        return self.get(name, kind) if name in self else None

    def each(self, name: str, kind: Kind[T]) -> tuple[T, ...]:
        return each(self.get(name, LIST), kind, f'"{name}"')

    def inner(self, name: str) -> "Fields":
        return Fields(self.get(name, ANYTHING), f'"{name}"')

    def rows(self, name: str) -> list["Fields"]:
        return [Fields(row, f'an item of "{name}"') for row in self.get(name, LIST)]


def _shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return printable(json.dumps(value, ensure_ascii=False), _SHOWN_CHARACTERS)
