"""What a selection seeks. Every objective has a score to maximise, and gains that never grow."""

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from numbers import Real
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

import numpy as np

from matroid_client.algorithms.arrays import Floats, Indices
from matroid_client.algorithms.weights import digest, total
from matroid_client.arguments import checked_weights, in_element_order
from matroid_client.errors import InvalidInput
from matroid_client.tasks.selection.certificate import Kind
from matroid_client.tasks.selection.matrices import Closeness, Entries, Matrix, Sparse, Stored
from matroid_common.text import counted, printable, quoted

Standing = TypeVar("Standing")

ROUNDING = 1e-9
"""Two totals that differ by no more than this share of their size count as equal."""
NOISE = 1e-6
"""A user's function may be off by this share of its value, as it is if it sums 32-bit floats."""
LARGEST = 1e100
"""No number may be larger, so that no square or sum of them overflows."""
# A matrix with no more entries above 0 than this, or than a quarter of all, is kept as sparse.
_FEW_ENTRIES = 1 << 20


class Objective(ABC, Generic[Standing]):
    """A `Standing` is whatever it must remember of a set in order to give gains over that set."""

    kind: ClassVar[Kind]
    sign: ClassVar[int] = 1
    """The value that users see is the score times this."""
    ceiling: ClassVar[float] = math.inf
    """No score is ever higher."""
    size: int
    whole = False
    """Whether every score is a whole number."""
    error = 0.0
    """How much too low a gain may be."""
    flaw: str | None = None
    """What has been seen that rules out diminishing returns."""

    @abstractmethod
    def score(self, elements: Sequence[int]) -> float: ...

    @abstractmethod
    def standing(self, elements: Sequence[int]) -> Standing: ...

    @abstractmethod
    def extended(self, standing: Standing, element: int) -> Standing: ...

    @abstractmethod
    def gains(self, standing: Standing, elements: Indices) -> Floats:
        """What each of these elements, which are not in the set, would add to its score."""

    @abstractmethod
    def digest(self) -> str:
        """A short name for its data, by which a resume file knows it again."""

    def value(self, elements: Sequence[int]) -> float | None:
        """The score as users see it, or None if this set has none."""
        score = self.sign * self.score(elements) + 0  # Adding 0 turns -0.0 into 0.0.
        return round(score) if self.whole else score


class Additive(Objective[None]):
    kind = "weights"

    def __init__(self, weights: Sequence[float]) -> None:
        require_moderate(weights, "weight")
        self.weights, self.size = weights, len(weights)
        self.array = np.array(weights, np.float64)
        self.whole = are_whole(self.array)

    def score(self, elements: Sequence[int]) -> float:
        return total([self.weights[element] for element in elements])

    def standing(self, elements: Sequence[int]) -> None:
        return None

    def extended(self, standing: None, element: int) -> None:
        return None

    def gains(self, standing: None, elements: Indices) -> Floats:
        return self.array[elements]

    def digest(self) -> str:
        return digest(self.weights)


class Valued(NamedTuple):
    elements: frozenset[int]
    score: float


class Function(Objective[Valued]):
    """The user's own function, which is watched for gains that grow or are negative."""

    kind = "function"

    def __init__(self, function: Callable[[list[int]], float], size: int) -> None:
        self.function, self.size = function, size
        self.calls = 0
        self._seen: dict[int, list[tuple[Valued, float]]] = {}
        """For each element, its first gain and its latest, each with the set that it was over."""

    def score(self, elements: Iterable[int]) -> float:
        self.calls += 1
        asked = sorted(elements)
        score: Any = self.function(asked.copy())
        if isinstance(score, np.generic | np.ndarray) and score.ndim == 0:
            score = score.item()
        if not is_moderate(score):
            raise InvalidInput(
                f"the objective returned {printable(repr(score), 60)} for "
                f"{printable(str(asked), 60)}, but must return a finite number"
            )
        return int(score) if isinstance(score, int) else float(score)

    def standing(self, elements: Iterable[int]) -> Valued:
        members = frozenset(elements)
        return Valued(members, self.score(members))

    def extended(self, standing: Valued, element: int) -> Valued:
        return self.standing(standing.elements | {element})

    def gains(self, standing: Valued, elements: Indices) -> Floats:
        return np.array([self._gain(standing, element) for element in elements.tolist()], float)

    def digest(self) -> str:
        """There is none. What a resume file holds of the oracles is true for any objective."""
        return ""

    def _gain(self, standing: Valued, element: int) -> float:
        gain = self.extended(standing, element).score - standing.score
        noise = 0 if isinstance(gain, int) else NOISE * (abs(standing.score) + abs(gain))
        if gain < -noise:
            self.flaw = self.flaw or f"adding element {element} lowered it by {-gain:.6g}"
        seen = self._seen.setdefault(element, [])
        for before, earlier in seen:
            grew = gain > earlier + 2 * noise
            if grew and not self.flaw and before.elements <= standing.elements:
                self.flaw = (
                    f"the gain of element {element} grew from {earlier:.6g} to {gain:.6g} "
                    "as others were chosen"
                )
        seen[1:] = [(standing, gain)]
        return gain


