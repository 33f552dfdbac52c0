"""Looking for answers that no matroid could give.

No search short of asking about every set can prove that a check is a matroid. But a real check
that is not one tends to fail near most of its maximal sets, so the search goes in rounds:

1. Grow a maximal set B in a random order. In a matroid all such sets have one size.
2. Offer B elements from outside it. B + e holds one circuit only, so it becomes independent when
   any member x of that circuit leaves. Elements that were refused early come first, since their
   circuits are small and often come from a second rule.
3. Move on to B + e - x, and repeat. On the way, ask about parts of B, and about B itself again.

A violation is only ever built from answers that were really given. Every set is asked about in
ascending order, but for the probes that test whether the order matters.

References:
    Oxley, Matroid Theory, section 1.1, for the axioms and the single circuit of B + e.
    Zeller and Hildebrandt, Simplifying and Isolating Failure-Inducing Input, for the shrinking.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, combinations, islice

import numpy as np

from matroid_client.algorithms.asking import Asking, Random, first_dependent
from matroid_client.oracle.axioms import Violation
from matroid_client.oracle.batch import EMPTY, Group
from matroid_client.oracle.costs import CostFunction

REVISION = 1

# An audit asks about every set of a ground set up to this size, which is 256 sets.
MOST_CHECKED_WHOLE = 8
# Probes may always spend what it costs to check a ground set of this size whole.
_ALWAYS_AFFORDED = 4
# The smallest violation of the exchange axiom rests on this many answers. The search leaves enough
# of its allowance to ask for them once more.
_RESERVED_QUERIES = 4

Refusals = list[tuple[int, int]]
"""Elements that a growing set refused, each with the size that the set had then."""


class _Found(Exception):
    def __init__(self, violation: Violation) -> None:
        self.violation = violation


class _Spent(Exception):
    """The next queries would pass the allowance."""


class Prober:
    """One search. What it has found and tried can be read whenever it yields."""

    def __init__(self, size: int, price: CostFunction, random: Random) -> None:
        self._size, self._cost_function, self.random = size, price, random
        self._deck = list(range(size))
        self._largest: list[int] = []
        self._reserve = self._effort = 0
        self.allowance = self.spent = 0
        self.violation: Violation | None = None
        self.saw_every_set = False
        self.maximal_sets = self.offers = self.parts = 0

    def audit(self, effort: int) -> Asking[None]:
        """Search for at most `effort` times the bill of greedy, or check a tiny ground set."""
        if self._size <= MOST_CHECKED_WHOLE:
            self.allowance = 2 * self._price_of_whole(self._size)
            return self._search(self._ask_everything())
        self.allowance = effort * self._size * self._price(1)
        return self._search(self._from_nothing(effort))

    def around(self, allowance: int, answers: Sequence[tuple[Sequence[int], bool]]) -> Asking[None]:
        """Search near sets whose answers are known, for `allowance` or else a small minimum."""
        self.allowance = max(allowance, 2 * self._price_of_whole(_ALWAYS_AFFORDED))
        if self._size <= MOST_CHECKED_WHOLE and self._price_of_whole(self._size) <= self.allowance:
            return self._search(self._ask_everything())
        return self._search(self._from_known(answers))

    def _search(self, probes: Asking[None]) -> Asking[None]:
        """Run probes until they find a violation, and then confirm it and make it small."""
        try:
            yield from probes
        except _Spent:
            return
        except _Found as found:
            self.violation, self._effort = found.violation, 0
            with suppress(_Spent):
                yield from self._confirm()
            self._reserve = sum(self._price(len(asked)) for asked, _ in self.violation.answers())
            confirmed = self.violation
            with suppress(_Spent):
                yield from self._shrink()
            if self.violation != confirmed:
                with suppress(_Spent):
                    yield from self._confirm()

    def _ask_everything(self) -> Asking[None]:
        """Ask about every set twice, smallest first, and test the axioms on the answers."""
        allowed: set[frozenset[int]] = set()
        for size in range(self._size + 1):
            sets = list(combinations(range(self._size), size))
            answers = yield from self._ask_each(sets)
            again = yield from self._ask_as_given([elements[::-1] for elements in sets])
            for elements, answer, second in zip(sets, answers, again, strict=True):
                if answer != second:
                    yield from self._report_change(elements, answer, elements[::-1])
                if answer:
                    allowed.add(frozenset(elements))
            if violation := _violation_at(size, allowed):
                raise _Found(violation)
        self.saw_every_set = True

    def _from_nothing(self, effort: int) -> Asking[None]:
        if not (yield from self._ask([])):
            raise _Found(Violation.of("empty", []))
        self._effort = effort
        members, refusals = yield from self._grow([], self._shuffled_ground_set(), self._size)
        self._effort = 0
        self.maximal_sets += 1
        yield from self._rounds(members, refusals, self.spent)

    def _from_known(self, answers: Sequence[tuple[Sequence[int], bool]]) -> Asking[None]:
        members: list[int] = []
        refusals: Refusals = []
        for elements, answer in answers:
            if (yield from self._ask(elements)) != answer:
                yield from self._report_change(sorted(elements), not answer, elements)
            if not answer and not elements:
                raise _Found(Violation.of("empty", []))
            if not answer:
                members, refusals = yield from self._grow([], iter(elements), len(elements))
                if len(members) == len(elements):
                    raise _Found(Violation.of("repeatable", elements))
            elif len(elements) > len(members):
                members, refusals = list(elements), []
        yield from self._rounds(members, refusals, self.allowance // 3)

    def _rounds(self, members: list[int], refusals: Refusals, share: int) -> Asking[None]:
        """Probe each set for as much as it cost to grow, and then grow another."""
        self._largest = members
        while True:
            self._reserve = _RESERVED_QUERIES * self._price(len(self._largest) + 1)
            start = self.spent
            for element, size in refusals:
                if size == len(members) or self.spent - start > share // 2:
                    break
                yield from self._expect([*members, element], refusing=[*members[:size], element])
                yield from self._swap_in(element, members, size)
            members = yield from self._wander(members)
            while self.spent - start < share:
                members = yield from self._wander(members)
            shuffled = self._shuffled(members)
            if not (yield from self._ask_as_given([shuffled]))[0]:
                yield from self._report_change(sorted(members), True, shuffled)
            start = self.spent
            members, refusals = yield from self._match(
                [], self._shuffled_ground_set(), self._largest
            )
            self.maximal_sets += 1
            share = self.spent - start

    def _wander(self, members: list[int]) -> Asking[list[int]]:
        """Ask about a part of an independent set, and move to a set that holds a new element."""
        self.parts += 1
        # Rules on a least number fail for small parts, and rules on one element for large ones.
        size = len(members) - 1 if self.parts % 2 else self.random.randint(len(members) + 1)
        yield from self._expect(self._shuffled(members)[:size], within=members)
        inside = set(members)
        element = next((e for e in self._shuffled_ground_set() if e not in inside), None)
        if element is None:
            return members
        if not (yield from self._ask([*members, element])):
            return (yield from self._swap_in(element, members, len(members)))
        members = [*members, element]
        newcomers = iter(sorted(set(members).difference(self._largest)))
        self._largest, _ = yield from self._match(self._largest, newcomers, members)
        return members

    def _swap_in(self, element: int, members: list[int], size: int) -> Asking[list[int]]:
        """Exchange `element` for a member of its circuit, which is within the first `size`."""
        self.offers += 1
        order = self._shuffled(members[:size]) + self._shuffled(members[size:])
        end = yield from self._first_refusing(element, order, -1, size)
        if end == 0:  # It is a loop.
            return members
        leaving = order[end - 1]
        rest = order[: end - 1] + order[end:]
        if end == len(order) or (yield from self._ask([*rest, element])):
            return [*rest, element]
        # There is a second circuit. Its last member and `leaving` each keep the element out.
        second = yield from self._first_refusing(element, rest, end - 1, len(rest))
        smaller, larger = [*rest[: second - 1], element], [*rest[:second], leaving]
        yield from self._expect(larger, within=members)
        yield from self._expect([*smaller, leaving], refusing=[*order[:end], element])
        raise _Found(Violation.of("exchange", smaller, larger))

    def _first_refusing(self, element: int, order: list[int], low: int, high: int) -> Asking[int]:
        """The length of a prefix of `order` that refuses `element`, while one less accepts it.

        `low` accepts and `high` refuses. A large circuit most likely ends at `high`.
        """

        def accepts(length: int) -> Asking[bool]:
            return self._ask([*order[:length], element])

        if high - low == 1 or (yield from accepts(high - 1)):
            return high
        return (yield from first_dependent(accepts, low, high - 1))

    def _match(
        self, start: list[int], offered: Iterator[int], larger: list[int]
    ) -> Asking[tuple[list[int], Refusals]]:
        """Grow a set to the size of the independent set `larger`, which `offered` covers."""
        members, refusals = yield from self._grow(start, offered, len(larger), hopeful=True)
        if len(members) >= len(larger):
            return members, refusals
        wanted = set(larger)
        for element, size in refusals:
            if element in wanted and size < len(members):
                yield from self._expect([*members, element], refusing=[*members[:size], element])
        raise _Found(Violation.of("exchange", members, larger))

    def _grow(
        self, start: list[int], offered: Iterator[int], most: int, *, hopeful: bool = False
    ) -> Asking[tuple[list[int], Refusals]]:
        """Greedy, up to `most` members. A streak of one answer makes it ask in larger steps.

        If it is `hopeful`, its first step is all the way.
        """
        members, refusals = list(start), Refusals()
        waiting: deque[int] = deque()

        def take(count: int) -> list[int]:
            waiting.extend(islice(offered, max(0, count - len(waiting))))
            return [waiting.popleft() for _ in range(min(count, len(waiting)))]

        accepted, refused = 2 * most if hopeful else 0, 0
        while block := take(min(max(1, accepted // 2), most - len(members))):
            if (yield from self._ask(members + block)):
                for element in block:
                    members.append(element)
                    self._raise_allowance(len(members), len(refusals))
                accepted, refused = accepted + len(block), 0
            elif len(block) > 1:
                waiting.extendleft(reversed(block))
                accepted = len(block)
            else:
                window = take(refused // 4)
                answers = yield from self._ask_each([[*members, e] for e in window])
                fitting = [e for e, fits in zip(window, answers, strict=True) if fits]
                waiting.extendleft(reversed(fitting))
                block += [e for e, fits in zip(window, answers, strict=True) if not fits]
                refusals += [(element, len(members)) for element in block]
                accepted, refused = 0, refused + len(block)
        return members, refusals

    def _raise_allowance(self, members: int, refused: int) -> None:
        """An audit learns greedy's bill as it goes: each new member makes later offers dearer."""
        if self._effort:
            dearer = self._price(members + 1) - self._price(members)
            self.allowance += self._effort * (self._size - members - refused) * dearer

    def _confirm(self) -> Asking[None]:
        """Ask once more. An answer that changes is the simpler fault, and takes its place."""
        assert self.violation
        self._reserve = 0
        for elements, answer in self.violation.answers():
            if (yield from self._ask(elements)) != answer:
                self.violation = Violation.of("repeatable", elements)
                return

    def _shrink(self) -> Asking[None]:
        """Bring the two sets close together, and then drop what they share, in halving chunks."""
        assert self.violation
        axiom = self.violation.axiom
        if axiom == "subset":
            yield from self._narrow_subset(*self.violation.sets)
        elif axiom == "exchange":
            while (yield from self._narrow_exchange(*self.violation.sets)):
                pass
        else:
            return
        chunk = self._size
        while chunk:
            shared = sorted(set.intersection(*map(set, self.violation.sets)))
            chunk = min(chunk, len(shared))
            for start in range(0, len(shared), max(1, chunk)):
                dropped = shared[start : start + chunk]
                sets = (set(own).difference(dropped) for own in self.violation.sets)
                yield from self._adopt(Violation.of(axiom, *sets))
            chunk //= 2

    def _narrow_subset(self, whole: Sequence[int], part: Sequence[int]) -> Asking[None]:
        """Somewhere between the two, dropping one element makes an independent set dependent."""
        order = [*part, *sorted(set(whole).difference(part))]
        dropped = yield from first_dependent(
            lambda count: self._ask(order[: len(order) - count]), 0, len(order) - len(part)
        )
        kept = len(order) - dropped
        self.violation = Violation.of("subset", order[: kept + 1], order[:kept])

    def _narrow_exchange(self, smaller: Sequence[int], larger: Sequence[int]) -> Asking[bool]:
        """Halve the difference, until the sets are X + a and X + b + c. Returns whether it did."""
        own, others = sorted({*smaller} - {*larger}), sorted({*larger} - {*smaller})
        if surplus := others[len(own) + 1 :]:
            return (
                yield from self._adopt(Violation.of("exchange", smaller, {*larger} - {*surplus}))
            )
        if len(own) < 2:
            return False
        kept = sorted({*smaller} - {*own[len(own) // 2 :]})
        grown, _ = yield from self._grow(kept, iter(others), len(larger))
        sets = (smaller, grown) if len(grown) == len(larger) else (grown, larger)
        return (yield from self._adopt(Violation.of("exchange", *sets)))

    def _adopt(self, candidate: Violation) -> Asking[bool]:
        """Take a smaller violation, if the oracle gives every answer that it rests on."""
        for elements, answer in candidate.answers():
            if (yield from self._ask(elements)) != answer:
                return False
        self.violation = candidate
        return True

    def _expect(
        self,
        elements: list[int],
        *,
        within: list[int] | None = None,
        refusing: list[int] | None = None,
    ) -> Asking[None]:
        """Ask about a set that is `within` an independent one, or holds a dependent one."""
        if (yield from self._ask(elements)) == (refusing is None):
            return
        whole, part = (within or [], elements) if refusing is None else (elements, refusing)
        if len(whole) == len(part):
            raise _Found(Violation.of("repeatable", whole))
        raise _Found(Violation.of("subset", whole, part) if part else Violation.of("empty", []))

    def _report_change(
        self, ascending: Sequence[int], answer: bool, reordered: Sequence[int]
    ) -> Asking[None]:
        """A set got `answer`, and in another order the opposite. Tell the order from chance."""
        self._reserve = 0
        orders = tuple(ascending), tuple(reordered)
        with suppress(_Spent):
            if (yield from self._ask_as_given(orders)) == [answer, not answer]:
                raise _Found(Violation("repeatable", orders))
        raise _Found(Violation("repeatable", orders[:1]))

    def _ask(self, elements: Iterable[int]) -> Asking[bool]:
        return (yield from self._ask_each([elements]))[0]

    def _ask_each(self, sets: Iterable[Iterable[int]]) -> Asking[list[bool]]:
        return self._ask_as_given(list(map(sorted, sets)))

    def _ask_as_given(self, sets: Sequence[Sequence[int]]) -> Asking[list[bool]]:
        if not sets:
            return []
        cost = sum(self._price(len(elements)) for elements in sets)
        if self.spent + cost + self._reserve > self.allowance:
            raise _Spent
        lengths = np.array(list(map(len, sets)), np.int32)
        answers = yield [Group(EMPTY, np.fromiter(chain.from_iterable(sets), np.int32), lengths)]
        self.spent += cost
        listed: list[bool] = answers.tolist()
        return listed

    def _price(self, size: int) -> int:
        """Even a free query counts, so that every search ends."""
        return max(1, self._cost_function(size))

    def _price_of_whole(self, size: int) -> int:
        return 2 * sum(self._price(subset.bit_count()) for subset in range(2**size))

    def _shuffled(self, elements: list[int]) -> list[int]:
        return [elements[place] for place in self.random.permutation(len(elements)).tolist()]

    def _shuffled_ground_set(self) -> Iterator[int]:
        """Shuffles only as far as it is read. A later call spoils an earlier one's order."""
        deck = self._deck
        for place in range(self._size):
            other = self.random.randint(place, self._size)
            deck[place], deck[other] = deck[other], deck[place]
            yield deck[place]


def _violation_at(size: int, allowed: set[frozenset[int]]) -> Violation | None:
    """A violation whose largest set has this size, given all allowed sets up to that size.

    If subsets are allowed, the exchange axiom need only be tested on sets X + a and X + b + c.
    """
    if not allowed:
        return Violation.of("empty", [])
    largest = sorted(sorted(elements) for elements in allowed if len(elements) == size)
    for elements in map(frozenset, largest):
        for part in (elements - {member} for member in sorted(elements)):
            if part not in allowed:
                return Violation.of("subset", elements, part)
    candidates = sorted(set().union(*allowed))
    for elements in map(frozenset, largest):
        for pair in combinations(sorted(elements), 2):
            for smaller in (
                elements.difference(pair) | {a} for a in candidates if a not in elements
            ):
                if smaller in allowed and not any(smaller | {b} in allowed for b in pair):
                    return Violation.of("exchange", smaller, elements)
    return None
