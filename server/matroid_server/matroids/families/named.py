"""A matroid of the textbooks, by its name."""

import re
import unicodedata
from dataclasses import dataclass
from string import ascii_lowercase
from typing import ClassVar, Self

from matroid_server import limits
from matroid_server.matroids import values
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import Matroid
from matroid_server.matroids.textbook import SYNONYMS, TEXTBOOK

# These signs make another matroid, so they are spelled out before punctuation is dropped.
_SIGNS = str.maketrans({"*": "dual", "'": "prime"})
# Accents, spaces, brackets and the like. A hyphen counts only if a letter or a digit follows it.
_IGNORED = re.compile(r"[\u0300-\u036f\s_,(){}]|-(?=[a-z0-9])")


def _spelling(name: str) -> str:
    """What "NonFano", "non_fano" and "Non-Fano" have in common."""
    return _IGNORED.sub("", unicodedata.normalize("NFKD", name).lower()).translate(_SIGNS)


_BY_SPELLING = {_spelling(name): name for name in TEXTBOOK} | {
    _spelling(synonym): name for synonym, name in SYNONYMS.items()
}


@dataclass(frozen=True)
class Named(Family):
    name = "named"
    example: ClassVar = {"name": "fano"}

    # The JSON field `name`. On a family, that attribute is the name of the family.
    matroid_name: str
    structure: Family

    @classmethod
    def field_names(cls) -> tuple[str, ...]:
        return ("name",)

    def stored_fields(self) -> dict[str, object]:
        return {"name": self.matroid_name}

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        given, path = fields["name"]
        if not isinstance(given, str):
            values.refuse(path, 'text, such as "fano"', given)
        name = None
        if len(given) <= limits.MAX_NAME_LENGTH:
            name = _BY_SPELLING.get(_spelling(given))
        if name is None:
            raise values.invalid(
                f"unknown {path} {values.shown(given)}; expected one of: {', '.join(TEXTBOOK)}"
            )
        return cls(name, TEXTBOOK[name]())

    def count(self) -> int:
        return self.structure.count()

    def labels(self) -> list[str]:
        return list(ascii_lowercase[: self.count()])

    def build(self) -> Matroid:
        return self.structure.build()
