"""Check an audit: ask about its violation afresh, or about every set if it claims a proof."""

from itertools import combinations

from matroid_client.oracle.axioms import Violation
from matroid_client.tasks.audit.result import AuditResult
from matroid_client.tasks.examiner import Examiner, Refuted, require

# An audit claims a proof on no more elements than this, and each one more would double the bill.
_MOST_PROVEN = 8
# A check that errs once in a hundred shows it in this many tries, nineteen times out of twenty.
_TRIES = 300
_NUMBER_OF_SETS = {"empty": (1,), "subset": (2,), "exchange": (2,), "repeatable": (1, 2)}


def check_audit(examiner: Examiner, result: AuditResult) -> str:
    sets = result.violation.sets if result.violation else ()
    require(len(result.labels) == len(sets), "its labels do not match its sets")
    for elements, labels in zip(sets, result.labels, strict=True):
        examiner.require_set(elements, "its violation")
        examiner.require_labels(elements, labels)
    if result.violation:
        require(not result.proven, "it claims both a violation and a proof")
        _check_violation(examiner, result.violation)
        return f"its violation of the axioms is real: {result.violation.in_words(examiner.labels)}"
    if not result.proven:
        return "it claims nothing, since finding no violation is no proof"
    _check_every_set(examiner)
    return "the oracle is a matroid"


def _check_violation(examiner: Examiner, violation: Violation) -> None:
    axiom, sets, oracle = violation.axiom, violation.sets, examiner.oracle
    require(len(sets) in _NUMBER_OF_SETS[axiom], "its violation has the wrong number of sets")
    first, last = set(sets[0]), set(sets[-1])
    has_form = {
        "empty": not first,
        "subset": last < first,
        "exchange": len(first) < len(last),
        "repeatable": first == last,
    }
    require(has_form[axiom], f"its sets would not break the {axiom} axiom")
    if axiom == "repeatable":
        answers = {oracle.is_independent(sets[0])}
        changes = (oracle.is_independent(sets[-1]) not in answers for _ in range(_TRIES))
        require(any(changes), f"its set got one and the same answer in {_TRIES} tries")
    for elements, claimed in violation.answers():
        if oracle.is_independent(elements) != claimed:
            raise Refuted("the oracle does not give the answers that its violation rests on")


def _check_every_set(examiner: Examiner) -> None:
    size = examiner.oracle.size
    require(size <= _MOST_PROVEN, f"it claims a proof, which no audit gives on {size:,} elements")
    sets = [own for count in range(size + 1) for own in combinations(range(size), count)]
    answers = examiner.oracle.are_independent(sets)
    allowed = {frozenset(own) for own, answer in zip(sets, answers, strict=True) if answer}
    require(frozenset() in allowed, "the empty set is not allowed")
    for one in allowed:
        require(all(one - {e} in allowed for e in one), "a part of an allowed set is not allowed")
        extending = {e for e in range(size) if one | {e} in allowed} - one
        stuck = (other for other in allowed if len(other) > len(one) and not other & extending)
        require(not any(stuck), "an allowed set can take nothing from a larger one")
