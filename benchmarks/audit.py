"""How often `audit` and `verify` catch checks that are not matroids, and what that costs."""

from collections import Counter
from collections.abc import Iterator

import matroid_client as mc
from benchmarks.report import Figure
from tests.support import broken

SEEDS = 20


def run() -> Iterator[Figure]:
    groups = ("first", broken.DESIGNED_FOR, 150, 130), ("other", broken.OTHERS, None, None)
    for name, kinds, by_audit, by_verify in groups:
        totals = Counter()
        for kind in kinds:
            counts = sum((_try(kind, seed) for seed in range(SEEDS)), Counter())
            totals += counts
            detail = (
                f"verify {counts['verify']}, the run itself {counts['run']} "
                f"({counts['run with witness']} with a witness); "
                f"audit spent {counts['audit bill'] / counts['greedy bill']:.2f} runs of greedy"
            )
            yield Figure(f"  {kind.__name__}: caught by audit", counts["audit"], detail=detail)
        yield Figure(f"the {name} eight: caught by audit", totals["audit"], at_least=by_audit)
        refused = totals["verify"] + totals["run"]
        yield Figure("  refused by verify or by the run itself", refused, at_least=by_verify)
        yield Figure("  witnesses that the check does not bear out", totals["false"], at_most=0)
    yield from _families_over_four_elements()


def _families_over_four_elements() -> Iterator[Figure]:
    """Family f allows the set with bit mask m if bit m of f is set. 68 of them are matroids."""
    passed = false = 0
    for family in range(2**16):

        def check(chosen, family=family):
            return bool(family >> sum(1 << element for element in chosen) & 1)

        violation = mc.audit(mc.FunctionOracle(4, check)).violation
        passed += violation is None
        false += violation is not None and not broken.is_true_of(violation, check)
    yield Figure("families over 4 elements with no violation", passed, at_least=68, at_most=68)
    yield Figure("  witnesses that the check does not bear out", false, at_most=0)


def _try(kind, seed: int) -> Counter:
    """Each step gets a fresh copy of the check, since some remember their calls."""
    oracle, check = broken.oracle_of(kind, seed)
    audit = mc.audit(oracle, seed=seed)
    counts = Counter({"audit": audit.violation is not None, "audit bill": audit.bill.cost})
    witnesses = [audit.violation]
    oracle = broken.oracle_of(kind, seed)[0]
    try:
        verdict = mc.verify(oracle, mc.max_weight_basis(oracle, seed=seed))
        counts["verify"] = not verdict.valid
        witnesses.append(verdict.violation)
    except mc.NotAMatroid as error:
        counts.update({"run": 1, "run with witness": error.violation is not None})
        witnesses.append(error.violation)
    if kind not in broken.FICKLE:
        counts["false"] = sum(not broken.is_true_of(own, check) for own in witnesses if own)
    oracle, basis = broken.oracle_of(kind, seed)[0], []
    for element in range(oracle.size):
        if oracle.is_independent([*basis, element]):
            basis.append(element)
    counts["greedy bill"] = oracle.bill.cost
    return counts
