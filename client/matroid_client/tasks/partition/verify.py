"""Parts bound the partition size from above, and a set too big for its rank from below."""

from collections.abc import Sequence

from matroid_client.running.results import Witness
from matroid_client.tasks.examiner import Examiner, Refuted, require
from matroid_client.tasks.partition.result import PartitionResult
from matroid_common.text import counted


def check_partition(examiner: Examiner, result: PartitionResult) -> str:
    size, bound, witness = result.size, result.lower_bound, result.witness
    if result.parts is None:
        require(size is None and not result.exact, "it claims a partition, but lists no parts")
    else:
        _check_cover(examiner, result.parts, size)
        if bound > len(result.parts) or (result.exact and bound != size):
            raise Refuted(f"its size is {size:,}, but its lower bound is {bound:,}")
    if witness is None:
        # Any element at all needs one part.
        require(bound <= min(1, examiner.oracle.size), f"no witness proves its bound of {bound:,}")
        witness = Witness((), ())
    else:
        _check_strength(examiner, witness, bound)

    parts = {f"part {number}": part for number, part in enumerate(result.parts or (), 1)}
    examiner.require_independent({**parts, "the witness's spanning set": witness.spanned_by})
    examiner.require_span(witness.spanned_by, witness.elements, "the witness's spanning set")

    needed = f"no partition has fewer than {counted(bound, 'part')}"
    if size is None:
        return needed
    return f"it covers every element once with {counted(size, 'independent part')}, and {needed}"


def _check_cover(examiner: Examiner, parts: Sequence[Sequence[int]], size: int | None) -> None:
    require(size == len(parts), f"it claims size {size} for {counted(len(parts), 'part')}")
    covered = [element for part in parts for element in part]
    examiner.require_set(covered, "the parts")
    if missing := set(range(examiner.oracle.size)).difference(covered):
        raise Refuted(f"{examiner.named(min(missing))} is in no part")


def _check_strength(examiner: Examiner, witness: Witness, bound: int) -> None:
    examiner.require_set(witness.elements, "the witness")
    examiner.require_set(witness.spanned_by, "the witness's spanning set")
    count, rank = len(witness.elements), len(witness.spanned_by)
    require(
        bound == 0 or count > (bound - 1) * rank,
        f"the witness is too weak: {counted(count, 'element')} of rank {rank:,} "
        f"do not prove a need for {counted(bound, 'part')}",
    )
