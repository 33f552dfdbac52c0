"""What every verifier asks: is this set independent, and does that one span this element?

Nothing here, or in a task's `verify.py`, imports a solver's code, so that a mistake of theirs is
not made twice. import-linter holds that.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from matroid_client.arguments import named
from matroid_client.oracle.batch import EMPTY, Batch, Group, Ints
from matroid_client.oracle.protocol import Oracle
from matroid_client.running.meter import Account, Meter
from matroid_common.text import counted, quoted

if TYPE_CHECKING:
    from matroid_client.hints.report import HintReport

# A batch ends once it holds this many elements, or its queries this many when written out in full.
# Either is about a second of work at most, which keeps memory low and the progress bar moving.
_BATCH_ELEMENTS = 1 << 20
_BATCH_TOTAL_SIZE = 1 << 25
# The wrong guesses of a hint may waste one part in this many of the bill without them.
_STAKE_PARTS = 50

Guess = tuple[int, frozenset[int]]
"""An element, and a small independent set that is said to span it."""
Guesser = Callable[[Sequence[int], Sequence[int]], Iterable[Iterable[Guess]]]
"""Given an order of preference and some elements, each reading of a hint's guesses for them."""


class Refuted(Exception):
    """A claim is false, or its proof is. The message says which."""


def require(claim: bool, otherwise: str) -> None:
    if not claim:
        raise Refuted(otherwise)


def pins_in_words(include: Sequence[int], exclude: Sequence[int]) -> str:
    """The end of a verdict that holds only among the sets that obey these."""
    if not include and not exclude:
        return ""
    return f", given {len(include):,} included and {len(exclude):,} excluded"


