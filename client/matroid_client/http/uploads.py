"""A file, a definition or a graph as the body of `PUT /matroids/{name}`."""

import json
import os
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Self
from urllib.parse import urlencode

import numpy as np

from matroid_client.errors import InvalidInput
from matroid_client.files import read_bytes
from matroid_client.http.graphs import Graph, graph_definition, plain_number
from matroid_common.checks import NO_UPLOADED_CODE, is_check
from matroid_common.reading import ReadingOptions as ReadingOptions

Hostable = str | os.PathLike[str] | Mapping[str, object] | Graph

_NAME_CHARACTERS = 128


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes
    content_type: str
    query: str

    @classmethod
    def of(cls, matroid: Hostable, reading: ReadingOptions) -> Self:
        if is_check(matroid):
            raise InvalidInput(NO_UPLOADED_CODE)
        options = _given(reading)
        if isinstance(matroid, str | os.PathLike):
            path = Path(matroid)
            query = _query({"filename": path.name, **options})
            return cls(_name_for(path), read_bytes(path), "application/octet-stream", query)
        if isinstance(matroid, Graph):
            matroid, options = graph_definition(matroid, options)
        if not isinstance(matroid, Mapping):
            raise InvalidInput(
                f"expected a path, a definition or a networkx graph, not {type(matroid).__name__}"
            )
        return cls._of_definition(matroid, options)

    @classmethod
    def _of_definition(cls, fields: Mapping[str, object], options: Mapping[str, object]) -> Self:
        content = _json(_with_plain_weights(fields)).encode()
        return cls("matroid", content, "application/json", _query(options))

    @classmethod
    def twice(
        cls, matroid: Hostable, first: ReadingOptions, second: ReadingOptions
    ) -> tuple[Self, Self]:
        """Two readings of one file. Each names the other, so that both keep the same rows."""
        if isinstance(matroid, Graph):
            one, two = (
                cls._of_definition(*graph_definition(matroid, _given(own), _given(other)))
                for own, other in ((first, second), (second, first))
            )
            return one, two
        one = cls.of(matroid, first)
        if isinstance(matroid, str | os.PathLike):  # A pipe can be read only once.
            two = replace(one, query=_query({"filename": Path(matroid).name, **_given(second)}))
        else:
            two = cls.of(matroid, second)
        return one._alongside(two), two._alongside(one)

    def _alongside(self, other: Self) -> Self:
        return replace(self, query=f"{self.query}&{_query({'alongside': other.query})}")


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
