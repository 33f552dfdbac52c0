"""Check a result's claims with fresh queries.

Nothing here comes from the solvers, so that a mistake of theirs is not made twice. Each claim is
tested against a textbook certificate, after the checks that cost nothing.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.errors import InvalidInput
from matroid_client.oracle.protocol import Oracle
from matroid_client.results import BasisResult, PartitionResult, Progress, RankResult, Result
from matroid_client.tasks.examiner import Examiner, Refuted
from matroid_client.tasks.weights import checked_weights
from matroid_client.text import quoted
from matroid_client.verification.bases import check_basis, check_rank
from matroid_client.verification.partitions import check_partition


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """Whether a result is `valid`, and the `reason`: what was proven, or the first false claim.

    `verified` is the task of that result. A verification is true just when it is valid.
    """

    task: ClassVar[str] = "verify"

    verified: str
    valid: bool
    reason: str

    def __bool__(self) -> bool:
        return self.valid


def verify(
    oracle: Oracle,
    result: Result,
    *,
    weights: Iterable[float] | None = None,
    ignore_id: bool = False,
    budget: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Verification:
    """Check all that a basis, rank or partition result claims, whether or not it is exact.

    A basis is judged by `weights`, or else by those that it was found with. `ignore_id` accepts a
    result that names another id, as the same matroid has on another server. Raises
    `BudgetExhausted` if the budget ends before there is a verdict.
    """
    if not isinstance(result, BasisResult | RankResult | PartitionResult):
        raise InvalidInput(
            f"expected a basis, rank or partition result, not {type(result).__name__}"
        )
    if result.matroid != oracle.id and not ignore_id:
        raise InvalidInput(
            f"the result is for the matroid {quoted(result.matroid)}, and this one is "
            f"{quoted(oracle.id)}; give the same source and reading options, or --ignore-id"
        )
    if weights is not None and not isinstance(result, BasisResult):
        raise InvalidInput(f"weights apply only to a basis, and this is a {result.task} result")
    given = None if weights is None else checked_weights(weights, oracle.size)
    examiner = Examiner(oracle, budget, progress)
    try:
        match result:
            case BasisResult():
                valid, reason = True, check_basis(examiner, result, given)
            case RankResult():
                valid, reason = True, check_rank(examiner, result)
            case PartitionResult():
                valid, reason = True, check_partition(examiner, result)
    except Refuted as refuted:
        valid, reason = False, str(refuted)
    return Verification(
        matroid=oracle.id,
        algorithm=examiner.NAME,
        exact=True,
        stopped=None,
        bill=examiner.oracle.bill,
        verified=result.task,
        valid=valid,
        reason=reason,
    )
