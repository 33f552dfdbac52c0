"""Check a result's claims with fresh queries.

Each task's `verify.py` shares no code with its algorithms, so that a mistake of theirs is not made
twice. It tests each claim against a textbook certificate, after the checks that cost nothing.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from matroid_client.arguments import checked_budget, checked_weights
from matroid_client.errors import InvalidInput
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.oracle.protocol import Oracle, labels_of
from matroid_client.running.meter import Account
from matroid_client.running.results import Progress, Result
from matroid_client.tasks.examiner import Examiner, Refuted
from matroid_client.tasks.registry import tasks
from matroid_common.text import counted, listed, quoted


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

    def text_lines(self, oracle: Oracle) -> Iterable[str]:
        return [f"{'Valid' if self.valid else 'Not valid'}: {self.reason}"]


def verify(
    oracle: Oracle | Sequence[Oracle],
    result: Result,
    *,
    weights: Iterable[float] | None = None,
    hint: HintSource | None = None,
    ignore_id: bool = False,
    budget: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Verification:
    """Check all that a result claims, optimality included, whether or not it is exact.

    Args:
        oracle: The matroid that the result is about, or the pair of them for an intersection.
        result: What a task returned, or `load` read.
        weights: The weights to judge by. The default is those that the result was found with.
        hint: A table of circuits or a model, as for `max_weight_basis`. It lowers the bill and is
            never believed. A result that was found with a hint needs none.
        ignore_id: Accept a result that names another id, as the same matroid has on another server.
        budget: The most to spend. `BudgetExhausted` is raised if it ends before there is a verdict.
        progress: Is called with a `Progress` after each request.

    Example:
        >>> import matroid_client as mc
        >>> oracle = mc.FunctionOracle(5, lambda chosen: len(chosen) <= 2)
        >>> mc.verify(oracle, mc.rank(oracle)).reason
        'the rank is 2'
    """
    task = tasks().get(getattr(result, "task", ""))
    if task is None or not isinstance(result, task.result):
        raise InvalidInput(f"expected a {listed(tasks())} result, not {type(result).__name__}")
    oracles = list(oracle) if isinstance(oracle, Sequence) else [oracle]
    _check_oracles(oracles, result, ignore_id=ignore_id)
    if weights is not None and "weights" not in task.verify_options:
        raise InvalidInput(f"weights do not apply to a {task.name} result")
    if hint is not None and "hint" not in task.verify_options:
        raise InvalidInput(f"a hint does not help to verify a {task.name} result")
    given = (
        None if weights is None else checked_weights(weights, oracles[0].size, labels_of(oracles))
    )

    account = Account(checked_budget(budget))
    if progress:
        # A certificate takes about one query for each element.
        expected = max(1, sum(each.size for each in oracles))
        account.on_reply = lambda bill: progress(
            Progress(bill, min(1, bill.queries / expected), "verifying")
        )
    others = [Examiner(other, account) for other in oracles[1:]]
    with open_hint(hint, oracles[0]) as matched:
        examiner = Examiner(oracles[0], account, weights=given, hint=matched, others=others)
        try:
            valid, reason = True, task.verify(examiner, result)
        except Refuted as refuted:
            valid, reason = False, str(refuted)
    return Verification(
        matroid=oracles[0].id,
        algorithm=examiner.NAME,
        exact=True,
        bill=account.bill,
        verified=task.name,
        valid=valid,
        reason=reason,
    )


def _check_oracles(oracles: Sequence[Oracle], result: Result, *, ignore_id: bool) -> None:
    ids = result.oracle_ids()
    if len(oracles) != len(ids):
        raise InvalidInput(
            f"the {result.task} result is about {counted(len(ids), 'matroid')}, "
            f"and {len(oracles)} {'is' if len(oracles) == 1 else 'are'} given"
        )
    for id, oracle in zip(ids, oracles, strict=True):
        if id != oracle.id and not ignore_id:
            raise InvalidInput(
                f"the result is for the matroid {quoted(id)}, and this one is "
                f"{quoted(oracle.id)}; give the same source and reading options, or --ignore-id"
            )
