"""Answers that no matroid could give, and how to put them in words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from matroid_client.documents import Count
from matroid_common.text import listed, printable

Axiom = Literal["empty", "subset", "exchange", "repeatable"]
Labels = Sequence[str] | Mapping[int, str]

# A sentence names this many members of a set, and this much of each label, to stay readable.
_SHOWN_MEMBERS, _SHOWN_CHARACTERS = 8, 40


@dataclass(frozen=True)
class Violation:
    """Sets whose answers break an axiom of matroids.

    | `axiom` | `sets` |
    |---|---|
    | "empty" | the empty set, which is dependent |
    | "subset" | an independent set, and a dependent subset of it |
    | "exchange" | an independent set, and a larger one of which no element can extend it |
    | "repeatable" | a set that got both answers; or the two orders in which it got them |
    """

    axiom: Axiom
    sets: tuple[tuple[Count, ...], ...]

    @classmethod
    def of(cls, axiom: Axiom, *sets: Iterable[int]) -> "Violation":
        return cls(axiom, tuple(tuple(sorted(elements)) for elements in sets))

    def answers(self) -> list[tuple[tuple[int, ...], bool]]:
        """Each set that it rests on, with its answer. Those that are dependent come first."""
        if self.axiom == "repeatable":
            return []
        if self.axiom == "empty":
            return [((), False)]
        first, second = self.sets
        if self.axiom == "subset":
            return [(second, False), (first, True)]
        extended = [tuple(sorted((*first, e))) for e in sorted(set(second).difference(first))]
        return [*((elements, False) for elements in extended), (first, True), (second, True)]

    def in_words(self, labels: Labels) -> str:
        """For example "{a} and {b, c} are both allowed, but neither b nor c can join a"."""
        if self.axiom == "empty":
            return "the empty set is not allowed"
        first, second = self.sets[0], self.sets[-1]
        if self.axiom == "repeatable":
            how = "when it was asked again" if first == second else "in another order"
            return f"{braced(first, labels)} got the opposite answer {how}"
        shared = sorted(set(first).intersection(second))
        context = ""
        if len(first) > _SHOWN_MEMBERS and shared:  # Spell out the difference, and not the rest.
            context = f"together with {braced(shared, labels)}, "
            first, second = (tuple(sorted(set(own).difference(shared))) for own in self.sets)
        one, two = braced(first, labels), braced(second, labels)
        if self.axiom == "subset":
            if context:
                return f"{braced(shared, labels)} is not allowed, but is once {one} is added"
            return f"{one} is allowed, but its part {two} is not"
        joining = [_name(element, labels) for element in second if element not in first]
        if len(joining) == 2:
            nobody = f"neither {joining[0]} nor {joining[1]}"
        else:
            nobody = f"none of {listed(joining)}" if len(joining) < 5 else "nothing in the second"
        joined = _name(first[0], labels) if len(first) == 1 else one
        return f"{context}{one} and {two} are both allowed, but {nobody} can join {joined}"


def braced(elements: Sequence[int], labels: Labels) -> str:
    """For example "{a, b}", or "{a, b, ... and 30 more}"."""
    names = [_name(element, labels) for element in elements[:_SHOWN_MEMBERS]]
    if len(elements) > len(names):
        names.append(f"... and {len(elements) - len(names):,} more")
    return "{" + ", ".join(names) + "}"


def _name(element: int, labels: Labels) -> str:
    label = printable(labels[element], _SHOWN_CHARACTERS)
    return f"'{label}'" if "," in label or not label.strip() else label