class Facilities(Objective[Floats]):
    """The sum over a matrix's columns of the best entry among the chosen rows."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix, self.size = matrix, matrix.shape[0]
        self.error = 2 * matrix.error * matrix.shape[1]
        self.whole = isinstance(matrix, Sparse) and are_whole(matrix.values)

    def score(self, elements: Sequence[int]) -> float:
        return math.fsum(self.standing(elements))

    def standing(self, elements: Sequence[int]) -> Floats:
        return self.matrix.best(np.array(elements, np.intp))

    def extended(self, standing: Floats, element: int) -> Floats:
        return self.matrix.raised(standing, element)

    def gains(self, standing: Floats, elements: Indices) -> Floats:
        return self.matrix.gains(standing, elements)

    def digest(self) -> str:
        hashed = hashlib.sha256(repr(self.matrix.shape).encode())
        for array in self.matrix.arrays:
            hashed.update(np.ascontiguousarray(array).data)
        return hashed.hexdigest()[:16]

    def in_order(self, labels: Sequence[str]) -> Self:
        """The same objective with its rows matched to these labels, if they are given by label."""
        ordered = in_element_order(self.rows, len(labels), labels, f"rows of {self!r}")
        return self if ordered is self.rows else self._of(ordered)

    rows: Any
    """As the user gave them."""

    def _of(self, rows: Any) -> Self:
        return type(self)(rows)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(<{counted(self.size, 'row')}>)"


class Medoids(Facilities):
    """Seeks the least total Euclidean distance from every point to its nearest chosen one.

    Args:
        points: An array or a DataFrame with a row for each element. It is used as it is, so scale
            its columns first if their units differ.

    Example:
        >>> import matroid_client as mc
        >>> any_two = mc.FunctionOracle(6, lambda chosen: len(chosen) <= 2)
        >>> mc.select(any_two, mc.Medoids([[0], [1], [2], [10], [11], [12]])).elements
        (1, 4)
    """

    kind = "medoids"
    sign = -1
    ceiling = 0.0

    def __init__(self, points: Any) -> None:
        self.rows = points
        self.points = _numbers(points, "points", may_be_flat=True).astype(np.float64)
        self.names = tuple(map(str, getattr(points, "columns", ())))
        """Those of a DataFrame's columns."""
        super().__init__(Closeness(self.points))

    def value(self, elements: Sequence[int]) -> float | None:
        return super().value(elements) if elements or not self.size else None


