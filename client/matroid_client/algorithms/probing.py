"""Looking for answers that no matroid could give.

No search short of asking about every set can prove that a check is a matroid. But a real check
that is not one tends to fail near most of its maximal sets. Three searches share the allowance:

- One wanders from a maximal set B. In a matroid B + e holds one circuit only, so it becomes
  independent when any member x of that circuit leaves. It goes on from B + e - x, and on the way
  asks about parts of B, and about B in another order.
- One grows new sets in random orders. In a matroid they all reach the same size.
- One hunts among small sets for tiny circuits, such as a forbidden pair, and brings them into B.
  Those often come from a second rule that the other searches seldom meet.

A violation is only ever built from answers that were really given. Every set is asked about in
ascending order, but for the probes that test whether the order matters. A larger allowance only
adds queries at the end, so a resume file lets a search go on.

References:
    Oxley, Matroid Theory, section 1.1, for the axioms and the single circuit of B + e.
    Zeller and Hildebrandt, Simplifying and Isolating Failure-Inducing Input, for the shrinking.
"""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice

import numpy as np

from matroid_client.algorithms.asking import Asking, Random, first_dependent, together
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
# The hunt keeps its sets so small that about one in this many is dependent.
_HUNTED_AT_ONCE = 8
# It wants circuits of up to this size. Larger ones are too rare in small sets.
_TINY_CIRCUIT = 3
# A small rank makes probes cheap and many, so copies of each search share its requests: one for
# every so many elements per member of a basis, up to a limit.
_ELEMENTS_PER_COPY, _MOST_COPIES = 20, 32

Refusals = list[tuple[int, int]]
"""Elements that a growing set refused, each with the size that the set had then."""


class _Found(Exception):
    def __init__(self, violation: Violation) -> None:
        self.violation = violation


