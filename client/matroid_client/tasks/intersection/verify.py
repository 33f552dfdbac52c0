"""Check an intersection against its split of the weights.

If every value is split into two shares, no common independent set is worth more than the first
matroid's heaviest independent set by its shares plus the second's by the rest. So a set that is
heaviest in both is optimal, and for any other the two maxima give a bound.
"""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from matroid_client.tasks.examiner import Examiner, Refuted, pins_in_words, require
from matroid_client.tasks.intersection.result import IntersectionResult
from matroid_common.text import counted

_NAMES = ("first", "second")
# Greedy screens this many elements in one request, and then asks about the survivors one by one.
_SCREENED = 64
# A total of decimals is saved as the nearest float, which is this close to it.
_FLOAT_PRECISION, _LEAST_FLOATS = Fraction(1, 2**51), Fraction(1, 2**1073)


def check_intersection(examiner: Examiner, result: IntersectionResult) -> str:
    examiners = examiner, examiner.others[0]
    size, other_size = (each.oracle.size for each in examiners)
    require(size == other_size, f"the matroids have {size:,} and {other_size:,} elements")
    own = examiner.oracle.weights or examiners[1].oracle.weights
    weights = examiner.weights or result.weights or own or [1] * size
    require(len(weights) == size, f"it has {len(weights):,} weights for {size:,} elements")
    _check_members(examiners, result, weights)
    scaled = _scaled_weights(result, weights)
    sides = list(zip(_NAMES, examiners, _shares(result, scaled), strict=True))
    require(result.bills[0] + result.bills[1] == result.bill, "its bills do not add up to its bill")
    for report in result.hints:
        examiner.require_hint_report(report)

    for name, each, _ in sides:
        each.require_independent({f"in the {name} matroid, its set": result.elements})
    found = f"its {counted(result.size, 'element')} of weight {result.weight:,}"
    given = ", by the weights in the result" if result.weights and not examiner.weights else ""
    given += pins_in_words(result.include, result.exclude)
    if result.exact:
        require(result.bound == result.weight, "it claims to be exact, with a gap to its bound")
        require(
            result.size_bound == (result.size if result.largest else None),
            "it claims to be exact, with a gap to its bound on the size",
        )
        for name, each, shares in sides:
            _require_heaviest(each, result.elements, shares, name)
        return f"{found} make the {result.objective}{given}"
    greatest = sum(_greatest_total(each, shares) for _, each, shares in sides)
    _check_bounds(result, scaled, greatest - len(result.include) * result.certificate.premium)
    best = f"the {result.objective} {result.bounds_in_words()}"
    return f"{found} are independent in both matroids, and {best}{given}"


def _check_members(
    examiners: Sequence[Examiner], result: IntersectionResult, weights: Sequence[float]
) -> None:
    examiners[0].require_set(result.elements, "the result")
    examiners[0].require_labels(result.elements, result.labels)
    examiners[0].require_pins(result.include, result.exclude, result.elements, exact=result.exact)
    for name in "elements", "element_weights":
        count = len(getattr(result, name))
        require(count == result.size, f"it claims size {result.size:,}, and has {count:,} {name}")
    for element, weight in zip(result.elements, result.element_weights, strict=True):
        if _decimal(weight) != _decimal(weights[element]):
            named = examiners[0].named(element)
            raise Refuted(f"it gives {named} weight {weight:,}, and it has {weights[element]:,}")
    exact = sum(map(_decimal, result.element_weights), Fraction())
    whole = all(isinstance(weight, int) for weight in result.element_weights)
    slack = 0 if whole else abs(exact) * _FLOAT_PRECISION + _LEAST_FLOATS
    if abs(_decimal(result.weight) - exact) > slack:
        actual = float(exact) if not whole and abs(exact) < 2**53 else round(exact)
        raise Refuted(f"it claims weight {result.weight:,}, but its elements weigh {actual:,}")


def _decimal(number: float) -> Fraction:
    return Fraction(number if isinstance(number, int) else str(number))