class FacilityLocation(Facilities):
    """Seeks the greatest sum, over a matrix's columns, of the best entry among the chosen rows.

    Args:
        similarity: An array, a DataFrame or a SciPy sparse matrix, with a row for each element and
            a column for each thing to be served. No entry may be negative.

    Example:
        >>> import matroid_client as mc
        >>> any_two = mc.FunctionOracle(3, lambda chosen: len(chosen) <= 2)
        >>> mc.select(any_two, mc.FacilityLocation([[5, 0], [3, 3], [0, 4]])).value
        9
    """

    kind = "facility-location"

    def __init__(self, similarity: Any) -> None:
        is_sparse = hasattr(similarity, "tocoo")
        self.rows = similarity.tocoo() if is_sparse else similarity
        if is_sparse:
            super().__init__(_from_scipy(similarity))
            return
        array = _numbers(similarity, "similarities")
        if array.min(initial=0) < 0:
            row, column = np.argwhere(array < 0)[0]
            raise _negative(row, column, array[row, column])
        if np.count_nonzero(array) <= max(_FEW_ENTRIES, array.size // 4):
            super().__init__(Sparse.of(array))
        else:
            super().__init__(Stored(array))


class Coverage(Facilities):
    """Seeks the greatest weight of the items that the chosen sets cover.

    Args:
        sets: For each element, the items that it covers, which may be any hashable values. A
            DataFrame or a NumPy array of 0 and 1 has a column for each item instead.
        weights: A dict or a Series with each item's weight, or a sequence if the items are numbers
            from 0 or columns. The default is 1 for each.

    Example:
        >>> import matroid_client as mc
        >>> any_two = mc.FunctionOracle(3, lambda chosen: len(chosen) <= 2)
        >>> mc.select(any_two, mc.Coverage([{"a", "b"}, {"b"}, {"c"}])).elements
        (0, 2)
    """

    kind = "coverage"

    def __init__(self, sets: Any, weights: Any = None) -> None:
        self.rows, self._weights = sets, weights
        covered, items = _covered(list(sets.values()) if isinstance(sets, Mapping) else sets)
        column_of = {item: column for column, item in enumerate(items)}
        rows = np.arange(len(covered)).repeat([len(own) for own in covered])
        columns = np.array([column_of[item] for own in covered for item in own], np.intp)
        values = _item_weights(weights, items, by_column=_is_table(sets))[columns]
        # Sorted, so that the order in which a set happens to list its items changes no sum.
        order = np.lexsort((columns, rows))
        entries = Entries(rows[order], columns[order], values[order])
        super().__init__(Sparse(entries, (len(covered), len(items))))

    def _of(self, rows: Any) -> Self:
        return type(self)(rows, self._weights)


def objective_for(given: object, labels: Sequence[str]) -> Objective[Any]:
    """Whatever the user gave as an objective, checked against the elements."""
    if isinstance(given, Function):
        given = given.function
    if isinstance(given, Facilities):
        objective = given.in_order(labels)
        if objective.size != len(labels):
            raise InvalidInput(
                f"{type(given).__name__} has {counted(objective.size, 'row')}, and there are "
                f"{counted(len(labels), 'element')}; it needs one row for each"
            )
        return objective
    if callable(given):
        return Function(given, len(labels))
    if not isinstance(given, Iterable) or _is_table(given):
        raise InvalidInput(
            "the objective must be a weight for each element, Medoids, FacilityLocation, Coverage "
            f"or a function of a list of elements, not {type(given).__name__}"
        )
    return Additive(checked_weights(given, len(labels), labels))


def is_moderate(number: Any) -> bool:
    """Whether this is a number, and neither NaN nor larger than `LARGEST`."""
    is_number: bool = isinstance(number, Real)
    plain = number.item() if isinstance(number, np.generic) else number
    return is_number and bool(abs(plain) <= LARGEST)


def require_moderate(numbers: Sequence[float], what: str) -> None:
    if max(map(abs, numbers), default=0) > LARGEST:
        raise InvalidInput(f"a {what} is larger than {LARGEST:g}, which is the limit")


def are_whole(numbers: Floats) -> bool:
    return bool((numbers == np.rint(numbers)).all() and np.abs(numbers).sum() < 2**53)


def _is_table(given: object) -> bool:
    return getattr(given, "ndim", 0) == 2


def _numbers(given: Any, what: str, *, may_be_flat: bool = False) -> Floats:
    """A two-dimensional array of finite numbers. One that is already so is not copied."""
    for name, kind in getattr(given, "dtypes", {}).items() if _is_table(given) else ():
        if kind.kind not in "biuf":
            raise InvalidInput(f"the {what} must be numbers, and column {quoted(str(name))} is not")
    try:
        array = np.asarray(given.astype(float) if hasattr(given, "iloc") else given)
    except (TypeError, ValueError):
        array = np.empty(0, object)
    if array.ndim == 1 and may_be_flat:
        array = array[:, np.newaxis]
    if array.dtype.kind not in "biuf" or array.ndim != 2 or not array.shape[1]:
        raise InvalidInput(f"the {what} must be rows of numbers, all of one length")
    if not max(-float(array.min(initial=0)), float(array.max(initial=0))) <= LARGEST:
        row, column = np.argwhere(~(np.abs(array.astype(float)) <= LARGEST))[0]
        raise _not_finite(what, row, column, array[row, column])
    return array


def _not_finite(what: str, row: int, column: int, value: float) -> InvalidInput:
    return InvalidInput(
        f"the {what} have {value} in row {row}, column {column}, "
        f"but must be finite numbers, up to {LARGEST:g}"
    )


def _negative(row: int, column: int, value: float) -> InvalidInput:
    return InvalidInput(
        f"the similarity in row {row}, column {column} is {value}, and none may be negative; "
        "add a constant to all, or use Medoids for distances"
    )


def _from_scipy(similarity: Any) -> Sparse:
    if similarity.ndim != 2 or similarity.dtype.kind not in "biuf":
        raise InvalidInput("the similarities must be rows of numbers, all of one length")
    matrix = similarity.tocoo(copy=True)
    matrix.sum_duplicates()
    entries = Entries(matrix.row.astype(np.intp), matrix.col.astype(np.intp), matrix.data * 1.0)
    for bad in np.flatnonzero(~((entries.values >= 0) & (entries.values <= LARGEST)))[:1]:
        entry = [each[bad] for each in entries]
        raise _negative(*entry) if entry[2] < 0 else _not_finite("similarities", *entry)
    return Sparse(entries._replace(values=entries.values.astype(np.float64)), matrix.shape)


def _covered(sets: Any) -> tuple[list[set[Hashable]], list[Hashable]]:
    """Each element's items, and all items in an order that does not depend on their hashes."""
    if _is_table(sets):
        flags = _numbers(sets.toarray() if hasattr(sets, "toarray") else sets, "sets")
        if not np.isin(flags, (0, 1)).all():
            raise InvalidInput(
                "a table of sets must hold only 0 and 1, with a column for each item; "
                "if its rows list items, pass its .tolist()"
            )
        items = list(getattr(sets, "columns", range(flags.shape[1])))
        if len(set(items)) < len(items):
            raise InvalidInput("two columns of the table of sets have the same name")
        return [{items[column] for column in np.flatnonzero(row)} for row in flags], items
    if isinstance(sets, str | bytes | Set) or not isinstance(sets, Iterable):
        raise InvalidInput("the sets must be a list with the items of each element")
    covered = []
    for element, own in enumerate(sets):
        try:
            if isinstance(own, str | bytes):
                raise TypeError
            covered.append(set(own.tolist() if isinstance(own, np.ndarray) else own))
        except TypeError:
            shown = printable(repr(own), 60)
            raise InvalidInput(f"set {element} is {shown}, not a collection of items") from None
        if any(isinstance(item, float) and math.isnan(item) for item in covered[-1]):
            raise InvalidInput(f"set {element} has nan as an item")
    return covered, sorted(set().union(*covered), key=repr)


def _item_weights(weights: Any, items: Sequence[Any], *, by_column: bool) -> Floats:
    if weights is None:
        return np.ones(len(items))
    if not hasattr(weights, "items"):
        if isinstance(weights, str | bytes | Set) or not isinstance(weights, Iterable):
            raise InvalidInput("the items' weights must be a dict or a sequence")
        listed = list(weights)
        if by_column and len(listed) != len(items):
            raise InvalidInput(f"there are {len(listed):,} weights for {len(items):,} items")
        weights = dict(zip(items, listed, strict=True) if by_column else enumerate(listed))
    weight_of = dict(weights.items())
    for item in items:
        if item not in weight_of:
            raise InvalidInput(f"the item {printable(repr(item), 60)} has no weight")
        weight = weight_of[item]
        if not is_moderate(weight) or weight < 0:
            raise InvalidInput(
                f"the item {printable(repr(item), 60)} has the weight "
                f"{printable(str(weight), 60)}, which must be a finite number, 0 or more"
            )
    return np.array([weight_of[item] for item in items], np.float64)
