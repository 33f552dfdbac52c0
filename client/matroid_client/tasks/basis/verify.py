"""Check a basis or a rank: that it is independent, and that nothing better was left out."""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from matroid_client.tasks.basis.result import BasisResult, RankResult
from matroid_client.tasks.examiner import Examiner, Refuted, pins_in_words, require
from matroid_common.text import counted

# Room, relative to the weights' size, for a total that was added up in floating point.
_ROUNDING = Fraction(1, 10**12)


Selection = BasisResult | RankResult


def check_basis(examiner: Examiner, result: BasisResult) -> str:
    size, given = examiner.oracle.size, examiner.weights
    own = result.weights or examiner.oracle.weights or [1] * size
    require(len(own) == size, f"it has {len(own):,} weights for {size:,} elements")
    weights = given or own
    _check_form(examiner, result)
    examiner.require_pins(result.include, result.exclude, result.elements, exact=result.exact)
    require(set(result.exclude).isdisjoint(result.undecided), "an excluded element is undecided")
    _check_total(result.weight, [weights[element] for element in result.elements])
    examiner.require_labels(result.elements, result.labels)
    badness = _badness(result, weights)
    _check_saved_circuits(examiner, result, _badness(result, own) if given else badness)
    if (better := _wrongly_left_out(examiner, result, badness)) is not None:
        raise Refuted(
            f"{examiner.named(better)}, of weight {weights[better]}, is left out, though it could "
            "be added or could replace a worse element"
        )
    best = f"a basis of {'least' if result.minimize else 'greatest'} weight"
    if given is None and result.weights is not None:
        best += ", by the weights in the result"
    best += pins_in_words(result.include, result.exclude)
    if result.undecided:
        return f"its {counted(result.rank, 'element')} and some undecided ones make {best}"
    return f"its {counted(result.rank, 'element')} of weight {result.weight:,} make {best}"


def check_rank(examiner: Examiner, result: RankResult) -> str:
    _check_form(examiner, result)
    low, high = result.lower_bound, result.upper_bound
    require(low == result.rank, f"its rank is {result.rank:,} and its lower bound {low:,}")
    require(low == high or not result.exact, f"it claims to be exact with bounds {low} and {high}")
    proven = low + len(result.undecided)
    require(high >= proven, f"its upper bound is {high:,}, but it leaves room for {proven:,}")
    all_alike = [0] * examiner.oracle.size
    _check_saved_circuits(examiner, result, all_alike)
    if (free := _wrongly_left_out(examiner, result, all_alike)) is not None:
        raise Refuted(f"{examiner.named(free)} is left out, though it could be added")
    return f"the rank is {low:,}" if low == high else f"the rank is from {low:,} to {high:,}"


def _badness(result: BasisResult, weights: Sequence[float]) -> list[float]:
    """Lower is better. Included elements come before all others, and excluded ones after."""
    badness = list(weights) if result.minimize else [-weight for weight in weights]
    for pinned, extreme in (result.include, -math.inf), (result.exclude, math.inf):
        for element in pinned:
            badness[element] = extreme
    return badness


def _check_total(claimed: float, weights: Sequence[float]) -> None:
    exact = [Fraction(str(weight)) for weight in weights]
    whole = all(isinstance(number, int) for number in (claimed, *weights))
    slack = 0 if whole else _ROUNDING * sum(map(abs, exact))
    if abs(Fraction(str(claimed)) - sum(exact)) > slack:
        raise Refuted(f"it claims weight {claimed:,}, but its elements weigh {sum(weights):,}")


def _check_form(examiner: Examiner, result: Selection) -> None:
    examiner.require_set(result.elements + result.undecided, "the result")
    listed = counted(len(result.elements), "element")
    require(result.rank == len(result.elements), f"it claims rank {result.rank:,} for {listed}")
    require(not (result.exact and result.undecided), "it claims to be exact with some undecided")
    examiner.require_hint_report(result.hint)
    if result.ground_labels is not None:
        examiner.require_labels(range(examiner.oracle.size), result.ground_labels)


