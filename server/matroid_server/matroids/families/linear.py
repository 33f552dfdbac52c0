"""Linear matroids: columns are independent if they are linearly so, in exact arithmetic."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from matroid_server import limits
from matroid_server.errors import check_limit
from matroid_server.matroids import values
from matroid_server.matroids.batch import Batch
from matroid_server.matroids.compiled import Ints
from matroid_server.matroids.family import Family, Fields
from matroid_server.matroids.matroid import CALL_STEPS, Amounts, Matroid

Column = Sequence[int | Fraction]

# Handing one entry to FLINT takes as long as this many steps of its elimination.
_ENTRY_STEPS = 50
# One step multiplies numbers of up to about this length.
_BITS_PER_STEP = 512
# Fits in a machine word, and is so large that it lowers a rank only if entries are chosen for that.
_TRIAL_PRIME = 2**61 - 1
# With so few columns or rows, exact elimination is as quick as a trial.
_FEW_COLUMNS = 16
# Extras in one pass also eliminate each other, which no query needs. With more than this many for
# each column of the base, eliminating the base again is quicker.
_EXTRAS_PER_BASE_COLUMN = 4
# About how many times the estimate that needless elimination can take.
_WORST_CASE = 16


class _Query(NamedTuple):
    prefix: int
    extras: Ints


@dataclass(frozen=True)
class Linear(Family):
    name = "linear"
    example: ClassVar = {"columns": [[1, 0], [0, 1], [1, 1], [0.5, 0.5], [0, 0]]}

    columns: list[Column]
    field: str | int

    @classmethod
    def parse(cls, fields: Fields) -> Self:
        field = _field(*fields["field"]) if "field" in fields else "rational"
        given, path = values.items(*fields["columns"]), fields.path("columns")
        height = len(values.items(given[0], f"{path}[0]")) if given else 0
        check_limit("the size of the matrix", height * len(given), limits.MAX_MATRIX_CELLS)
        columns = [_column(column, f"{path}[{i}]", height, field) for i, column in enumerate(given)]
        return cls(columns, field)

    def count(self) -> int:
        return len(self.columns)

    def build(self) -> Matroid:
        return LinearMatroid(self.columns, self.field if isinstance(self.field, int) else None)


def _field(value: object, path: str) -> str | int:
    if value == "rational":
        return "rational"
    from flint import fmpz

    if type(value) is not int:
        values.refuse(path, '"rational" or a prime', value)
    check_limit(f"the number of bits in {path}", value.bit_length(), limits.MAX_PRIME_BITS)
    if value < 2 or not fmpz(value).is_prime():
        values.refuse(path, '"rational" or a prime', value)
    return value


def _column(value: object, path: str, height: int, field: str | int) -> Column:
    given = values.items(value, path)
    if len(given) != height:
        values.refuse(path, f"a list of {height:,}, like the first column", value)
    if values.are_integers(given, -limits.MAX_INTEGER, limits.MAX_INTEGER):
        return given
    column = [values.rational(entry, f"{path}[{i}]") for i, entry in enumerate(given)]
    for i, entry in enumerate(column):
        if isinstance(field, int) and entry.denominator % field == 0:
            raise values.invalid(f"{path}[{i}] is {entry}, which has no value modulo {field}")
    return column


class LinearMatroid(Matroid):
    """Ranks by FLINT, over the integers or modulo `prime`.

    A group's base and extras are brought to echelon form together, once. The rows below the pivots
    of any prefix then hold the extras modulo that prefix, and each query is a small rank among
    those.

    Over the integers the entries grow to thousands of digits, so a group is first tried modulo a
    prime. That can only lower a rank. A rank that is still as high as the query's size or the
    number of rows is therefore exact, and only the other queries are worked out in full.
    """

    holds_gil = True
    takes_prefixes = True

    def __init__(self, columns: list[Column], prime: int | None) -> None:
        self.size, self._prime = len(columns), prime
        whole = [_integers(column, prime) for column in columns]
        self._bits = max((abs(entry) for c in whole for entry in c), default=0).bit_length()
        self._height = len(whole[0]) if whole else 0
        kind = np.int64 if self._bits < 64 else object
        self._columns = np.array(whole, kind).reshape(self.size, self._height)
        self._rows_in_use = int((self._columns != 0).any(axis=0).sum())
        # Multiplying long numbers takes more than the linear time that the estimate allows.
        self.worst_case = _WORST_CASE * (1 + self._bits / _BITS_PER_STEP)

    def nullities(self, batch: Batch) -> Ints:
        ranks, prefixes = [], iter(batch.base_shares().tolist())
        for base, extras in batch.groups():
            ranks += self._ranks(base, [_Query(next(prefixes), own) for own in extras])
        return batch.sizes() - np.array(ranks, np.int32)

    def base_steps(self, base: Amounts) -> Amounts:
        rank = np.minimum(base, self._height)
        # Over the rationals, entries grow to the size of a determinant.
        words = 1 + (self._bits if self._prime else rank * (self._bits + 2)) / _BITS_PER_STEP
        return base * self._height * (_ENTRY_STEPS + rank * words)

    def query_steps(self, base: Amounts, extra: Amounts) -> Amounts:
        return 10 * CALL_STEPS + self.base_steps(base + extra) - self.base_steps(base)

    def _ranks(self, base: Ints, queries: list[_Query]) -> list[int]:
        longest = queries[-1].prefix
        if len(queries) == 1 or not longest:
            sets = (np.concatenate((base[:prefix], own)) for prefix, own in queries)
            return [_rank(self._columns[elements], self._prime) for elements in sets]
        distinct = len(np.unique(np.concatenate([query.extras for query in queries])))
        if distinct > _EXTRAS_PER_BASE_COLUMN * max(longest, _FEW_COLUMNS):
            middle = len(queries) // 2
            return self._ranks(base, queries[:middle]) + self._ranks(base, queries[middle:])
        if self._prime or min(longest + distinct, self._rows_in_use) <= _FEW_COLUMNS:
            return self._in_one_pass(base, queries, self._prime)

        ranks = self._in_one_pass(base, queries, _TRIAL_PRIME)
        highest = [min(prefix + len(own), self._rows_in_use) for prefix, own in queries]
        if doubtful := [i for i, rank in enumerate(ranks) if rank < highest[i]]:
            exact = self._in_one_pass(base, [queries[i] for i in doubtful], None)
            for i, rank in zip(doubtful, exact, strict=True):
                ranks[i] = rank
        return ranks

    def _in_one_pass(self, base: Ints, queries: list[_Query], prime: int | None) -> list[int]:
        base = base[: queries[-1].prefix]
        extras = np.unique(np.concatenate([query.extras for query in queries]))
        columns = self._columns[np.concatenate((base, extras))]
        echelon, *_, rank = _matrix(_nonzero_rows(columns), prime).rref()
        # Each row's first entry lies to the right of the one above it.
        prefix_ranks = [0]
        for column in range(len(base)):
            row = prefix_ranks[-1]
            prefix_ranks.append(row + (row < rank and echelon[row, column] != 0))
        rows = range(prefix_ranks[queries[0].prefix], rank)
        rest = np.array(
            [[int(echelon[row, len(base) + i]) for row in rows] for i in range(len(extras))], object
        ).reshape(len(extras), len(rows))
        ranks = []
        for prefix, own in queries:
            modulo_prefix = rest[extras.searchsorted(own), prefix_ranks[prefix] - rows.start :]
            ranks.append(prefix_ranks[prefix] + _rank(modulo_prefix, prime))
        return ranks


def _rank(columns: NDArray[Any], prime: int | None) -> int:
    """The entries must already be reduced modulo `prime`."""
    if len(columns) <= 1:
        return int(columns.any())
    rows = _nonzero_rows(columns)
    # FLINT solves for every column that is not a pivot, so it gets the side that has fewer.
    return int(_matrix(rows if len(rows) >= len(columns) else rows.T, prime).rank())


def _nonzero_rows(columns: NDArray[Any]) -> NDArray[Any]:
    return columns.T.compress((columns != 0).any(axis=0), axis=0)


def _matrix(rows: NDArray[Any], prime: int | None) -> Any:
    import flint

    whole = flint.fmpz_mat(len(rows), rows.shape[1], rows.ravel().tolist())
    if prime is None:
        return whole
    if prime.bit_length() < 64:
        return flint.nmod_mat(whole, prime)
    return flint.fmpz_mod_mat(whole, flint.fmpz_mod_ctx(prime))


def _integers(column: Column, prime: int | None) -> list[int]:
    """The column times its denominators, which leaves the matroid as it is."""
    scale = math.lcm(*{entry.denominator for entry in column})
    whole = [int(entry * scale) for entry in column]
    return [entry % prime for entry in whole] if prime else whole