class Examiner:
    """Asks an oracle on behalf of one verification, which has its own bill and budget."""

    NAME = "verify"

    def __init__(
        self,
        oracle: Oracle,
        account: Account,
        *,
        weights: Sequence[float] | None = None,
        objective: object = None,
        hint: Guesser | None = None,
        others: Sequence["Examiner"] = (),
    ) -> None:
        self.weights, self.objective = weights, objective
        """As the caller of `verify` gave them."""
        self.hint = hint
        """Says which small circuits to ask about, and is never believed."""
        self.others = others
        """For a result about several matroids, the examiners of the rest."""
        self.oracle = Meter(oracle, account)
        self.oracle.algorithm = self.NAME
        # Fetched first, so that no failure can come between the paid answers and the verdict.
        self.labels = oracle.labels

    def named(self, element: int) -> str:
        return named(element, self.labels)

    def require_set(self, elements: Sequence[int], where: str) -> None:
        """Check, for free, that these are distinct elements of the matroid."""
        size = self.oracle.size
        for element, times in Counter(elements).items():
            if not 0 <= element < size:
                raise Refuted(f"element {element} in {where} is not one of the matroid's {size:,}")
            if times > 1:
                raise Refuted(f"{self.named(element)} is {times} times in {where}")

    def require_labels(self, elements: Sequence[int], labels: Sequence[str]) -> None:
        """Check, for free, that each label is the element's in one of the matroids."""
        given = f"{counted(len(labels), 'label')} for {counted(len(elements), 'element')}"
        require(len(labels) == len(elements), f"it has {given}")
        for element, claimed in zip(elements, labels, strict=True):
            # A key from which labels are hidden sees numbers in their place.
            known = {each.labels[element] for each in (self, *self.others)} - {str(element)}
            if known and claimed not in (*known, str(element)):
                raise Refuted(f"it calls {self.named(element)} {quoted(claimed)}")

    def require_pins(
        self, include: Sequence[int], exclude: Sequence[int], held: Sequence[int], *, exact: bool
    ) -> None:
        """Check, for free, that an answer obeys its pins. One that stopped may still be empty."""
        self.require_set([*include, *exclude], "what it includes and excludes")
        if barred := set(exclude).intersection(held):
            raise Refuted(f"it holds {self.named(min(barred))}, which is excluded")
        if (held or exact) and (missing := set(include).difference(held)):
            raise Refuted(f"it lacks {self.named(min(missing))}, which is included")

    def require_hint_report(self, report: "HintReport | None") -> None:
        """What a run says of its hint is history, and can only be checked for sense."""
        if report:
            require(report.held <= report.proposals, "more of its hint's proposals held than exist")
            require(report.matched <= self.oracle.size, "its hint matched more elements than exist")

    def require_independent(self, sets: dict[str, Sequence[int]]) -> None:
        asked = {name: elements for name, elements in sets.items() if elements}
        for name, answer in zip(asked, self.oracle.are_independent(asked.values()), strict=True):
            require(answer, f"{name} is dependent")

    def require_span(self, independent: Sequence[int], elements: Iterable[int], name: str) -> None:
        """Check that a set which is known to be independent, and has this name, spans these."""
        others = sorted(set(elements).difference(independent))
        others = list(self.not_shown_spanned([*independent, *others], independent, others))
        members = np.array(independent, np.int32)
        for element, spanned in self.spans(members, [len(members)] * len(others), others):
            if not spanned:
                raise Refuted(f"{name} does not span {self.named(element)}")

    def extends(self, independent: Ints, element: int) -> bool:
        query = Group(independent, np.array([element], np.int32), np.ones(1, np.int32))
        return bool(self.oracle.answer(Batch.of([query]))[0])

    def spans(
        self, chain: Ints, depths: Sequence[int], elements: Sequence[int]
    ) -> Iterator[tuple[int, bool]]:
        """Each element, and whether the first `depth` members of the independent `chain` span it.

        Depths never fall. Queries are bought a batch at a time, as their answers are taken.
        """
        done = 0
        while done < len(elements):
            groups, end = _pack(chain, depths, elements, done)
            dependent = ~self.oracle.answer(Batch.of(groups))
            yield from zip(elements[done:end], dependent.tolist(), strict=True)
            done = end

    def confirmed(self, guesses: Iterable[Guess], independent: frozenset[int]) -> set[Guess]:
        """The guesses that are right. Parts of `independent` need not be shown to be so."""
        by_rest = _by_rest(guesses)
        doubtful = [rest for rest in by_rest if not rest <= independent]
        members = np.fromiter((e for rest in doubtful for e in sorted(rest)), np.int32)
        together = Group(EMPTY, members, np.array(list(map(len, doubtful)), np.int32))
        for rest, answer in zip(doubtful, self.oracle.answer(Batch.of([together])), strict=True):
            if not answer:
                del by_rest[rest]
        groups = [
            Group(np.array(sorted(rest), np.int32), np.array(own, np.int32), np.ones_like(own))
            for rest, own in by_rest.items()
        ]
        asked = ((element, rest) for rest, own in by_rest.items() for element in own)
        answers = self.oracle.answer(Batch.of(groups))
        return {guess for guess, fits in zip(asked, answers, strict=True) if not fits}

    def not_shown_spanned(
        self, order: Sequence[int], independent: Iterable[int], elements: Sequence[int]
    ) -> Sequence[int]:
        """Those of `elements` that the hint's small circuits do not show earlier ones to span.

        The cheapest guesses are checked first, with a small stake plus all that they have saved.
        """
        if self.hint is None or not elements:
            return elements
        members, price = frozenset(independent), self.oracle.cost_function
        place = {element: at for at, element in enumerate(order)}
        members_before = list(accumulate(element in members for element in order))
        # For each element that is still in doubt, the price of asking about it with no hint.
        plain = {element: price(members_before[place[element]] + 1) for element in elements}

        def bargains(guesses: Iterable[Guess]) -> Iterator[tuple[int, Guess]]:
            for rest, own in _by_rest(dict(guesses).items()).items():
                last = max((place.get(member, len(place)) for member in rest), default=-1)
                cost = price(len(rest) + 1)
                if not rest <= members:  # Its elements share the price of showing it independent.
                    cost += -(-price(len(rest)) // len(own))
                for element in own:
                    if cost < plain.get(element, 0) and last < place[element]:
                        yield cost, (element, rest)

        for guesses in self.hint(order, elements):
            waiting = sorted(bargains(guesses), key=lambda bargain: bargain[0])
            funds = stake = sum(plain.values()) // _STAKE_PARTS
            while 2 * funds >= stake:
                count = sum(total <= funds for total in accumulate(cost for cost, _ in waiting))
                if not count:
                    break
                before = self.oracle.bill.cost
                right = self.confirmed((guess for _, guess in waiting[:count]), members)
                funds += sum(plain.pop(element) for element, _ in right)
                funds -= self.oracle.bill.cost - before
                del waiting[:count]
            if not plain:
                break
        return list(plain)


def _by_rest(guesses: Iterable[Guess]) -> dict[frozenset[int], list[int]]:
    elements = defaultdict(list)
    for element, rest in guesses:
        elements[rest].append(element)
    return elements


def _pack(
    chain: Ints, depths: Sequence[int], elements: Sequence[int], start: int
) -> tuple[list[Group], int]:
    """One batch of the queries from `start` on, and where it ends.

    Queries share a base until what they repeat beyond it outweighs sending a longer one.
    """
    groups = []
    end, sent, total = start, 0, 0
    while end < len(elements) and sent < _BATCH_ELEMENTS and total < _BATCH_TOTAL_SIZE:
        first, shared = end, depths[end]
        extras: list[int] = []
        while end < len(elements) and total < _BATCH_TOTAL_SIZE:
            repeated = len(extras) - (end - first) + depths[end] - shared
            if repeated > shared or len(extras) >= _BATCH_ELEMENTS:
                break
            extras += [*chain[shared : depths[end]].tolist(), elements[end]]
            total += depths[end] + 1
            end += 1
        lengths = np.array(depths[first:end], np.int32) - shared + 1
        groups.append(Group(chain[:shared], np.array(extras, np.int32), lengths))
        sent += shared + len(extras)
    return groups, end
