"""A file, a definition, a graph or a frame as the body of `PUT /matroids/{name}`."""

import json
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Self
from urllib.parse import urlencode

import numpy as np

from matroid_client.errors import InvalidInput
from matroid_client.files import read_bytes
from matroid_client.http.frames import Tabular, is_tabular, written
from matroid_client.http.graphs import (
    Graph,
    check_sides,
    graph_definition,
    node_link,
    plain_number,
)
from matroid_common.checks import NO_UPLOADED_CODE, is_check
from matroid_common.reading import ReadingOptions as ReadingOptions

Hostable = str | os.PathLike[str] | Mapping[str, object] | Graph | Tabular

_Options = Mapping[str, object]
_File = tuple[str, bytes, _Options]
"""A name to host it under, its content, and the options that go without saying."""

_NAME_CHARACTERS = 128


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    content_type: str
    query: str
    graph: Graph | None = field(default=None, compare=False, repr=False)
    """The networkx graph that it was made from, whose vertices a drawing names and places."""

    @classmethod
    def of(cls, matroid: Hostable, reading: ReadingOptions) -> Self:
        options = _given(reading)
        if isinstance(matroid, Graph):
            return replace(cls._of_definition(*graph_definition(matroid, options)), graph=matroid)
        if isinstance(matroid, Mapping):
            return cls._of_definition(matroid, options)
        return cls._of_file(*_as_file(matroid), options)

    @classmethod
    def twice(
        cls, matroid: Hostable, first: ReadingOptions, second: ReadingOptions
    ) -> tuple[Self, Self]:
        """Two readings of one file. Each names the other, so that both keep the same rows."""
        options = _given(first), _given(second)
        if isinstance(matroid, Graph):
            check_sides(matroid, *options)
            one, two = (
                replace(cls._of_definition(*graph_definition(matroid, own, other)), graph=matroid)
                for own, other in (options, options[::-1])
            )
            return one, two
        if isinstance(matroid, Mapping):
            one, two = (cls._of_definition(matroid, own) for own in options)
        else:
            file = _as_file(matroid)  # A pipe can be read only once.
            one, two = (cls._of_file(*file, own) for own in options)
        return one._alongside(two), two._alongside(one)

    @classmethod
    def of_assignment(cls, source: Hostable, first: ReadingOptions, second: ReadingOptions) -> Self:
        """An assignment's file, with the first side's options and alongside them the second's."""
        file: _File
        if isinstance(source, Graph | Mapping):
            fields = node_link(source) if isinstance(source, Graph) else _with_plain_weights(source)
            file = "assignment", _json(fields).encode(), {"format": "json"}
        else:
            file = _as_file(source, as_assignment=True)
        one, two = (cls._of_file(*file, _given(own)) for own in (first, second))
        return one._alongside(two)

    @classmethod
    def _of_file(cls, name: str, content: bytes, implied: _Options, options: _Options) -> Self:
        return cls(name, content, "application/octet-stream", _query({**implied, **options}))

    @classmethod
    def _of_definition(cls, fields: Mapping[str, object], options: _Options) -> Self:
        content = _json(_with_plain_weights(fields)).encode()
        return cls("matroid", content, "application/json", _query(options))

    def _alongside(self, other: Self) -> Self:
        return replace(self, query=f"{self.query}&{_query({'alongside': other.query})}")


def _as_file(source: object, *, as_assignment: bool = False) -> _File:
    if is_check(source):
        raise InvalidInput(NO_UPLOADED_CODE)
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        return _name_for(path), read_bytes(path), {"filename": path.name}
    if not is_tabular(source):
        raise InvalidInput(
            "expected a path, a definition, a networkx graph, a DataFrame or an array, "
            f"not {type(source).__name__}"
        )
    return "matroid", *written(source, as_assignment=as_assignment)


def _given(reading: ReadingOptions) -> dict[str, object]:
    if unknown := sorted(set(reading) - set(ReadingOptions.__annotations__)):
        known = ", ".join(ReadingOptions.__annotations__)
        raise InvalidInput(f"unknown reading option {unknown[0]!r}; the options are {known}")
    options = dict(reading)
    for name in "header", "row_names":
        if isinstance(options.get(name), bool):
            options[name] = "yes" if options[name] else "no"
    return {name: v for name, v in options.items() if v is not None and v is not False}


def _with_plain_weights(definition: Mapping[str, object]) -> Mapping[str, object]:
    """A matrix takes a Decimal or a Fraction as exact text, but a weight must be a JSON number."""
    weights = definition.get("weights")
    if not isinstance(weights, Iterable) or isinstance(weights, str | Mapping):
        return definition
    if isinstance(weights, np.ndarray) and weights.dtype != object:
        return definition
    exact = (Decimal, Fraction)
    return {**definition, "weights": [plain_number(w) if type(w) in exact else w for w in weights]}


def _query(options: Mapping[str, object]) -> str:
    texts = {name: v if isinstance(v, str) else _json(v) for name, v in options.items()}
    return urlencode(texts, errors="replace")


def _name_for(path: Path) -> str:
    stem = unicodedata.normalize("NFC", Path(re.sub(r"\.(gz|bz2|xz|zip)$", "", path.name)).stem)
    return re.sub(r"[^\w.-]", "-", stem).lstrip("._-")[:_NAME_CHARACTERS] or "matroid"


def _json(value: object) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), default=_plain)
    except (TypeError, ValueError, RecursionError) as error:
        raise InvalidInput(f"the definition cannot be written as JSON: {error}") from None


def _plain(value: object) -> object:
    """What JSON can hold of a value that it has no type for."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Fraction | Decimal):
        return str(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"it holds a {type(value).__name__}")
