"""A violation of the axioms, or an account of a search that found none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.documents import Count, Flag
from matroid_client.oracle.axioms import Violation
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.results import Result
from matroid_common.text import counted

_CONSEQUENCES = {
    "empty": (
        "No result on this check can be trusted, since every task starts from the empty set.",
        "Make the check allow the empty set, and audit it again.",
    ),
    "subset": (
        "Results on this check may be wrong, and may be sets that it does not allow.",
        "Every task needs each part of an allowed set to be allowed. Take out any rule on a "
        "minimum or an average, and any rounding that depends on the set.",
    ),
    "exchange": (
        "Results on this check may be far from the best, even those that are called exact.",
        "Use `matroid select TABLE --subject-to CHECK`, or mc.select([], weights, checks=[check]), "
        "which needs no matroid. Give it each rule by itself, and a budget as a limit.",
    ),
    "repeatable": (
        "Results on this check may be wrong, and may be sets that it does not allow.",
        "Make its answer depend on the set alone: sort the elements, fix any random seed, and "
        "raise an error on a timeout rather than return False.",
    ),
}


@dataclass(frozen=True, kw_only=True)
class AuditResult(Result):
    """A `violation` of the axioms with the `labels` of its sets, or None if none was found.

    Finding none is `proven` only if every set was asked about. Otherwise `maximal_sets`, `swaps`
    and `parts` count the probes. It is `exact` unless it was stopped before it had a verdict.
    """

    task: ClassVar[str] = "audit"

    violation: Violation | None = None
    labels: tuple[tuple[str, ...], ...] = ()
    proven: Flag
    effort: Count
    maximal_sets: Count
    swaps: Count
    parts: Count

    @property
    def explanation(self) -> str:
        """What was found, what it means and what to do, in a few lines."""
        return "\n".join(self._lines())

    def matroid_numbers(self) -> Sequence[int]:
        return ()

    def text_lines(self, oracle: Oracle) -> Iterator[str]:
        return self._lines()

    def csv_rows(self, oracle: Oracle) -> Iterator[Sequence[object]]:
        yield "axiom", "set", "element", "label"
        if self.violation:
            for number, members in enumerate(self._members(self.violation), 1):
                if not members:
                    yield self.violation.axiom, number, "", ""
                yield from ((self.violation.axiom, number, *member) for member in members)

    def _lines(self) -> Iterator[str]:
        if self.violation:
            labels = dict(pair for members in self._members(self.violation) for pair in members)
            yield f"Not a matroid: {self.violation.in_words(labels)}."
            yield from _CONSEQUENCES[self.violation.axiom]
        elif self.proven:
            yield "It is a matroid: every set was asked about twice, and the axioms hold."
        else:
            yield (
                f"No violation found{'' if self.exact else ' before it was stopped'}. It grew "
                f"{counted(self.maximal_sets, 'maximal set')}, tried {counted(self.swaps, 'swap')} "
                f"and asked about {counted(self.parts, 'part')} of allowed sets."
            )
            yield "That is no proof: a few sets may still be wrong. More effort searches further."

    def _members(self, violation: Violation) -> list[list[tuple[int, str]]]:
        pairs = zip(violation.sets, self.labels, strict=True)
        return [list(zip(elements, labels, strict=True)) for elements, labels in pairs]
