"""The best common independent set, or the best so far with a bound."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, ClassVar

from pydantic import Field

from matroid_client.documents import Count, Flag, Number
from matroid_client.hints.report import HintReport
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result, pin_lines
from matroid_client.text_table import SHOWN_ROWS, screenful
from matroid_common.text import counted

Whole = Annotated[int, Field(strict=True)]


@dataclass(frozen=True, kw_only=True)
class WeightSplit:
    """A proof of optimality, in whole numbers.

    An element's value is `scale` times its weight, negated to minimize, plus `bonus`. `first` has
    the first matroid's share of each value, and the second has the rest. A set that is heaviest in
    each matroid by that matroid's shares is the most valuable common independent set.

    An included element is worth `premium` more, and the shares of an excluded one are ignored.
    """

    scale: Count
    bonus: Count
    first: tuple[Whole, ...]
    premium: Count = 0


@dataclass(frozen=True, kw_only=True)
class IntersectionResult(Result):
    """A set that is independent in both matroids, and the best one if it is `exact`.

    The best set weighs at most `bound`, or with `minimize` at least that. With `largest`, it has at
    most `size_bound` elements. `bills` and `hints` have one entry for each matroid.
    `element_weights` are those of `elements`. `weights` has one for each element of the ground set
    if the caller gave them, and is None if they were a matroid's own. Only sets that hold all of
    `include` and none of `exclude` are considered.
    """

    task: ClassVar[str] = "intersect"

    second_matroid: str
    largest: Flag
    minimize: Flag
    size: Count
    weight: Number
    bound: Number
    size_bound: Count | None = None
    elements: tuple[Count, ...]
    labels: tuple[str, ...]
    element_weights: tuple[Number, ...]
    bills: tuple[Bill, Bill]
    hints: tuple[HintReport | None, HintReport | None] = (None, None)
    certificate: WeightSplit
    weights: tuple[Number, ...] | None = None
    include: tuple[Count, ...] = ()
    exclude: tuple[Count, ...] = ()

    @property
    def objective(self) -> str:
        """What was asked for, in words."""
        if not self.largest:
            return "heaviest common independent set of any size"
        return (
            f"{'lightest' if self.minimize else 'heaviest'} of the largest common independent sets"
        )

    def oracle_ids(self) -> tuple[str, ...]:
        return self.matroid, self.second_matroid

    def allowed_sets(self) -> Sequence[Sequence[int]]:
        return [self.elements]

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        shown = islice(self._members(), SHOWN_ROWS)
        rows = [(str(element), label, weight) for element, label, weight in shown]
        yield from screenful(("Element", "Label", "Weight"), rows, self.size)
        found = f"{counted(self.size, 'element')}, weight {self.weight:,}"
        if self.exact:
            yield f"{self.objective.capitalize()}: {found}"
        else:
            yield f"A common independent set (not exact): {found}"
            yield f"The {self.objective} {self.bounds_in_words()}"
        yield from pin_lines(self.include, self.exclude, oracle.labels)
        for name, bill, hint in zip(("First", "Second"), self.bills, self.hints, strict=True):
            yield f"{name} matroid: bill {bill.cost:,}" + (f". {hint.line()}" if hint else "")

    def bounds_in_words(self) -> str:
        weighs = f"weighs at {'least' if self.minimize else 'most'} {self.bound:,}"
        if self.size_bound is None:
            return weighs
        return f"has at most {counted(self.size_bound, 'element')} and {weighs}"

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        yield "element", "label", "weight"
        yield from self._members()

    def _members(self) -> Iterator[tuple[int, str, float]]:
        return zip(self.elements, self.labels, self.element_weights, strict=True)
