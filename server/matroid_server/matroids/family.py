"""What a family must provide, and the object of JSON fields that it is parsed from."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import count
from typing import ClassVar, Self

import numpy as np

from matroid_server import limits
from matroid_server.errors import check_limit
from matroid_server.matroids import values
from matroid_server.matroids.compiled import Ints, Longs
from matroid_server.matroids.matroid import Matroid

TOP_LEVEL_FIELDS = ("weights", "labels", "cost_function")


@dataclass(frozen=True)
class Family(ABC):
    """A checked definition. A subclass's dataclass fields are its JSON fields, in stored form."""

    name: ClassVar[str]
    # The fields of one small matroid, for the API's docs, the warm-up and the shared tests.
    example: ClassVar[dict[str, object]]

    @classmethod
    @abstractmethod
    def parse(cls, fields: "Fields") -> Self:
        """Check the fields, in time and memory that follow their length and not their values."""

    @abstractmethod
    def count(self) -> int:
        """The number of elements."""

    @abstractmethod
    def build(self) -> Matroid: ...

    def labels(self) -> list[str]:
        return list(map(str, range(self.count())))

    def notes(self) -> list[str]:
        """What to tell its author about anything that is valid and yet looks like a mistake."""
        return []

    @classmethod
    def field_names(cls) -> tuple[str, ...]:
        """The JSON fields that it allows."""
        return cls.__match_args__

    def stored_fields(self) -> dict[str, object]:
        return vars(self)


@dataclass(frozen=True)
class Construction(Family):
    """A matroid made from one other, by default on the same elements."""

    of: Family

    def count(self) -> int:
        return self.of.count()

    def labels(self) -> list[str]:
        return self.of.labels()

    def notes(self) -> list[str]:
        return self.of.notes()


class Fields:
    """A JSON object at some path in a definition."""

    def __init__(self, raw: object, path: str, parser: "Parser") -> None:
        if not isinstance(raw, dict):
            values.refuse(path or "a definition", "a JSON object", raw)
        self._raw, self._path, self._parser = raw, path, parser

    def path(self, key: str) -> str:
        return f"{self._path}.{key}" if self._path else key

    def __contains__(self, key: str) -> bool:
        return self._raw.get(key) is not None

    def __getitem__(self, key: str) -> tuple[object, str]:
        """A required field's value and path, as the checks in `values` take them."""
        if key not in self._raw:
            raise values.invalid(f"{self.path(key)} is missing")
        return self._raw[key], self.path(key)

    def allow(self, known: Collection[str]) -> None:
        """Refuse any other field."""
        for key in self._raw:
            if key in TOP_LEVEL_FIELDS and key not in known:
                raise values.invalid(f"{self.path(key)} belongs at the top level of the definition")
            if key not in known:
                where = f" in {self._path}" if self._path else ""
                hint = _hint(key, known)
                raise values.invalid(f"unknown field {values.shown(key)}{where}; {hint}")

    def objects(self, key: str, known: Collection[str]) -> Iterable["Fields"]:
        """A list of objects with these fields."""
        for i, raw in enumerate(values.items(*self[key])):
            fields = Fields(raw, f"{self.path(key)}[{i}]", self._parser)
            fields.allow(known)
            yield fields

    def member(self) -> Family:
        """The one definition in `of`."""
        return self._parser.parse(*self["of"])

    def members(self) -> list[Family]:
        """The list of definitions in `of`."""
        raw, path = self["of"]
        members = enumerate(values.items(raw, path))
        return [self._parser.parse(member, f"{path}[{i}]") for i, member in members]


class Parser:
    """Parses one definition with all that it holds, and keeps the whole within the limits."""

    def __init__(self, families: Mapping[str, type[Family]]) -> None:
        self._families = families
        self._depth = self._definitions = self._elements = 0

    def parse(self, raw: object, path: str = "") -> Family:
        check_limit("the nesting depth", self._depth, limits.MAX_NESTING_DEPTH)
        check_limit(
            "the number of nested definitions", self._definitions, limits.MAX_NESTED_DEFINITIONS
        )
        fields = Fields(raw, path, self)
        name, name_path = fields["family"]
        if not isinstance(name, str) or name not in self._families:
            hint = _hint(name, self._families)
            raise values.invalid(f"unknown {name_path} {values.shown(name)}; {hint}")
        kind = self._families[name]
        fields.allow(("family", *kind.field_names(), *(() if path else TOP_LEVEL_FIELDS)))

        self._definitions += 1
        self._depth += 1
        family = kind.parse(fields)
        self._depth -= 1

        size = family.count()
        self._elements += size
        check_limit(f"the number of elements{path and ' of '}{path}", size, limits.MAX_ELEMENTS)
        check_limit(
            "the number of elements over all nested definitions",
            self._elements,
            limits.MAX_NESTED_ELEMENTS,
        )
        return family


def _hint(word: object, known: Collection[str]) -> str:
    close = get_close_matches(word[:64], list(known), n=1) if isinstance(word, str) else []
    return f'did you mean "{close[0]}"?' if close else f"expected one of: {', '.join(known)}"


def number_names(names: Iterable[values.Name]) -> tuple[Ints, list[str]]:
    """Give each distinct name a number from 0. Also returns each number's name."""
    listed = list(names)
    if values.types(listed) == {int}:
        # Arrays are far kinder to a processor's cache than a dictionary of millions is.
        with suppress(OverflowError):
            return _number_integers(np.array(listed, np.int64))
    first: dict[str, int] = defaultdict(count().__next__)
    return np.fromiter(map(first.__getitem__, map(str, listed)), np.int32), list(first)


def _number_integers(names: Longs) -> tuple[Ints, list[str]]:
    if names.min() >= 0 and names.max() <= len(names):  # as when vertices count up from 0 or 1
        used = np.zeros(names.max() + 1, np.bool_)
        used[names] = True
        distinct, numbers = np.flatnonzero(used), (used.cumsum(dtype=np.int32) - 1)[names]
    else:
        distinct, numbers = np.unique(names, return_inverse=True)
    return numbers.astype(np.int32), list(map(str, distinct.tolist()))
