"""Assignment: the intersection of two partition matroids on the allowed pairs, one a side."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, fields
from itertools import islice
from typing import ClassVar, Unpack

from matroid_client.arguments import Chosen
from matroid_client.documents import Count
from matroid_client.errors import InvalidInput, MatroidError
from matroid_client.http.session import DEFAULT_TIMEOUT
from matroid_client.http.twice import PairLabels, SideOptions, Sides, host_assignment
from matroid_client.http.uploads import Hostable
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Interrupted, Progress, Result, pin_lines
from matroid_client.tasks.examiner import Examiner, require
from matroid_client.tasks.intersection.result import IntersectionResult
from matroid_client.tasks.intersection.solve import intersect
from matroid_client.tasks.intersection.verify import check_intersection
from matroid_client.text_table import SHOWN_ROWS, screenful
from matroid_common.reading import ReadingOptions
from matroid_common.text import counted, printable

_SHOWN_NAMES = 10


@dataclass(frozen=True, kw_only=True)
class AssignmentResult(IntersectionResult):
    """The pairs that were made, and the members of each side that are in none.

    Each of `pairs` names a member of the first side and one of the second. `positions` gives the
    same two by their places from 0, which in a matrix are the row and the column. `sides` says
    what the members are, such as "worker" and "job". `notes` say how the source was read.
    """

    task: ClassVar[str] = "assign"

    sides: tuple[str, str]
    pairs: tuple[tuple[str, str], ...]
    positions: tuple[tuple[Count, Count], ...]
    unmatched: tuple[tuple[str, ...], tuple[str, ...]]
    notes: tuple[str, ...] = ()

    @property
    def objective(self) -> str:
        if not self.largest:
            return "heaviest assignment of any size"
        return f"{'lightest' if self.minimize else 'heaviest'} of the largest assignments"

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        header = [printable(title[:1].upper() + title[1:]) for title in (*self.sides, "weight")]
        yield from screenful(header, list(islice(self._pairs(), SHOWN_ROWS)), self.size)
        found = f"{counted(self.size, 'pair')}, weight {self.weight:,}"
        if self.exact:
            yield f"{self.objective.capitalize()}: {found}"
        else:
            yield f"An assignment (not exact): {found}"
            yield f"The {self.objective} {self.bounds_in_words().replace('element', 'pair')}"
        yield from pin_lines(self.include, self.exclude, oracle.labels)
        for title, names in zip(self.sides, self.unmatched, strict=True):
            if names:
                more = len(names) - _SHOWN_NAMES
                shown = "; ".join(names[:_SHOWN_NAMES]) + (
                    f" and {more:,} more" if more > 0 else ""
                )
                yield printable(f"Left out ({title}): {shown}")
        if not any(self.unmatched):
            yield "Nobody is left out"

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        yield *self.sides, "weight"
        yield from self._pairs()

    def _pairs(self) -> Iterator[tuple[str, str, float]]:
        return ((*pair, w) for pair, w in zip(self.pairs, self.element_weights, strict=True))


def assign(
    source: Hostable | Sides,
    /,
    minimize: bool = False,
    *,
    any_size: bool = False,
    first: SideOptions | None = None,
    second: SideOptions | None = None,
    include: Chosen | None = None,
    exclude: Chosen | None = None,
    tolerance: float = 0.0,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    **reading: Unpack[ReadingOptions],
) -> AssignmentResult:
    """As many pairs as can be made, and among such sets the one of greatest total weight.

    Args:
        source: A matrix with one side in its rows and the other in its columns, a table of pairs
            or a bipartite graph: a file's path, a DataFrame, an array or a networkx graph. NaN,
            None and infinity forbid a pair. It may also be what `host_assignment` gave.
        minimize: The weights are costs, so find the least total.
        any_size: Find the greatest total, however few pairs make it.
        first: For the first side alone: its column of a table, as in `{"group": "worker"}`, and its
            `capacity` or `capacity_column`. A capacity may be a dictionary by name, or a list.
        second: The same for the second side.
        include: Pairs that must be made, each by its label, such as "Ann -- cook".
        exclude: Pairs that must not.
        tolerance: Stop once the weight and its proven bound are within a factor of 1 + this.
        seed: Decides among equally good answers, and fixes the queries and the bill.
        budget: The most to spend on both oracles together. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them.
        progress: Is called with a `Progress` after each request.
        timeout: The seconds to wait for one reply.
        **reading: How to read the source, as for `host`.

    Example:
        >>> import matroid_client as mc
        >>> best = mc.assign([[4, 1, 8], [2, 0, 5]], minimize=True)
        >>> best.positions, best.weight, best.unmatched
        (((0, 1), (1, 0)), 3, ((), ('2',)))
    """
    if minimize and any_size:
        raise InvalidInput("--any-size finds the greatest total, so --minimize does not apply")
    if isinstance(source, Sides) and (first or second or reading):
        raise InvalidInput("the sides are already hosted; give reading options to host_assignment")
    with (
        nullcontext(source)
        if isinstance(source, Sides)
        else host_assignment(source, first=first, second=second, timeout=timeout, **reading)
    ) as sides:
        try:
            found = intersect(
                *sides,
                largest=not any_size,
                minimize=minimize,
                include=include,
                exclude=exclude,
                tolerance=tolerance,
                seed=seed,
                budget=budget,
                resume=resume,
                progress=progress,
            )
        except (Interrupted, MatroidError) as stop:
            if stop.result is not None:
                stop.result = _with_pairs(stop.result, sides)
            raise
        return _with_pairs(found, sides)


def _with_pairs(found: Result, sides: Sides) -> AssignmentResult:
    assert isinstance(found, IntersectionResult)
    pairs = sides.first.pairs
    titles, names, members = pairs.titles, pairs.names, pairs.members
    rows, columns = (own[list(found.elements)].tolist() for own in members)
    positions = tuple(zip(rows, columns, strict=True))
    left_out = [
        tuple(name for place, name in enumerate(own) if place not in used)
        for own, used in zip(names, (set(rows), set(columns)), strict=True)
    ]
    return AssignmentResult(
        **{field.name: getattr(found, field.name) for field in fields(found)},
        sides=(titles[0], titles[1]),
        pairs=tuple((names[0][row], names[1][column]) for row, column in positions),
        positions=positions,
        unmatched=(left_out[0], left_out[1]),
        notes=sides.first.notes,
    )._keeping(found._ground_set)


def check_assignment(examiner: Examiner, result: AssignmentResult) -> str:
    """Check that the pairs are the result's elements, and then the proof of the intersection."""
    require(result.weights is None, "it brings weights of its own, in place of the source's")
    examiner.require_set(result.elements, "the result")
    for name in "pairs", "positions":
        count = len(getattr(result, name))
        require(count == len(result.elements), f"it has {count:,} {name} for its elements")
    if not isinstance(known := examiner.labels, PairLabels):
        raise InvalidInput("an assignment is verified on the two sides from host_assignment")
    for number, names in enumerate(known.names):
        members = known.members[number][list(result.elements)].tolist()
        require(
            members == [position[number] for position in result.positions]
            and [names[m] for m in members] == [pair[number] for pair in result.pairs],
            "its pairs are not those of its elements",
        )
        left_out = sorted(set(range(len(names))).difference(members))
        require(
            [names[member] for member in left_out] == list(result.unmatched[number]),
            "those that it calls unmatched are not those that its pairs leave out",
        )
    return check_intersection(examiner, result).replace("element", "pair")
