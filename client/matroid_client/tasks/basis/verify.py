"""Check a basis: its total, its labels, and that nothing better was left out."""

from collections.abc import Sequence
from fractions import Fraction

from matroid_client.tasks.basis.optimality import check_sets, wrongly_left_out
from matroid_client.tasks.basis.result import BasisResult
from matroid_client.tasks.examiner import Examiner, Refuted, require
from matroid_client.text import counted, quoted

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
