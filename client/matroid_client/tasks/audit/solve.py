"""Audit an oracle: check the arguments, drive the probes and report what they found."""

import os
from collections.abc import Callable
from dataclasses import dataclass, replace

from matroid_client.algorithms.asking import seeded
from matroid_client.algorithms.facts import Facts
from matroid_client.algorithms.probing import REVISION, Prober
from matroid_client.arguments import whole_number
from matroid_client.oracle.protocol import Oracle, checked_oracle
from matroid_client.running.driver import Job, Outcome, drive
from matroid_client.running.results import Progress
from matroid_client.running.resume.job import Method
from matroid_client.tasks.audit.result import AuditResult


def audit(
    oracle: Oracle,
    effort: int = 6,
    *,
    seed: int = 0,
    budget: int | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> AuditResult:
    """Look for answers that no matroid could give, which would make other results wrong.

    A `violation` proves that the oracle is not a matroid. Finding none proves nothing, except on
    up to 8 elements, where every set is asked about whatever the effort.

    Args:
        oracle: The check to audit.
        effort: The most to spend, in runs of the greedy algorithm.
        seed: Fixes the random choices, and so the queries and the bill.
        budget: The most to spend, resumed parts included. A run that it stops has `exact=False`.
        resume: A file that records answers as they arrive. A later run goes on from them, with
            more effort if you like.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> def affordable(chosen):
        ...     return sum([10, 5, 5][item] for item in chosen) <= 10
        >>> found = mc.audit(mc.FunctionOracle(3, affordable, labels=["a", "b", "c"]))
        >>> found.violation
        Violation(axiom='exchange', sets=((0,), (1, 2)))
        >>> found.explanation.splitlines()[0]
        'Not a matroid: {a} and {b, c} are both allowed, but neither b nor c can join a.'
    """
    labels = checked_oracle(oracle).labels
    effort, seed = whole_number("effort", effort, 1), whole_number("seed", seed, 0)
    prober = Prober(oracle.size, oracle.cost_function, seeded(seed))

    def report(outcome: Outcome) -> AuditResult:
        violation = prober.violation
        sets = violation.sets if violation else ()
        has_verdict = outcome.stop is None or violation is not None
        return AuditResult(
            **replace(outcome, assumes_matroid=False).shared_fields(exact=has_verdict),
            violation=violation,
            labels=tuple(tuple(labels[element] for element in own) for own in sets),
            proven=prober.saw_every_set,
            effort=effort,
            maximal_sets=prober.maximal_sets,
            swaps=prober.swaps,
            parts=prober.parts,
        )

    job = Job(
        problem={"task": "audit"},
        method=Method("audit", REVISION, {"seed": seed}),
        budget=budget,
        resume=resume,
        progress=progress,
    )
    return drive(prober.audit(effort), _State(prober), [oracle], job, report)


@dataclass
class _State:
    """An audit has no bounds, and leaves no facts that one with another seed could use."""

    prober: Prober
    lower_bound: int = 0
    upper_bound: None = None

    @property
    def fraction(self) -> float:
        return self.prober.spent / max(1, self.prober.allowance)

    @property
    def status(self) -> str:
        return "shrinking a violation" if self.prober.violation else "no violation so far"

    def facts(self) -> Facts:
        return {}

    def restore(self, facts: Facts) -> None:
        pass
