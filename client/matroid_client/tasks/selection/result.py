"""A chosen set, with how far from the best it can be and the proof of that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any, ClassVar

from matroid_client.documents import Count, Flag, Number
from matroid_client.oracle.bill import Bill
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result, pin_lines
from matroid_client.tasks.selection.certificate import Certificate, Kind, Limit, percent, shown
from matroid_client.text_table import SHOWN_ROWS, screenful
from matroid_common.text import counted

_MEASURES = {"weights": "weight", "medoids": "total distance", "coverage": "coverage"}


@dataclass(frozen=True, kw_only=True)
class SelectResult(Result):
    """A set that every oracle and limit allows, and the best one if it is `exact`.

    No allowed set has a better value than `bound`. `gap` is the difference between the two over the
    smaller of them. It is None if that is 0, or if there is no bound. `value` is None if no medoid
    is chosen, or if the run was stopped before the included elements were seen to go together.
    `advice` says what would narrow a wide gap.

    `ground_size` is the number of elements to choose from. `oracles` has the ids of the matroids
    and then of the checks, `matroid_count` says how many are matroids, and `bills` has one for each
    oracle. `weights` are all the elements', if the objective's `kind` is "weights". Any other
    `objective` is not saved, so `verify` must be given it for a result that was loaded. It
    `has_own_labels` if they are not the oracles'. `options` are those by which `matroid select`
    took the problem from a table.
    """

    task: ClassVar[str] = "select"

    kind: Kind
    elements: tuple[Count, ...]
    labels: tuple[str, ...]
    value: Number | None = None
    bound: Number | None = None
    gap: Number | None = None
    advice: str | None = None
    ground_size: Count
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
        if oracle.size == self.ground_size:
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
