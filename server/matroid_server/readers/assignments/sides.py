"""An assignment as it has been read: two sides, and the pairs that are allowed between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from matroid_common.tables.numbers import is_number, spelled
from matroid_common.tables.options import ReadOptions
from matroid_common.tables.vocabulary import MISSING
from matroid_common.text import counted

Options = tuple[ReadOptions, ReadOptions]
"""Those of the first side and of the second. They differ only in groups and capacities."""

FLAGS = ("--first", "--second")
MATRIX_ADVICE = "--format adjacency-matrix"

_INFINITE = [sign + word for sign in ("", "+", "-") for word in ("inf", "infinity", "∞")]
FORBIDDING = frozenset({"x", "\u00d7", *_INFINITE, *map(str.lower, MISSING)})
"""What a cell holds, in lower case, to forbid its pair."""


class Side(NamedTuple):
    title: str
    """What its members are, such as "worker"."""
    names: Sequence[str]
    """Of all its members, including those who have no allowed pair."""
    capacities: Sequence[int]
    """One for each of `names`."""
    members: Sequence[int]
    """For each pair, the place in `names` of its member on this side."""


@dataclass(frozen=True)
class Assignment:
    layout: str
    """How the file holds it: "a matrix", "a table of pairs" or "a graph"."""
    sides: tuple[Side, Side]
    weights: Sequence[float] | None
    forbidden: int = 0
    """How many pairs the file lists and forbids."""

    def __len__(self) -> int:
        return len(self.sides[0].members)

    def without_weight(self, no_link: str | None) -> "Assignment":
        """Without the pairs whose weight is the number that `--no-link` names, if it names one."""
        if no_link is None or self.weights is None or not (text := spelled(no_link, ".")):
            return self
        value = float(text)
        kept = [pair for pair, weight in enumerate(self.weights) if weight != value]
        one, two = (side._replace(members=[side.members[p] for p in kept]) for side in self.sides)
        weights = [self.weights[pair] for pair in kept]
        return Assignment(self.layout, (one, two), weights, self.forbidden + len(self) - len(kept))

    def summary(self) -> str:
        one, two = (f"{len(side.names):,} ({side.title}, {_takes(side)})" for side in self.sides)
        forbidden = f" and {self.forbidden:,} forbidden" if self.forbidden else ""
        weights = ", no weights" if self.weights is None else ""
        return (
            f"Read {self.layout} with sides of {one} and {two}: "
            f"{counted(len(self), 'allowed pair')}{forbidden}{weights}."
        )


def _takes(side: Side) -> str:
    least, most = min(side.capacities, default=1), max(side.capacities, default=1)
    return f"capacity {most:,}" if least == most else f"capacities from {least:,} to {most:,}"


def common_capacities(options: ReadOptions, count: int) -> list[int]:
    return [1 if options.capacity is None else options.capacity] * count


def forbids(cell: str, options: ReadOptions) -> bool:
    """Whether a cell is a mark for a forbidden pair. `--no-link` may add a word to the marks."""
    return cell.lower() in FORBIDDING or (cell == options.no_link and not is_number(cell))
