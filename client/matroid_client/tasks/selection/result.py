"""A chosen set, with how far from the best it can be and the proof of that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, ClassVar, Literal

from matroid_client.documents import Count, Flag, Number
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result, pin_lines
from matroid_client.tasks.selection.objectives import Kind
from matroid_client.text_table import SHOWN_ROWS, screenful
from matroid_common.text import counted

_MEASURES = {"weights": "weight", "medoids": "total distance", "coverage": "coverage"}


@dataclass(frozen=True)
class Limit:
    """A cost for each element, and the most that the chosen may cost together."""

    costs: tuple[Number, ...]
    most: Number


@dataclass(frozen=True)
class Cut:
    """No allowed set has more elements from `kept` and `refused` together than `kept` has.

    That is because the oracle of this number allows `kept`, and refuses it with any one of
    `refused`. It follows for a matroid, and for any other check if only one element is refused.
    """

    oracle: Count
    kept: tuple[Count, ...]
    refused: tuple[Count, ...]


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """Why no allowed set beats the bound. `method` says which of these arguments it makes:

    - "greedy": there is one matroid, in which the set is the heaviest.
    - "integer-program": the bound is that of the program over the limits and the `cuts`.
    - "gains": no set scores more than the set `around` does, plus its elements' gains over that.
    - "prices": no set scores more than the sum of the `prices`, plus what its rows exceed them by.

    The last two leave a sum of weights to be bounded. `multipliers` do that, with one for each
    limit and then one for each cut, as in the dual of a linear program.
    """

    method: Literal["greedy", "integer-program", "gains", "prices"]
    cuts: tuple[Cut, ...] = ()
    multipliers: tuple[Number, ...] = ()
    around: tuple[Count, ...] = ()
    prices: tuple[Number, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SelectResult(Result):
    """A set that every oracle and limit allows, and the best one if it is `exact`.

    No allowed set has a better value than `bound`. `gap` is the difference between the two over the
    smaller of them. It is None if that is 0, or if there is no bound. `value` is None if no medoid
    is chosen, or if the run was stopped before the included elements were seen to go together.
    `advice` says what would narrow a wide gap.

    `oracles` has the ids of the matroids and then of the checks, `matroid_count` says how many are
    matroids, and `bills` has one for each oracle. `weights` are all the elements', if the
    objective's `kind` is "weights". Any other `objective` is not saved, so `verify` must be given
    it for a result that was loaded. It `has_own_labels` if they are not the oracles'. `options` are
    those by which `matroid select` took the problem from a table.
    """

    task: ClassVar[str] = "select"

    kind: Kind
    elements: tuple[Count, ...]
    labels: tuple[str, ...]
    value: Number | None = None
    bound: Number | None = None
    gap: Number | None = None
    advice: str | None = None
    oracles: tuple[str, ...]
    matroid_count: Count
    bills: tuple[Bill, ...]
    include: tuple[Count, ...] = ()
    exclude: tuple[Count, ...] = ()
    limits: tuple[Limit, ...] = ()
    has_own_labels: Flag = False
    options: tuple[tuple[str, str], ...] = ()
    certificate: Certificate | None = None
    weights: tuple[Number, ...] | None = None
    objective: Any = field(default=None, compare=False)

    @property
    def element_weights(self) -> tuple[float, ...] | None:
        """The weights of `elements`, if the objective is a weight for each."""
        weights = self.weights
        return None if weights is None else tuple(weights[element] for element in self.elements)

    def oracle_ids(self) -> tuple[str, ...]:
        return self.oracles

    def matroid_numbers(self) -> Sequence[int]:
        return range(min(self.matroid_count, len(self.oracles)))

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return [self.elements] if self.elements else []

    def assumption_lines(self) -> list[str]:
        lines = super().assumption_lines()
        if self.bound is not None and len(self.oracles) > self.matroid_count:
            lines.append(
                "The bound assumes that each check allows any part of a set that it allows."
            )
        if self.bound is not None and self.kind == "function":
            lines.append("The bound assumes that the function has diminishing returns.")
        return lines

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        header, *rows = self.csv_rows(oracle)
        first = [(str(element), *rest) for element, *rest in rows[:SHOWN_ROWS]]
        yield from screenful([str(name).capitalize() for name in header], first, len(rows))
        if oracle.size > max((*self.include, *self.exclude), default=oracle.size):
            yield from pin_lines(self.include, self.exclude, oracle.labels)
        yield f"Selected {self.found_in_words()}"
        yield f"It is {self.quality_in_words()}."
        if self.advice:
            yield self.advice

    def csv_rows(self, oracle: object) -> Iterator[Sequence[object]]:
        if (weights := self.element_weights) is None:
            yield "element", "label"
            yield from zip(self.elements, self.labels, strict=True)
        else:
            yield "element", "label", "weight"
            yield from zip(self.elements, self.labels, weights, strict=True)

    def found_in_words(self) -> str:
        count = counted(len(self.elements), "element")
        return count if self.value is None else f"{count}, {self._measure} {shown(self.value)}"

    def quality_in_words(self) -> str:
        """For example "within 0.08% of the best: no allowed set has a weight above 1,165"."""
        if self.exact:
            return "the best of all allowed sets"
        if self.bound is None:
            return "allowed, with no bound on the best" if self.value is not None else "no answer"
        lower = self.kind == "medoids"
        beyond = f"below {shown(self.bound, ROUND_FLOOR)}"
        if not lower:
            beyond = f"above {shown(self.bound, ROUND_CEILING)}"
        near = "not proven best" if self.gap is None else f"within {percent(self.gap)} of the best"
        return f"{near}: no allowed set has a {self._measure} {beyond}"

    @property
    def _measure(self) -> str:
        return _MEASURES.get(self.kind, "value")


def gap_between(value: float | None, bound: float | None) -> float | None:
    if value is None or bound is None:
        return None
    if value == bound:
        return 0.0
    smaller = min(abs(value), abs(bound))
    gap = abs(value - bound) / smaller if smaller else math.inf
    return gap if math.isfinite(gap) else None


def percent(gap: float) -> str:
    """Rounded up to two digits, so that it never claims too much."""
    return f"{Context(2, ROUND_CEILING).create_decimal(f'{100 * gap:.12g}'):,f}%"


def shown(number: float, rounding: str | None = None) -> str:
    """To nine digits, unless it is whole."""
    if isinstance(number, int):
        return f"{number:,}"
    return f"{Context(9, rounding).create_decimal(repr(number)).normalize():,f}"