def _check_saved_circuits(examiner: Examiner, result: Selection, badness: Sequence[float]) -> None:
    """Check that the elements are independent, and that each saved circuit is what it says."""
    members, saved = frozenset(result.elements), result.circuits or ()

    def refuted(element: int, fault: str) -> Refuted:
        return Refuted(f"its circuit for {examiner.named(element)} {fault}")

    for circuit in saved:
        require(bool(circuit), "one of its circuits is empty")
        examiner.require_set(circuit, "one of its circuits")
        element, *rest = circuit
        if element in members:
            raise refuted(element, "is for an element that was not left out")
        if any(badness[member] > badness[element] for member in rest):
            raise refuted(element, "holds a worse element")
    examiner.require_independent({"its set of elements": result.elements})
    claims = [(circuit[0], frozenset(circuit[1:])) for circuit in saved]
    if false := set(claims) - examiner.confirmed(claims, members):
        element = min(element for element, _ in false)
        raise refuted(element, "is false: the rest of it is dependent, or does not span it")


def _wrongly_left_out(
    examiner: Examiner, result: Selection, badness: Sequence[float]
) -> int | None:
    """An element that shows that no best basis lies between `elements` and those plus `undecided`.

    The test is whether the greedy completion of `elements` from `undecided` is a best basis, and
    the completion goes only as far as the test needs. An exact result needs none.
    """
    completion = _Completion(examiner, result, badness)
    worst = max((badness[element] for element in result.elements), default=None)
    # An undecided element that does not fit, yet beats a member, might deserve that one's place.
    passed_over = (
        [] if worst is None else completion.complete(bisect_left(completion.badness, worst))
    )
    outside = _outside_without_proof(examiner, result, badness)
    doubtful = sorted([*outside, *passed_over], key=completion.place.__getitem__)
    # If ties went to the lower number, the members before an element span it, and that is the
    # smaller query. Only when they do not are the members that tie with it asked about as well.
    doubtful = completion.from_first_unspanned(
        doubtful, [completion.place[element] for element in doubtful]
    )
    with_ties = [bisect_right(completion.badness, badness[element]) for element in doubtful]
    return next(iter(completion.from_first_unspanned(doubtful, with_ties)), None)


def _outside_without_proof(
    examiner: Examiner, result: Selection, badness: Sequence[float]
) -> Sequence[int]:
    """The elements that are left out, but for those that are excluded or a small circuit justifies.

    Ties are broken once, so that two elements cannot each justify leaving out the other. Then some
    best basis avoids every element that earlier ones span. The saved circuits are known to be true.
    """
    allowed = {element for element, bad in enumerate(badness) if bad != math.inf}
    outside = allowed.difference(result.elements, result.undecided)
    saved = result.circuits or ()
    if not saved and not examiner.hint:
        return list(outside)
    turn = dict.fromkeys(outside, 1) | {circuit[0]: at for at, circuit in enumerate(saved, 2)}
    order = sorted(range(len(badness)), key=lambda e: (badness[e], turn.get(e, 0)))
    place = {element: at for at, element in enumerate(order)}
    justified = [e for e, *rest in saved if all(place[member] < place[e] for member in rest)]
    return examiner.not_shown_spanned(order, result.elements, sorted(outside.difference(justified)))


class _Completion:
    """The ground set from best to worst, and an independent set that grows along it."""

    def __init__(self, examiner: Examiner, result: Selection, badness: Sequence[float]) -> None:
        self._examiner = examiner
        order = sorted(range(len(badness)), key=badness.__getitem__)
        self.badness = [badness[element] for element in order]
        self.place = {element: place for place, element in enumerate(order)}
        self._members = np.array(result.elements, np.int32)
        self._waiting = deque(sorted(result.undecided, key=self.place.__getitem__))

    def complete(self, end: int) -> list[int]:
        """Offer the undecided elements before place `end`. Returns those that did not fit."""
        refused = []
        while self._waiting and self.place[self._waiting[0]] < end:
            element = self._waiting.popleft()
            if self._examiner.extends(self._members, element):
                self._members = np.append(self._members, np.int32(element))
            else:
                refused.append(element)
        return refused

    def from_first_unspanned(self, elements: list[int], ends: list[int]) -> list[int]:
        """The rest of `elements`, from the first that the members before its end do not span."""
        self.complete(max(ends, default=0))
        chain = sorted(self._members.tolist(), key=self.place.__getitem__)
        depths = np.searchsorted([self.place[member] for member in chain], ends).tolist()
        answers = self._examiner.spans(np.array(chain, np.int32), depths, elements)
        for index, (_, spanned) in enumerate(answers):
            if not spanned:
                return elements[index:]
        return []