def _scaled_weights(result: IntersectionResult, weights: Sequence[float]) -> list[int]:
    """The values without their bonus, once the certificate is seen to state the right problem."""
    split, size = result.certificate, len(weights)
    shares = counted(len(split.first), "share")
    require(len(split.first) == size, f"its certificate has {shares} for {size:,} elements")
    require(result.largest or not result.minimize, "it minimizes, but not among the largest sets")
    factor = -split.scale if result.minimize else split.scale
    exact = [factor * _decimal(weight) for weight in weights]
    require(
        split.scale > 0 and all(value.denominator == 1 for value in exact),
        "its certificate's scale does not make the weights whole numbers",
    )
    scaled = [value.numerator for value in exact]
    if result.largest:
        require(
            split.bonus > sum(map(abs, scaled)),
            "its certificate's bonus is too small to prove that no set is larger",
        )
    else:
        require(split.bonus == 0, "its certificate has a bonus, though size does not count")
    return scaled


def _shares(result: IntersectionResult, scaled: Sequence[int]) -> tuple[list[int], list[int]]:
    """Each matroid's share of each value. An excluded element is worth nothing to either.

    Every set that holds the included elements gains their premiums alike, so any premium is sound.
    """
    split = result.certificate
    first = list(split.first)
    second = [own + split.bonus - share for own, share in zip(scaled, first, strict=True)]
    for element in result.include:
        second[element] += split.premium
    for element in result.exclude:
        first[element] = second[element] = 0
    return first, second


def _require_heaviest(
    examiner: Examiner, members: Sequence[int], shares: Sequence[int], name: str
) -> None:
    """Check that `members` is a heaviest independent set by these shares.

    It is if no member's share is negative, and each other element with a positive share is spanned
    by the members whose shares are at least its own.
    """

    def refuted(element: int, change: str) -> Refuted:
        return Refuted(
            f"its certificate does not prove it best: by the {name} matroid's shares, "
            f"{examiner.named(element)} {change}"
        )

    chain = sorted(members, key=lambda member: -shares[member])
    if chain and shares[chain[-1]] < 0:
        raise refuted(chain[-1], "should be dropped")
    inside, falling = set(members), [-shares[member] for member in chain]
    outside = [e for e, share in enumerate(shares) if share > 0 and e not in inside]
    outside.sort(key=lambda element: -shares[element])
    depths = [bisect_right(falling, -shares[element]) for element in outside]
    for element, spanned in examiner.spans(np.array(chain, np.int32), depths, outside):
        if not spanned:
            raise refuted(element, "could be added or could replace a worse element")


def _greatest_total(examiner: Examiner, shares: Sequence[int]) -> int:
    """The total share of the heaviest independent set, by the greedy algorithm."""
    order = sorted((e for e, share in enumerate(shares) if share > 0), key=lambda e: -shares[e])
    kept = np.empty(0, np.int32)
    for start in range(0, len(order), _SCREENED):
        window, screened_by = order[start : start + _SCREENED], len(kept)
        for element, spanned in list(examiner.spans(kept, [len(kept)] * len(window), window)):
            if not spanned and (len(kept) == screened_by or examiner.extends(kept, element)):
                kept = np.append(kept, np.int32(element))
    return sum(shares[element] for element in kept.tolist())


def _check_bounds(result: IntersectionResult, scaled: list[int], value_bound: int) -> None:
    """Check the claimed bounds on size and weight, given that no set's value passes this one."""
    split, most = result.certificate, len(scaled)
    if result.largest:
        most = min(most, (value_bound - sum(min(0, value) for value in scaled)) // split.bonus)
    require(
        result.size_bound is None or result.size_bound >= most,
        f"its certificate does not rule out a set of {counted(most, 'element')}",
    )
    least, best = result.size if result.largest else 0, sorted(scaled, reverse=True)[:most]
    by_weights = sum(best[:least]) + sum(max(0, value) for value in best[least:])
    proven = Fraction(min(by_weights, value_bound - least * split.bonus), split.scale)
    claimed = -_decimal(result.bound) if result.minimize else _decimal(result.bound)
    require(claimed >= proven, f"its certificate does not prove the bound {result.bound:,}")