class Prober:
    """One search. What it has found and tried can be read whenever it yields."""

    def __init__(self, size: int, price: CostFunction, random: Random) -> None:
        self._size, self._cost_function, self._random = size, price, random
        self._largest: list[int] = []
        """The largest independent set so far, which every other must be able to grow to match."""
        self._reserve = 0
        self._effort = 0
        """An audit's, while it grows its first set and so learns what greedy costs."""
        self._step = 1.0
        """About how far from the end of a shuffled set the last member of a circuit has stood."""
        self._has_tried_a_loop = False
        self.allowance = self.spent = 0
        self.violation: Violation | None = None
        self.saw_every_set = False
        self.maximal_sets = self.swaps = self.parts = 0

    def audit(self, effort: int) -> Asking[None]:
        """Search for at most `effort` times the bill of greedy, or check a tiny ground set."""
        if self._size <= MOST_CHECKED_WHOLE:
            self.allowance = 2 * self._price_of_whole(self._size)
            return self._search(self._ask_everything())
        self.allowance = effort * self._size * self._price(1)
        return self._search(self._start_from_nothing(effort))

    def around(self, allowance: int, answers: Sequence[tuple[Sequence[int], bool]]) -> Asking[None]:
        """Search near sets whose answers are known, for `allowance` or else a small minimum."""
        self.allowance = max(allowance, 2 * self._price_of_whole(_ALWAYS_AFFORDED))
        if self._size <= MOST_CHECKED_WHOLE and self._price_of_whole(self._size) <= self.allowance:
            return self._search(self._ask_everything())
        return self._search(self._start_from(answers))

    def _search(self, start: Asking[None]) -> Asking[None]:
        """Run `start` and then the searches, until one finds a violation to confirm and shrink."""
        try:
            if (yield from self._share([start])) and not self.saw_every_set:
                extra = self._size // (_ELEMENTS_PER_COPY * (len(self._largest) + 1))
                copies = range(min(1 + extra, _MOST_COPIES))
                searches = self._wander, self._regrow, self._hunt
                yield from self._share([together([run() for _ in copies]) for run in searches])
        except _Found as found:
            self.violation, self._effort, self._reserve = found.violation, 0, 0
            yield from self._share([self._confirm_and_shrink(found.violation)])

    def _share(self, searches: Sequence[Asking[None]]) -> Asking[bool]:
        """Serve whichever search has spent least, until one ends. False if the allowance ends."""
        waiting, spent = [next(search, None) for search in searches], [0] * len(searches)
        while (questions := waiting[turn := spent.index(min(spent))]) is not None:
            cost = sum(map(self._price, chain.from_iterable(q.lengths.tolist() for q in questions)))
            if self.spent + cost + self._reserve > self.allowance:
                return False
            answers = yield questions
            self.spent += cost
            spent[turn] += cost
            try:
                waiting[turn] = searches[turn].send(answers)
            except StopIteration:
                break
        return True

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

    def _start_from_nothing(self, effort: int) -> Asking[None]:
        yield from self._expect([], within=[])
        self._effort = effort
        members, refusals = yield from self._grow([], self._shuffled_ground_set(), self._size)
        self._effort = 0
        self.maximal_sets += 1
        self._set_largest(members)
        yield from self._offer_again(members, refusals, self.spent)

    def _start_from(self, answers: Sequence[tuple[Sequence[int], bool]]) -> Asking[None]:
        yield from self._expect([], within=[])
        for elements, answer in answers:
            if (yield from self._ask(elements)) != answer:
                yield from self._report_change(sorted(elements), not answer, elements)
            members = list(elements)
            if not answer:
                members, refusals = yield from self._grow([], iter(elements), len(elements))
                if not refusals:
                    raise _Found(Violation.of("repeatable", elements))
                yield from self._offer_again(members, refusals, self.spent)
            self._set_largest(max(self._largest, members, key=len))

    def _wander(self) -> Asking[None]:
        """Each step asks about one of three things, and then brings in a random element."""
        members = self._largest
        while True:
            # Rules on a least number fail for small parts, and rules on one element for large ones.
            order, probe = self._shuffled(members), self._random.choice(("less", "any", "same"))
            if probe != "same":
                self.parts += 1
                size = len(order) - 1 if probe == "less" else self._random.randint(len(order) + 1)
                yield from self._expect(order[:size], within=members)
            elif not (yield from self._ask_as_given([order]))[0]:
                yield from self._report_change(sorted(members), True, order)
            if (element := self._outsider(members)) is not None:
                members = yield from self._bring_in(element, order)

    def _regrow(self) -> Asking[None]:
        while True:
            start = self.spent
            members, refusals = yield from self._match(
                [], self._shuffled_ground_set(), self._largest
            )
            self.maximal_sets += 1
            yield from self._offer_again(members, refusals, self.spent - start)
            if (element := self._outsider(members)) is None:
                yield from self._expect(members, within=members)
            elif (yield from self._ask([*members, element])):
                yield from self._catch_up([*members, element])

    def _hunt(self) -> Asking[None]:
        """Sets grow while all are independent, and shrink when one is not."""
        size, most = 2, _TINY_CIRCUIT
        while True:
            sets = [[*islice(self._shuffled_ground_set(), size)] for _ in range(_HUNTED_AT_ONCE)]
            answers = yield from self._ask_each(sets)
            if all(answers):
                size = max(2, min(size + 1 + size // 8, len(self._largest) // 2))
                continue
            size = max(2, size - 1 - size // 8)
            circuit = yield from self._tiny_circuit(sets[answers.index(False)], most)
            if circuit:  # From now on only smaller ones are news, but pairs always are.
                most = max(2, len(circuit) - 1)
            if len(circuit) == 1 and not self._has_tried_a_loop:
                self._has_tried_a_loop = True
                yield from self._seek_partner(circuit[0])
            members = self._largest
            for element in circuit:
                if element not in members:
                    order = sorted(self._shuffled(members), key=lambda e: e not in circuit)
                    members = yield from self._bring_in(element, order)

    def _seek_partner(self, loop: int) -> Asking[None]:
        """An element that is refused alone may really be one that needs another."""
        others = (element for element in range(self._size) if element != loop)
        while pairs := [[loop, other] for other in islice(others, _HUNTED_AT_ONCE)]:
            if any(answers := (yield from self._ask_each(pairs))):
                raise _Found(Violation.of("subset", pairs[answers.index(True)], [loop]))

    def _tiny_circuit(self, dependent: list[int], most: int) -> Asking[list[int]]:
        """A circuit in a dependent set, or [] as soon as it proves larger than `most`."""
        circuit: list[int] = []
        while len(circuit) < most:
            end = yield from self._first_refusing(circuit, dependent, 0, len(dependent))
            circuit, dependent = [*circuit, dependent[end - 1]], dependent[: end - 1]
            if not dependent or not (yield from self._ask(circuit)):
                return circuit
        return []

    def _offer_again(self, members: list[int], refusals: Refusals, cost: int) -> Asking[None]:
        """Offer a grown set what it refused earliest, for a quarter of the `cost` of growing it."""
        start = self.spent
        for element, size in refusals:
            if size == len(members) or self.spent - start > cost // 4:
                break
            yield from self._expect([*members, element], refusing=[*members[:size], element])
            order = self._shuffled(members[:size]) + self._shuffled(members[size:])
            yield from self._bring_in(element, order, size)

    def _catch_up(self, independent: list[int]) -> Asking[None]:
        """The largest set so far must be able to grow as large as this one."""
        newcomers = iter(sorted(set(independent).difference(self._largest)))
        grown, _ = yield from self._match(self._largest, newcomers, independent)
        self._set_largest(max(self._largest, grown, key=len))

    def _set_largest(self, members: list[int]) -> None:
        self._largest, self._reserve = members, _RESERVED_QUERIES * self._price(len(members) + 1)

    def _bring_in(
        self, element: int, order: list[int], refused_at: int | None = None
    ) -> Asking[list[int]]:
        """An independent set of `element` and the independent `order`, less one member if need be.

        That member is the last of its circuit. The search steps back from the end of the order, by
        about as far as earlier circuits ended from it.
        """
        self.swaps += 1
        high = len(order) + 1 if refused_at is None else refused_at
        step = round(self._step)
        while (low := min(high, len(order)) - step) >= 0:
            if (yield from self._ask([*order[:low], element])):
                break
            high, step = low, 2 * step
        end = yield from self._first_refusing([element], order, max(-1, low), high)
        if end > len(order):
            yield from self._catch_up([*order, element])
            return [*order, element]
        if refused_at is None:
            self._step = (3 * self._step + len(order) - end + 1) / 4
        if end == 0:  # It is a loop.
            return order
        leaving = order[end - 1]
        rest = order[: end - 1] + order[end:]
        if end == len(order) or (yield from self._ask([*rest, element])):
            return [*rest, element]
        # There is a second circuit. Its last member and `leaving` each keep the element out.
        second = yield from self._first_refusing([element], rest, end - 1, len(rest))
        smaller, larger = [*rest[: second - 1], element], [*rest[:second], leaving]
        yield from self._expect(larger, within=order)
        yield from self._expect([*smaller, leaving], refusing=[*order[:end], element])
        raise _Found(Violation.of("exchange", smaller, larger))

    def _first_refusing(
        self, base: list[int], order: list[int], low: int, high: int
    ) -> Asking[int]:
        """A length above `low` at which a prefix of `order` turns dependent along with `base`."""
        return first_dependent(lambda length: self._ask(base + order[:length]), low, high)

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

    def _confirm_and_shrink(self, found: Violation) -> Asking[None]:
        """Ask again, bring the two sets close together, and drop what they share in chunks."""
        for elements, answer in found.answers():
            if (yield from self._ask(elements)) != answer:
                self.violation = Violation.of("repeatable", elements)
                return
        self.violation = found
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
        yield from self._adopt(Violation.of("subset", order[: kept + 1], order[:kept]))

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
        """Take a smaller violation, if the oracle twice gives every answer that it rests on."""
        for elements, answer in 2 * candidate.answers():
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
        if not part:
            raise _Found(Violation.of("empty", []))
        if len(whole) == len(part):
            raise _Found(Violation.of("repeatable", whole))
        raise _Found(Violation.of("subset", whole, part))

    def _report_change(
        self, ascending: Sequence[int], answer: bool, reordered: Sequence[int]
    ) -> Asking[None]:
        """A set got `answer`, and in another order the opposite. Tell the order from chance."""
        orders = tuple(ascending), tuple(reordered)
        self.violation, self._reserve = Violation("repeatable", orders[:1]), 0
        if (yield from self._ask_as_given(orders)) == [answer, not answer]:
            self.violation = Violation("repeatable", orders)
        raise _Found(self.violation)

    def _ask(self, elements: Iterable[int]) -> Asking[bool]:
        return (yield from self._ask_each([elements]))[0]

    def _ask_each(self, sets: Iterable[Iterable[int]]) -> Asking[list[bool]]:
        return self._ask_as_given(list(map(sorted, sets)))

    def _ask_as_given(self, sets: Sequence[Sequence[int]]) -> Asking[list[bool]]:
        if not sets:
            return []
        lengths = np.array(list(map(len, sets)), np.int32)
        answers = yield [Group(EMPTY, np.fromiter(chain.from_iterable(sets), np.int32), lengths)]
        listed: list[bool] = answers.tolist()
        return listed

    def _price(self, size: int) -> int:
        """Even a free query counts, so that every search ends."""
        return max(1, self._cost_function(size))

    def _price_of_whole(self, size: int) -> int:
        return 2 * sum(self._price(subset.bit_count()) for subset in range(2**size))

    def _outsider(self, members: list[int]) -> int | None:
        inside = set(members)
        return next((e for e in self._shuffled_ground_set() if e not in inside), None)

    def _shuffled(self, elements: list[int]) -> list[int]:
        return [elements[place] for place in self._random.permutation(len(elements)).tolist()]

    def _shuffled_ground_set(self) -> Iterator[int]:
        """A Fisher-Yates shuffle that goes only as far as it is read."""
        moved: dict[int, int] = {}
        for place in range(self._size):
            other = self._random.randint(place, self._size)
            yield moved.get(other, other)
            moved[other] = moved.get(place, place)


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
