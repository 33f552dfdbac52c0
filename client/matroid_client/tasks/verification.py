"""Check a result's claims with fresh queries.

Each task's `verify.py` tests its claims against a textbook certificate, after the checks that cost
nothing. A certificate proves something only about a matroid, so an oracle that is one only by
assumption is then probed around the answer.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from matroid_client.arguments import Weights, checked_budget, checked_weights
from matroid_client.errors import InvalidInput
from matroid_client.hints.hint import Hint
from matroid_client.hints.opening import HintSource, open_hint
from matroid_client.oracle.axioms import Violation
from matroid_client.oracle.function import FunctionOracle
from matroid_client.oracle.protocol import Oracle, labels_of
from matroid_client.running import assumptions
from matroid_client.running.meter import Account
from matroid_client.running.results import Progress, Result
from matroid_client.tasks.examiner import Examiner, Guess, Refuted, require
from matroid_client.tasks.registry import tasks
from matroid_common.text import counted, listed, quoted


@dataclass(frozen=True, kw_only=True)
class Verification(Result):
    """Whether a result is `valid`, and the `reason`: what was proven, or the first false claim.

    `verified` is the task of that result. A verification is true just when it is valid.
    `violation` is set if the oracle proved not to be a matroid, so that no result on it is valid.
    """

    task: ClassVar[str] = "verify"

    verified: str
    valid: bool
    reason: str
    violation: Violation | None = None

    def __bool__(self) -> bool:
        return self.valid

    def text_lines(self, oracle: Oracle) -> Iterable[str]:
        return [f"{'Valid' if self.valid else 'Not valid'}: {self.reason}"]


def verify(
    oracle: Oracle | Sequence[Oracle],
    result: Result,
    *,
    weights: Weights | None = None,
    objective: object = None,
    hint: HintSource | None = None,
    probe: bool = True,
    ignore_id: bool = False,
    budget: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Verification:
    """Check all that a result claims, optimality included, whether or not it is exact.

    The proof holds for a matroid. A `FunctionOracle`, a hosted check or someone else's server is
    one only by assumption, so it is also probed around the answer, for at most as much again. A
    violation of the axioms makes the result not valid. Finding none is no proof: the verdict then
    has `assumes_matroid`, and `audit` searches further.

    Args:
        oracle: The matroid that the result is about, or a list if it is about several.
        result: What a task returned, or `load` read.
        weights: The weights to judge by. The default is those that the result was found with.
        objective: For a selection, the objective that it was found with.
        hint: A table of circuits or a model, as for `max_weight_basis`. It lowers the bill and is
            never believed. A result that was found with a hint needs none.
        probe: False leaves out the probes. They stop quietly at the budget in any case.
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
    if objective is not None and "objective" not in task.verify_options:
        raise InvalidInput(f"an objective does not apply to a {task.name} result")
    if hint is not None and "hint" not in task.verify_options:
        raise InvalidInput(f"a hint does not help to verify a {task.name} result")
    # A selection under limits alone has no oracle, and its verifier asks nothing.
    first, *rest = oracles or [FunctionOracle(0, bool)]
    given = None if weights is None else checked_weights(weights, first.size, labels_of(oracles))

    account = Account(checked_budget(budget))
    if progress:
        # A certificate takes about one query for each element.
        expected = max(1, sum(each.size for each in oracles))
        account.on_reply = lambda bill: progress(
            Progress(bill, min(1, bill.queries / expected), "verifying")
        )
    others = [Examiner(other, account) for other in rest]
    violation = None
    with open_hint(hint, first) as matched:
        guesser = None if matched is None else partial(_guesses, matched)
        examiner = Examiner(
            first, account, weights=given, objective=objective, hint=guesser, others=others
        )
        try:
            require(not (result.exact and result.stopped), "it claims to be exact, and stopped")
            valid, reason = True, task.verify(examiner, result)
        except Refuted as refuted:
            valid, reason = False, str(refuted)
    meters = [each.oracle for each in (examiner, *others)]
    assumed = [n for n in result.matroid_numbers() if meters[n].axioms == "assumed"]
    for number in assumed if valid and probe else ():
        answer = max(result.allowed_sets(), key=len, default=())
        known = [(answer, True)] if answer else []
        if violation := assumptions.probe(meters[number], meters[number].bill.cost, known):
            valid, reason = False, assumptions.verdict(violation, meters, number)
            break
    return Verification(
        matroid=first.id if oracles else "",
        algorithm=examiner.NAME,
        exact=True,
        assumes_matroid=bool(assumed) and violation is None,
        bill=account.bill,
        verified=task.name,
        valid=valid,
        reason=reason,
        violation=violation,
    )


def _guesses(hint: Hint, order: Sequence[int], elements: Sequence[int]) -> Iterator[list[Guess]]:
    for found in hint.short_circuits(np.array(order, np.int32), np.array(elements, np.int32)):
        rests = list(map(frozenset, found.rests.tuples()))
        pairs = zip(found.elements.tolist(), found.rest_of.tolist(), strict=True)
        yield [(element, rests[rest]) for element, rest in pairs]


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
