"""Check a rank: its elements are independent, and span all that is not undecided."""

from matroid_client.tasks.basis.optimality import check_sets, wrongly_left_out
from matroid_client.tasks.examiner import Examiner, Refuted, require
from matroid_client.tasks.rank.result import RankResult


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
