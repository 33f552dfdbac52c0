"""What a search for the smallest partition is given, how it starts, and what it has proven."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from matroid_client.algorithms.asking import Asking, Random, separately
from matroid_client.algorithms.facts import Facts
from matroid_client.errors import LoopError, NotAMatroid
from matroid_client.oracle.batch import EMPTY, Ints
from matroid_client.oracle.costs import CostFunction


class PartitionState:
    """The smallest partition and the strongest witness seen.

    A run may be stopped at any query, and its result is read from here.
    """

    def __init__(self, size: int) -> None:
        self.size = size
        self.parts: list[Ints] | None = None if size else []
        self.witness: tuple[Ints, Ints] | None = None
        """Elements Z, and an independent set T that spans them."""
        self.lower_bound = min(size, 1)

    @property
    def upper_bound(self) -> int | None:
        return None if self.parts is None else len(self.parts)

    @property
    def fraction(self) -> float:
        return self.lower_bound / len(self.parts) if self.parts else 0.0

    @property
    def status(self) -> str:
        if self.parts is None:
            return f"{self.lower_bound:,} or more parts"
        return f"{self.lower_bound:,} to {len(self.parts):,} parts"

    def facts(self) -> Facts:
        facts: dict[str, object] = {}
        if self.parts is not None:
            part_of = np.zeros(self.size, np.min_scalar_type(len(self.parts)))
            for number, part in enumerate(self.parts):
                part_of[part] = number
            facts["part of"] = part_of
        if self.witness is not None:
            facts["witness"], facts["spanned by"] = self.witness
        return facts

    def restore(self, facts: Facts) -> None:
        if "witness" in facts:
            self.witness = facts["witness"], facts["spanned by"]
            self.found_witness(*self.witness)
        if "part of" in facts:
            by_part = np.argsort(facts["part of"], kind="stable").astype(np.int32)
            self.found_parts(np.split(by_part, np.bincount(facts["part of"]).cumsum()))

    def found_parts(self, parts: Sequence[Ints]) -> None:
        """Record independent sets that hold every element once, and are fewer than before."""
        self.parts = [part for part in parts if len(part)]
        if self.witness is None:
            self.witness = (self.parts[0], self.parts[0])
        self._check()

    def found_witness(self, elements: Ints, spanned_by: Ints) -> None:
        """Record that the independent set `spanned_by` spans `elements`."""
        if not len(spanned_by):
            raise LoopError(int(elements.min()))
        bound = -(-len(elements) // len(spanned_by))
        if bound > self.lower_bound:
            self.lower_bound, self.witness = bound, (elements, spanned_by)
            self._check()

    def _check(self) -> None:
        if self.parts is not None and len(self.parts) < self.lower_bound:
            raise NotAMatroid(
                f"the oracle is not a matroid: its answers give a partition into {len(self.parts)} "
                f"parts, and also prove that {self.lower_bound} are needed"
            )


@dataclass(frozen=True, kw_only=True)
class Setting:
    price: CostFunction
    random: Random
    truncate: bool


class Algorithm(NamedTuple):
    run: Callable[[PartitionState, Setting], Asking[None]]
    """A generator, which must not read the state before its first step."""
    revision: int
    """Goes up whenever it comes to ask other queries."""


def cut_until_independent(state: PartitionState, elements: Ints, ways: int) -> Asking[Ints]:
    """Find a first partition, with far too many parts, by cutting each dependent piece `ways` ways.

    Returns one of the last pieces that were cut, which holds a circuit, or nothing if none was.
    """
    parts: list[Ints] = []
    pieces, dependent = [elements], EMPTY
    while pieces:
        answers = (yield [separately(pieces)]).tolist()
        parts += [piece for piece, yes in zip(pieces, answers, strict=True) if yes]
        refused = [piece for piece, yes in zip(pieces, answers, strict=True) if not yes]
        if loops := [int(piece[0]) for piece in refused if len(piece) == 1]:
            raise LoopError(min(loops))
        pieces = [cut for piece in refused for cut in np.array_split(piece, min(ways, len(piece)))]
        dependent = refused[0] if refused else dependent
    state.found_parts(parts)
    return dependent
