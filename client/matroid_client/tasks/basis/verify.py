"""Check a basis: its total, its labels, and that nothing better was left out."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from matroid_client.tasks.basis.result import BasisResult, RankResult
from matroid_client.tasks.examiner import Examiner, Refuted, require
from matroid_client.tasks.small_circuits import not_shown_spanned
from matroid_common.text import counted, quoted

# Room, relative to the weights' size, for a total that was added up in floating point.
_ROUNDING = Fraction(1, 10**12)


def check_basis(examiner: Examiner, result: BasisResult) -> str:
    size, given = examiner.oracle.size, examiner.weights
    weights = given or result.weights or examiner.oracle.weights or [1] * size
    require(len(weights) == size, f"it has {len(weights):,} weights for {size:,} elements")
    check_sets(examiner, result)
    _check_total(result.weight, [weights[element] for element in result.elements])
    _check_labels(examiner, result)
    badness = weights if result.minimize else [-weight for weight in weights]
    if (better := wrongly_left_out(examiner, result, badness)) is not None:
        raise Refuted(
            f"{examiner.named(better)}, of weight {weights[better]}, is left out, though it could "
            "be added or could replace a worse element"
        )
    best = f"a basis of {'least' if result.minimize else 'greatest'} weight"
    if given is None and result.weights is not None:
        best += ", by the weights in the result"
    if result.undecided:
        return f"its {counted(result.rank, 'element')} and some undecided ones make {best}"
    return f"its {counted(result.rank, 'element')} of weight {result.weight:,} make {best}"


def _check_total(claimed: float, weights: Sequence[float]) -> None:
    exact = [Fraction(str(weight)) for weight in weights]
    whole = all(isinstance(number, int) for number in (claimed, *weights))
    slack = 0 if whole else _ROUNDING * sum(map(abs, exact))
    if abs(Fraction(str(claimed)) - sum(exact)) > slack:
        raise Refuted(f"it claims weight {claimed:,}, but its elements weigh {sum(weights):,}")


def _check_labels(examiner: Examiner, result: BasisResult) -> None:
    labels = counted(len(result.labels), "label")
    require(len(result.labels) == result.rank, f"it has {labels} for rank {result.rank:,}")
    for element, claimed in zip(result.elements, result.labels, strict=True):
        # A key from which labels are hidden sees numbers in their place.
        if len({claimed, examiner.labels[element]} - {str(element)}) > 1:
            raise Refuted(f"it calls {examiner.named(element)} {quoted(claimed)}")


Selection = BasisResult | RankResult


def check_sets(examiner: Examiner, result: Selection) -> None:
    examiner.require_set(result.elements + result.undecided, "the result")
    listed = counted(len(result.elements), "element")
    require(result.rank == len(result.elements), f"it claims rank {result.rank:,} for {listed}")
    require(not (result.exact and result.undecided), "it claims to be exact with some undecided")


def wrongly_left_out(examiner: Examiner, result: Selection, badness: Sequence[float]) -> int | None:
    """An element that shows that no best basis lies between `elements` and those plus `undecided`.

    The test is whether the greedy completion of `elements` from `undecided` is a best basis, and
    the completion goes only as far as the test needs. An exact result needs none.
    """
    examiner.require_independent({"its set of elements": result.elements})
    completion = _Completion(examiner, result, badness)
    worst = max((badness[element] for element in result.elements), default=None)
    # These might deserve the place of a worse element that the result has already taken.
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
) -> list[int]:
    """The elements that are left out, but for those that a small circuit justifies.

    Ties are broken once, so that two elements cannot each justify leaving out the other. Then some
    best basis avoids every element that earlier ones span.
    """
    outside = sorted(set(range(len(badness))).difference(result.elements, result.undecided))
    saved = result.circuits or ()
    if not saved and not examiner.hint:
        return outside
    turn = dict.fromkeys(outside, 1) | {c[0]: turn for turn, c in enumerate(saved, 2) if c}
    order = sorted(range(len(badness)), key=lambda e: (badness[e], turn.get(e, 0)))
    return not_shown_spanned(examiner, order, result.elements, outside, saved)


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


def check_rank(examiner: Examiner, result: RankResult) -> str:
    check_sets(examiner, result)
    low, high = result.lower_bound, result.upper_bound
    require(low == result.rank, f"its rank is {result.rank:,} and its lower bound {low:,}")
    require(low == high or not result.exact, f"it claims to be exact with bounds {low} and {high}")
    proven = low + len(result.undecided)
    require(high >= proven, f"its upper bound is {high:,}, but it leaves room for {proven:,}")
    if (free := wrongly_left_out(examiner, result, [0] * examiner.oracle.size)) is not None:
        raise Refuted(f"{examiner.named(free)} is left out, though it could be added")
    return f"the rank is {low:,}" if low == high else f"the rank is from {low:,} to {high:,}"
