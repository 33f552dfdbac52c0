"""Disjoint bases bound their number from below, and a scarcity of elements from above."""

from matroid_client.running.results import Witness
from matroid_client.tasks.examiner import Examiner, Refuted, require
from matroid_client.tasks.packing.result import PackingResult
from matroid_common.text import counted


def check_packing(examiner: Examiner, result: PackingResult) -> str:
    bases, bound, witness = result.bases, result.upper_bound, result.witness
    listed = counted(len(bases), "basis", "bases")
    require(result.size == len(bases), f"it claims size {result.size:,} for {listed}")
    if not bases:
        claims = result.exact or (bound, result.rank, witness) != (None, None, None)
        require(not claims, "it claims a bound or a rank, but lists no basis")
        return "it claims nothing, since it stopped before it had a basis"
    if bound is None or witness is None:
        raise Refuted("it lists bases, but no upper bound with its witness")
    if bound < len(bases) or (result.exact and bound != len(bases)):
        raise Refuted(f"its size is {len(bases):,}, but its upper bound is {bound:,}")
    examiner.require_set([element for basis in bases for element in basis], "the bases")
    for number, basis in enumerate(bases, 1):
        elements = counted(len(basis), "element")
        require(len(basis) == result.rank, f"basis {number} has {elements}, for rank {result.rank}")
    _check_strength(examiner, witness, len(bases[0]), bound)

    named = {f"basis {number}": basis for number, basis in enumerate(bases, 1)}
    examiner.require_independent({**named, "the witness's spanning set": witness.spanned_by})
    examiner.require_span(witness.spanned_by, witness.elements, "the witness's spanning set")
    # A set that spans T spans Z too. The other sets are as large as the first, so they are bases.
    outside = set(range(examiner.oracle.size)).difference(witness.elements)
    examiner.require_span(bases[0], outside.union(witness.spanned_by), "basis 1")
    found = counted(len(bases), "disjoint basis", "disjoint bases")
    return f"it has {found}, and no packing has more than {bound:,}"


def _check_strength(examiner: Examiner, witness: Witness, rank: int, bound: int) -> None:
    examiner.require_set(witness.elements, "the witness")
    examiner.require_set(witness.spanned_by, "the witness's spanning set")
    outside = examiner.oracle.size - len(witness.elements)
    needed = max(0, rank - len(witness.spanned_by))
    require(
        outside < (bound + 1) * needed,
        f"the witness is too weak: it leaves {counted(outside, 'element')}, of which a basis "
        f"needs {needed:,}, and that does not rule out {bound + 1:,} bases",
    )
