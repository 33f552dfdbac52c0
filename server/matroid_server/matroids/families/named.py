"""The small matroids of the textbooks, by name. Each is written in terms of another family.

Their elements are the letters a, b, c and so on, in the order in which SageMath's catalog has them.
A dual keeps the letters of its primal.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations, product
from string import ascii_lowercase
from typing import ClassVar, Self

from matroid_server import limits
from matroid_server.matroids import values
from matroid_server.matroids.families.bases import Bases
from matroid_server.matroids.families.dual import Dual
from matroid_server.matroids.families.graphic import Graphic
from matroid_server.matroids.families.linear import Linear
from matroid_server.matroids.families.uniform import Uniform
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import Matroid

# Each matroid is made only when a definition asks for it.
Recipe = Callable[[], Family]


def _paving(size: int, rank: int, hyperplanes: str) -> Recipe:
    """Any `rank` elements are a basis unless one of these lines or planes holds them all."""

    def make() -> Family:
        flats = [set(map(ascii_lowercase.index, word)) for word in hyperplanes.split()]
        candidates = combinations(range(size), rank)
        return Bases(size, [c for c in candidates if not any(f.issuperset(c) for f in flats)])

    return make


def _matrix(prime: int, columns: str) -> Recipe:
    """The identity matrix and then these columns, modulo `prime`."""

    def make() -> Family:
        others = [list(map(int, word)) for word in columns.split()]
        rows = range(len(others[0]))
        return Linear([*([int(i == j) for i in rows] for j in rows), *others], prime)

    return make


def _graph(edges: str) -> Recipe:
    return partial(Graphic, [tuple(word) for word in edges.split()])


def _dual(recipe: Recipe) -> Recipe:
    return lambda: Dual(recipe())


_NON_FANO_LINES = "abf ace adg bcd beg cfg"
_NON_PAPPUS_LINES = "abc aei afh bdi bfg cdh ceg ghi"
_Q8_PLANES = "abch abde abfg acdf adgh aefh bcdg bcef cdeh cfgh defg"
_VAMOS_PLANES = "abcd abef abgh cdef efgh"

_FANO = _paving(7, 3, f"{_NON_FANO_LINES} def")
_NON_FANO = _paving(7, 3, _NON_FANO_LINES)
_K5 = partial(Graphic, list(combinations(range(5), 2)))
_K33 = partial(Graphic, list(product("123", "456")))

TEXTBOOK: dict[str, Recipe] = {
    "u24": partial(Uniform, 4, 2),
    "u25": partial(Uniform, 5, 2),
    "u35": partial(Uniform, 5, 3),
    "u36": partial(Uniform, 6, 3),
    "k4": partial(Graphic, list(combinations(range(4), 2))),
    "whirl3": _paving(6, 3, "abd acf bce"),
    "q6": _paving(6, 3, "abd bce"),
    "p6": _paving(6, 3, "abc"),
    "r6": _paving(6, 3, "abe cdf"),
    "fano": _FANO,
    "fano-dual": _dual(_FANO),
    "non-fano": _NON_FANO,
    "non-fano-dual": _dual(_NON_FANO),
    "o7": _paving(7, 3, "abeg acd bdf cfg"),
    "p7": _paving(7, 3, "abe acf adg bcg def"),
    "ag32": _paving(8, 4, "abcd abeh abfg acef acgh adeg adfh bceg bcfh bdef bdgh cdeh cdfg efgh"),
    "ag32-prime": _paving(8, 4, f"{_Q8_PLANES} aceg begh"),
    "f8": _paving(8, 4, f"{_Q8_PLANES} aceg"),
    "q8": _paving(8, 4, _Q8_PLANES),
    "r8": _matrix(3, "2111 1211 1121 1112"),
    "l8": _paving(8, 4, "abch abfg aceg aefh bcdg bdfh cdeh defg"),
    "s8": _matrix(2, "0111 1011 1101 1111"),
    "t8": _matrix(3, "0111 1011 1101 1110"),
    "j": _matrix(3, "0111 1100 1010 1001"),
    "p8": _matrix(3, "2110 1101 1011 0112"),
    "p8pp": _paving(8, 4, "abfh acef acgh adeg bceg bdeh bdfg cdfh"),
    "vamos": _paving(8, 4, _VAMOS_PLANES),
    "non-vamos": _paving(8, 4, f"{_VAMOS_PLANES} cdgh"),
    "wheel4": _graph("01 02 03 04 12 23 34 41"),
    "whirl4": _matrix(3, "1200 0120 0012 1001"),
    "k33": _K33,
    "k33-dual": _dual(_K33),
    "ag23": _paving(9, 3, "abc adi aeg afh bdh bei bfg cdg ceh cfi def ghi"),
    "ternary-dowling3": _matrix(3, "120 110 012 011 201 101"),
    "r9": _paving(9, 3, "abcd aef agh bfh bgi ceg cfi dehi dfg"),
    "p9": _matrix(2, "1100 0110 0011 1001 1110"),
    "pappus": _paving(9, 3, f"{_NON_PAPPUS_LINES} def"),
    "non-pappus": _paving(9, 3, _NON_PAPPUS_LINES),
    "tic-tac-toe": _paving(9, 5, "abcdg abceh abcfi adefg adghi beghi cdefi cfghi"),
    "k5": _K5,
    "k5-dual": _dual(_K5),
    "r10": _matrix(2, "11001 11100 01110 00111 10011"),
    "non-desargues": _paving(10, 3, "acj aef bce bfj bgi chi dfg dij egh"),
    "betsy-ross": _paving(11, 3, "acfg adij ahk bdgh befj bik cehi cjk dfk egk"),
    "r12": _matrix(2, "111000 110100 100010 010001 001011 000111"),
    "t12": _matrix(2, "011111 111000 101100 100110 100011 110001"),
    "extended-ternary-golay-code": _matrix(3, "111110 112201 121021 210121 201211 022111"),
    "pg23": _paving(13, 3, "abcj adgm aeik afhl bdil behm bfgk cdhk cegl cfim defj ghij jklm"),
}

# Other names in common use.
SYNONYMS = {
    "F7": "fano",
    "PG(2,2)": "fano",
    "F7*": "fano-dual",
    "F7-": "non-fano",
    "V8": "vamos",
    "M(K4)": "k4",
    "wheel3": "k4",
    "M(K5)": "k5",
    "M*(K5)": "k5-dual",
    "M(K3,3)": "k33",
    "M*(K3,3)": "k33-dual",
    "S(5,6,12)": "extended-ternary-golay-code",
}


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
